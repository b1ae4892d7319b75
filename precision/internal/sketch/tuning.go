package sketch

// The vectors and their sweeps.
const (
	// Length is the length of a variable's vector. With half of it a scan picks mostly noise, and twice it gains 0.3%.
	Length = 512
	// A diagonal entry may grow by this factor in a sweep. A larger jump could leave W nearly singular.
	mostGrowth = 2
	// After a change of graph, W needs so many sweeps to catch up at that rate.
	catchUpSweeps = 6
	// An estimate averages Θ over estimateSweeps. Under a weak ridge that mean is off along the strongest factors,
	// so a few steps from the sparse factor follow, within mostEstimateWork.
	estimateSweeps, mostEstimateWork = 6, 2e9
	// The seed limits degrees, since the best forest has hubs that no good graph has,
	// and a pass drops one edge of each.
	mostSeedDegree = 8
)

// The scans for new partners.
const (
	// A pass scans columnsPerPass columns of each row, which about doubles its cost, and at most 1/fewestParts of them.
	columnsPerPass, fewestParts = 2500, 4
	// A variable is offered its best partners among those that gain leastOfferShare of the price of an edge.
	// Weaker ones seldom win an exchange.
	offeredPartners, leastOfferShare = 2, 0.5
	// Among candidates a variable is offered so many in each pass. That covers most variables' lists in two passes.
	offeredCandidates = 6
	// A variable's neighbours are taken to explain at least this share of it, since the scan divides by that share.
	leastExplained = 0.05
)
