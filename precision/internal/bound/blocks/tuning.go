package blocks

const (
	// Without a regularizer the work is divided by p/smallProblem.
	// A large problem that is not solved quickly is better left to dual completion.
	smallProblem = 30
	// Fitting a graph above the threshold costs about fitWork + 2p².
	fitWork = 100_000
	// As many such graphs are fitted as the work allows, within these limits.
	fewestFitted, mostFitted = 10, 5000
	// If the least eigenvalue of the correlations is below this, the bounds that divide by it prune nothing.
	usefulEigenvalue = 0.01
)
