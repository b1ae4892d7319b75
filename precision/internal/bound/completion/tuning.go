package completion

// When dual completion is tried, and its memory.
const (
	// MostVariables is where one step of ADMM, an eigendecomposition, takes about a second.
	MostVariables = 1500
	// The work must allow fewestSteps, which the first base matrices and one round of refinement take.
	fewestSteps = 150
	// Under a ridge with more edges than variables, it takes this many steps to beat package dense.
	stepsToBeatDense = 300
	// A regularized problem without any bound is tried whatever the work, up to so many variables.
	mostForAnyBound = 500
	// The first base matrices take about firstMatrices of p×p. Under a time limit the search goes on, and keeps more.
	firstMatrices, timedMatrices = 45, 120
	// mostTreeBytes bounds the matrices of a tree's leaves, and with them the certificate.
	mostTreeBytes = 16 << 20
)

// ADMM.
const (
	// These are the numbers of steps from scratch, from the solution of another case, and from a parent in the tree.
	coldSteps, warmSteps, nodeSteps = 40, 14, 8
	// rho is the step size, in units of l. The over-relaxation is the usual one.
	rho, overRelaxation = 0.3, 1.6
	// A cold start has this τ, and takes l as this share of the residual variances. Both are tuned from there.
	firstTau, shareOfResidual = 0.8, 0.3
	// τ stays between these. κ(τ) hardly falls below the first, and climbs steeply above the second.
	leastTau, mostTau = 0.02, 0.97
	// An lᵢ stays above this share of its variance, so that scaling by it costs at most half the digits.
	leastLower = 1e-7
	// One step moves log lᵢ by at most lowerStep, and the log odds of τ by at most tauStep.
	lowerStep, tauStep = 0.3, 0.2
	// Gradients are ignored in the first untunedSteps, which are far from the solution,
	// and if well below gradientNoise.
	untunedSteps, gradientNoise = 2, 0.05
	// Checking that W ⪰ diag(l) costs as much as a step, so it is done once in stepsPerCheck.
	stepsPerCheck, mostChecks = 6, 5
	// W has converged when lowering l to fit it would raise τ by less than this share of 1 − τ.
	roomShare = 0.06
	// A W whose least eigenvalue, in units of l, is below this proves nothing.
	leastUsefulEigenvalue = 1e-3
)

// Douglas–Rachford splitting, which only has to find some base matrix.
const (
	// So τ is nearly as large as it can be, and l starts at this share of ADMM's.
	splittingTau, splittingLowering = 0.95, 0.2
	// Once l has been lowered to fit W, τ must still be below this.
	finalTau = 0.99
	// After fewestChecks of W, the search ends unless their trend would reach τ within checksAhead more.
	mostSplittingSteps, fewestChecks, checksAhead = 120, 4, 10
	// No base matrix has been found beyond this share of Welch's bound.
	welchMargin = 0.9
)

// The cycle count.
const (
	// With fewer cases than fewCases, one short run of ADMM often settles all of them.
	fewCases = 8
	// The second base matrix is for the largest excess divided by this, where the radius is about 0.6 times as large.
	sparserDivisor = 3
	// A case has converged after mostTries. Cases whose radii differ by less than the share radiiApart share a matrix.
	mostTries, radiiApart = 3, 0.05
	// The cycle count first gets 1/firstWorkDivisor of the work. It gets the rest unless a single base matrix or a tree
	// has closed leadShare of the gap that it left.
	firstWorkDivisor, leadShare = 4, 0.2
	// A bound whose gap is this multiple of an earlier argument's cannot catch up, and is not refined.
	hopelessGapRatio = 1.6
)

// The completion tree.
const (
	// A round splits one leaf in leavesPerSplit, and at most widestRound, whatever the threads.
	leavesPerSplit, widestRound = 8, 8
	// Progress is judged each time that the leaves have doubled, from firstCheck on.
	firstCheck = 8
	// A doubling must close earlyShare of the gap, or lateShare once 1/earlyWorkDivisor of the work is spent.
	earlyShare, lateShare, earlyWorkDivisor = 0.015, 0.05, 8
	// The limit on the tree's size allows about so many more doublings, in which it must overtake the earlier bound.
	doublingsLeft = 6
	// Unless the gap may close, a doubling must add this much to the proven share. Among near ties it adds less.
	leastOfGain = 0.0015
)
