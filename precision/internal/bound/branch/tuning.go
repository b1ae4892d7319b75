package branch

// Memory.
const (
	// treeBytes bounds the memory of the tree, and with it the size of the certificate.
	treeBytes = 256 << 20
	// overhead is the memory used for each byte of the nodes, counting the queue, garbage and the copy that is saved.
	overhead = 1.5
	// interruptedBytes is the largest tree that is saved after an interruption. That takes a fraction of a second.
	interruptedBytes = 8 << 20
	// workerBytes bounds the dense matrices of all workers but the first. Each has a W and a scratch matrix.
	workerBytes, matricesPerWorker = 512 << 20, 2
)

// Expanding nodes. Work is in the units of docs/architecture.md.
const (
	// A round expands narrowestRound nodes, plus one for every nodesPerWidth so far, since a young tree has few that
	// are worth it. Rounds do not depend on the threads, so neither does the answer.
	narrowestRound, widestRound, nodesPerWidth = 2, 64, 8
	// Threads are used only after parallelWork. A shorter proof is over before a second thread has woken.
	parallelWork = 3e6
	// nodeWork is what a node costs apart from its relaxation.
	nodeWork = 3000
	// A node's relaxation may stop short of its optimum by this share of the gap. Branching gains more than the rest.
	nodeSlack = 0.2
)

// Looking for a better graph.
const (
	// Rounding finds better graphs mostly near the root, so after the first nodes it is tried on one in roundedEvery.
	alwaysRounded, roundedEvery = 32, 8
	// mostImproved is the most variables for which a second dense W, to try swaps on, is worth its memory.
	mostImproved = 1500
	// A graph that rounding found gets about a millisecond of swaps.
	quickWork = 500_000
	// Once a proof has taken quickProofWork, the best graph gets one thorough search. That takes a tenth of the tree's
	// work, and at most about a tenth of a second.
	quickProofWork, thoroughWork, thoroughDivisor = 20e6, 60e6, 10
)

// Giving up.
const (
	// Up to tinyProblem variables the bound may stand still at first, and branching may close the gap all the same.
	tinyProblem = 12
	// A root that takes over 1/costlyRootDivisor of the work, as under a weak regularizer, leaves too few nodes.
	costlyRootDivisor = 20
	// The bound's trend is judged after fewestNodes, and after 1/trendWorkDivisor of the work.
	fewestNodes, trendWorkDivisor = 12, 100
	// The bound grows about with the logarithm of the nodes,
	// so it will hardly rise by this multiple of its rise so far.
	trendOptimism = 12
	// A tree that has closed less than this share of the root's gap is not worth its room in the certificate.
	leastClosedShare = 0.02
)
