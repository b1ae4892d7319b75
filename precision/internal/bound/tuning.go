package bound

// What branching can achieve.
const (
	// FewEdges is the budget up to which branching often closes the gap.
	FewEdges = 40
	// SettledEdges is the most of the gap that a tree closes beyond that, in units of one edge's part in it.
	// With k in the hundreds, trees closed one to four.
	SettledEdges = 12
	// The bound's trend is extrapolated once 1/trendWorkDivisor of the work is spent, since it says little before.
	// Late doublings of the nodes have raised the bound by up to trendOptimism times as much as earlier ones.
	trendWorkDivisor, trendOptimism = 32, 2
)

// The relaxation at the root.
const (
	// It may stop short of its optimum by tightSlack of the gap.
	// With littleWork or manyVariables the tree gets no further than its root, so nothing builds on the last digits,
	// and looseSlack will do.
	looseSlack, tightSlack    = 0.05, 0.003
	littleWork, manyVariables = 1e8, 500
	// However small the budget, it gets the few dozen sweeps that a useful bound needs.
	leastRootWork, leastRootWorkPerEntry = 1e7, 200
)
