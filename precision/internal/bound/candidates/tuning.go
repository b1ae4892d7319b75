package candidates

const (
	// Branching closes the gap of a block with up to so many pairs within its nodes. On a larger one it gains next to
	// nothing, unless the caller has lifted the limit on work.
	mostBranched = 24
	// Such a block gets this many nodes by default, and any block at most mostNodes, which bounds the certificate.
	defaultNodes, mostNodes = 300, 100_000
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
	// No block is solved that has more vertices than this. Its W would take 1.2 GB.
	mostVertices = 12_000
)
