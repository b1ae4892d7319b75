package candidates

const (
	// Branching often closes the gap of a block with up to so many pairs. On a larger one it gains next to nothing,
	// unless the caller has lifted the limit on work.
	mostBranched = 24
	// Such a block gets defaultLeaves. Under a time limit, any block with a dense W gets up to mostLiftedLeaves.
	defaultLeaves, mostLiftedLeaves = 150, 100_000
	// A leaf stores at least one number for each pair. So a limit on a block's leaves times its pairs keeps the
	// certificate small.
	mostPairsInLeaves = 2_000_000
	// The price settles in about three rounds if some block stays relaxed. Exact blocks can take more.
	mostRounds = 12
	// The second pass nearly always ends with the graph that it began with.
	mostPasses = 3
	// Where a block stays relaxed, the best price is about this over γ, for variances of 1.
	firstPriceTimesGamma = 1.5
	// The rounds end once the price moves by less than this ratio.
	settledRatio = 1.1
	// The price is sought between these multiples of the mean gain of an edge.
	leastPriceShare, mostPriceShare = 1e-6, 10
	// One round moves it by at most this factor, since solutions say little about prices far from their own.
	mostPriceStep = 2
	// A relaxation is solved to the first tolerance, and a single graph to the second. Both are partial correlations.
	relaxedTolerance, exactTolerance = 1e-3, 1e-7
	// They take at most so many sweeps in a round, and at least leastSweeps whatever the limit on work.
	relaxedSweeps, exactSweeps, leastSweeps = 30, 500, 3
	// A better graph is fitted to this gap.
	exactGap = 1e-11
)

// The sparse factor of a large block.
const (
	// Up to so many vertices a dense W is faster, and proves a little more.
	mostDense = 200
	// A row keeps its entries down to this share of its standard deviation, which leaves about a hundred.
	// Twice as much would lose two points of the proven share on a whole array.
	leastEntry = 0.01
	// Each vertex asks for guides among so many of its strongest earlier neighbours. More add nothing.
	guidedNeighbours = 8
	// A guide lets W differ from S by this correlation, which is about the sampling noise of S.
	guideSlack = 0.1
	// The pulls move by these shares towards Θ, after the first pass and after the others. From 0.5 on they oscillate.
	firstPullShare, pullShare = 0.4, 0.3
	// Many later neighbours pull the same way, and would carry a hub far past its best row. They count as so many.
	mostPulling = 32
	// The first three passes come within two points of the proven share that all would give.
	// A block gets more as far as the budget allows this work for each pair in each.
	fewestFactorPasses, mostFactorPasses, passWorkPerPair = 3, 24, 5000
	// One row is solved to this partial correlation, in at most so many passes over its entries.
	rowTolerance, mostRowPasses = 1e-3, 100
)
