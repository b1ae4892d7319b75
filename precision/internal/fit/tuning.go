package fit

// The accuracy of a final fit.
const (
	// MostExactEntries is the most entries of Θ, diagonal and edges, for which full precision costs next to nothing.
	MostExactEntries = 150
	// Larger graphs get a duality gap of gapPerEntry for each entry.
	// Beyond manyEntries each further digit takes several sweeps of a large W, so they get gapPerEntryOfMany.
	manyEntries, gapPerEntry, gapPerEntryOfMany = 2000, 1e-9, 1e-7
	// Neither exceeds the proof's gap divided by this, so that the fit is a negligible part of that gap.
	gapDivisor = 1000
	// The paper's methods give up after mostIdleRounds in which the duality gap has not fallen to this share.
	mostIdleRounds, idleGapRatio = 200, 0.99
)

// The row-wise method.
const (
	// threadsFrom is the number of variables from which threads repay their coordination.
	threadsFrom = 700
	// newtonUpTo is the most entries for which Newton's method, with its dense Hessian, can take over.
	newtonUpTo = 3000
	// collinear is the variance inflation factor θᵢᵢ·Sᵢᵢ above which sweeps converge very slowly.
	collinear = 100
	// Under a regularizer, converged sweeps can be trusted down to this duality gap even then.
	trustedGap = 1e-7
	// The rows' residuals understate the error of an entry by up to residualSafety, so the tolerance is divided by it.
	residualSafety, leastTolerance = 30, 1e-12
	// A diagonal entry may grow by these factors at one visit: always, once its neighbours have converged, and at most.
	// Smaller factors need more sweeps, and larger ones risk a nearly singular W.
	freeGrowth, convergedGrowth, mostGrowth = 1.02, 2, 8
	// A row whose growth was limited gets the residual heldBack, which is large enough to have it solved again.
	// Its neighbours count as converged if they have added less than convergedMove to that.
	heldBack, convergedMove = 0.5, 0.05
	// A diagonal may always reach this multiple of what the regression in S gives,
	// since in W the neighbours explain more.
	expectedDiagonalMargin = 1.5
	// Under a ridge, β and t are found in turn.
	// After a relative step of t below smallStep, β is updated to first order.
	mostRounds, smallStep = 20, 0.1
	// Coordinate descent on a row of d entries makes fewestRowPasses + spareUpdates/d passes, up to mostRowPasses.
	// A long row gains more from its neighbours' next sweep than from further passes.
	fewestRowPasses, mostRowPasses, spareUpdates = 5, 12, 100
	// A row's change reaches a neighbour through that one's other coefficients too, by at most this share.
	mostIndirect = 0.1
)

// Newton's method and L-BFGS.
const (
	// armijo is the share of the predicted decrease that a step must reach. It is the textbook value.
	armijo = 1e-4
	// L-BFGS keeps so many secants. That is at the upper end of the usual, since a step costs far more than they do.
	chordalMemory, selectedMemory = 20, 15
	// The preconditioner is first scaled by this. On a graph that is far from chordal, a full step makes Θ indefinite.
	firstScale = 0.3
)

// A direction that gains nothing at the shortest length is given up.
var (
	newtonLineSearch  = lineSearch{ratio: 0.5, shortest: 1e-9}
	chordalLineSearch = lineSearch{ratio: 0.5, shortest: 1e-8}
	// Here a failed factorization is costly, and a step that makes Θ indefinite is usually far too long.
	selectedLineSearch = lineSearch{ratio: 0.3, shortest: 1e-6}
)
