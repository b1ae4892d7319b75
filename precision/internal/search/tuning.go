package search

// The accuracy of fits. A rough fit serves to rank the next move, and a fair one to compare two graphs.
// The error of an objective is about the square of the tolerance.
const (
	roughTolerance, roughSweeps = 1e-2, 4
	fairTolerance, fairSweeps   = 2e-3, 40
	// FairSteps is the number of steps in a fair fit from the sparse factor.
	FairSteps = 25
	// A coarse search multiplies the rough tolerance by this.
	coarseFactor = 3
	// polishTolerance keeps the error below any difference between graphs that matters, and dropCostTolerance below
	// the digits of a drop cost that are reported.
	polishTolerance, dropCostTolerance = 3e-4, 1e-4
	// Above so many variables of a real table, sweeps converge too slowly, and the sparse factor takes over.
	manyVariables = 150
	// The sweeps then only have to give that fit a start.
	sweepsBeforeFactor = 2
	// Tuning scores the loss alone, whose error is of first order. This duality gap keeps it below one edge's penalty.
	gapPerVariable = 2e-5
	// A Θ that is not yet positive definite is refitted so many times, each time so much more tightly, and then shrunk.
	mostRetries, retryTightening = 4, 10
)

// The candidates for a new edge.
const (
	// Each vertex shortlists a few partners. The list is wide if constraints may bar the best, or among fewVariables.
	narrowShortlist, wideShortlist, fewVariables = 3, 12, 32
	// rescanDrift is how far a row of W may move before its shortlist is drawn up again.
	rescanDrift = 0.03
	// For the annealer, a variable is scanned once in scanEvery passes. More scans or offers do not repay their time.
	scanEvery, offeredPartners = 6, 6
	// Under structural constraints a vertex lists so many pairs more than its degree is likely to need.
	sparePairs = 10
	// There, the weight of a pair that no regression chose is divided by this.
	// It ranks last, but may meet a constraint.
	unchosenDivisor = 1000
)

// The first graph, from regressions.
const (
	// A regression takes spareSteps more than twice the mean degree. It ends after mostWeakSteps weak steps in a row,
	// since one may open the way for a strong one.
	spareSteps, mostWeakSteps = 5, 2
	// A regression sees only one end's part of a pair's gain. So it stops at stopShare of the least gain asked for,
	// and its pairs are added from addShare of that.
	stopShare, addShare = 0.6, 0.8
	// The seed has k/surplusDivisor edges too many, since a wrong edge is easier to drop than a missing one to find.
	surplusDivisor = 5
	// It then grows once by k/overshootDivisor for what the regressions missed.
	// More finds no more on the paper's design.
	overshootDivisor = 25
)

// The path over the number of edges.
const (
	// WidestStep is a walk's first step, as a share of the edges. The score is nearly flat within it.
	WidestStep = 0.125
	// Each later step is smaller by this factor.
	stepNarrowing = 4
	// A scan turns back after so many steps without gain. Steps of one edge are the noisiest, and so get most.
	usualMisses, coarseMisses, singleEdgeMisses = 2, 1, 4
	// A coarse step is at least one edge for so many variables.
	variablesPerCoarseEdge = 16
)

// Polishing.
const (
	// Without structural constraints, only the best fewestTried + k/2 pairs are tried. Worse ones do not get in.
	fewestTried = 6
	// A swap is followed by at most mostAdded additions: one at each end of the dropped edge, and one for the budget.
	mostAdded = 3
	// Forcing cliques ends after idleTurns·p tries without gain.
	idleTurns = 4
)
