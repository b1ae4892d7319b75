package baseline

// The graphical lasso.
const (
	// A few sweeps between scans keep the active set current. Only duplicate variables reach mostRounds.
	sweepsPerRound, mostRounds = 4, 400
	// A zero entry leaves the active set below this share of its threshold. A pair nearer to it would soon be back.
	retiringShare = 0.8
	// farBound limits the entries. It acts only where a reweighted penalty vanishes on duplicate variables.
	farBound = 1e6
)

// Neighbourhood selection and CLIME.
const (
	// The last step of coordinate descent understates its error, so the tolerance is divided by descentSafety.
	// Only collinear variables reach mostPasses.
	descentSafety, mostPasses = 10, 2000
	// An active set grows by half, and by at least this.
	leastLassoGrowth, leastCLIMEGrowth = 4, 8
	// CLIME's estimate is shifted to have this least eigenvalue, since a smaller one would dominate the likelihood.
	leastEigenvalue = 1e-2
)

// The refit without shrinkage.
const (
	// faintRidge is a γ so large that it only ensures that an estimate exists.
	faintRidge = 1e3
	// Only collinear variables reach mostSweeps.
	mostSweeps = 500
	// Among more than mostSwept real genes the sweeps converge slowly. After firstSweeps, up to mostSteps from the
	// sparse factor take over, until they would gain less than gapPerTolerance times the tolerance for each variable.
	mostSwept, firstSweeps, mostSteps, gapPerTolerance = 150, 12, 200, 0.02
)
