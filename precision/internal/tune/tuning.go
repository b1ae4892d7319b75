package tune

// The default grid of γ or M. It is geometric from the paper's γ₀ or M₀ (section 3.4),
// and its thresholds are for variables of unit variance.
const (
	// Θ's entries scale with M and with √γ, so each step of either grid doubles them.
	ratioOfM, ratioOfGamma = 2, 4
	// Below leastValue a regularizer only flattens Θ.
	leastValue = 0.25
	// Above so many variables a point of the grid is costly, so the first two, which never win there, are skipped.
	costlyVariables, costlyVariablesWithFolds = 500, 100
	// The matrix-free path tunes by EBIC, which favours a weak ridge, so it tries only the last two values.
	matrixFreeValues = 2
	// The grid ends where Θ's entries may reach largestEntry. A gene that is predicted so well is a duplicate.
	largestEntry = 1e4
	// It ends sooner after so many worse scores in a row.
	mostWorseValues = 2
	// It also ends when the regularizer is inactive and at most one edge in changedDivisor has changed,
	// or when it would be inactive even on entries farMargin times as large.
	changedDivisor, farMargin = 20, 6
	// A ridge is inactive while θ²/γ, the share that it adds to a residual variance, is below inactiveRidgeShare.
	// M is inactive while θ/M is below inactiveShareOfM.
	inactiveRidgeShare, inactiveShareOfM = 0.05, 0.5
	// More samples than this resolve a smaller bias, which false edges would then make up for.
	// The share falls with them.
	samplesOfRidgeShare = 200
)

// The number of edges.
const (
	// The mean degree is at most half the samples, of which at most mostSamplesCounted count.
	mostSamplesCounted = 200
	// Up to mostPathVariables a path over the sizes takes under a second, and finds the best size to the single edge.
	mostPathVariables = 150
	// The path is walked twice, the second time from a graph that was searched at its own size. A third adds nothing.
	walks = 2
	// With folds, an edge must lower the held-out loss by EBIC's penalty divided by this. Under a ridge that loss is
	// nearly flat, and the path would otherwise go on for thousands of edges.
	heldOutPenaltyDivisor = 25
)

// The search at EBIC's penalty for an edge. A price is a multiple of that penalty.
const (
	// The first price is below 1, since an edge gains more after its neighbours adjust than the refit of a move shows.
	firstPrice = 0.92
	// Raising the price by priceRatio removes a few percent of the edges of an annealed graph.
	priceRatio = 1.2
	// If it removes less than stuckShare, the edges gain only jointly, and single additions miss more such edges.
	// The search is then repeated with the price times priceLowering, up to mostSearches in all.
	stuckShare, priceLowering, mostSearches = 0.012, 0.75, 3
	// Annealing gets this share of its usual length, since the values tried before have done part of its work.
	shareOfSearch = 0.75
	// It leaves the remaining time divided by this for the steps after it.
	spareTimeDivisor = 4
	// A fit from the sparse factor needs only so many steps to rank the values of the regularizer.
	roughSteps = 5
	// A graph from a sketch is pruned at most so many times. Each time takes one edge of a variable.
	mostPrunings = 4
)

// The penalty λ of a baseline, on the scale of a correlation.
const (
	// These are the tolerances of a fit along a path, of one whose edges are counted, and of the one that is returned.
	pathTolerance, countTolerance, finalTolerance = 1e-3, 3e-5, 1e-6
	// The path multiplies λ by penaltyRatio, down to lowestPenalty or until so many scores in a row are worse.
	penaltyRatio, lowestPenalty, mostWorsePenalties = 0.8, 1e-3, 3
	// The lasso shrinks its first edges so much that they worsen the score. So a worse score is ignored above
	// heavyPenalty, and above moderatePenalty while most variables have no edge.
	heavyPenalty, moderatePenalty = 0.3, 0.1
	// With so many edges for each of many variables a fit is slow, and a score that worsens does not recover.
	denseEdges = 3
	// Bisection for a number of edges first lowers λ only by cautiousRatio, since a far too dense fit is slow.
	cautiousRatio = 0.75
	// It ends when λ is known about as accurately as the fits allow, or is as good as 0.
	mostBisections, relativeWidth, lowestBisected = 45, 1e-5, 1e-4
)
