package feasible

// The heaviest allowed graph. It only starts a search, so it need not be exact.
const (
	// HiGHS gets fewNodes, and only up to mostWeights pairs, where its first linear program is quick.
	mostWeights, fewNodes = 20_000, 20
	// HiGHS stops at this relative gap, since the weights are themselves less accurate.
	weightGap = 0.01
	// Below fewPairs, its presolve and heuristics cost more than they save.
	fewPairs = 200
)

// Deciding whether any graph is allowed.
const (
	// mostPairs, about 1,100 variables, is the largest problem that is tried.
	mostPairs = 600_000
	// A node costs its number of pairs plus pairsPerEmptyNode. After fewestNodes, all nodes together get nodePairs.
	nodePairs, fewestNodes, pairsPerEmptyNode = 20_000_000, 100, 100
)
