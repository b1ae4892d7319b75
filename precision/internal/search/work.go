package search

// What each step of the search costs, in the units of work of docs/architecture.md.
// The terms follow the step's operations, and the coefficients are rounded from timings.

const (
	// scoreWork is one pair's gain, and sortWork one edge's part in a sort.
	scoreWork, sortWork = 40, 100
	// cliqueWork is what drawing a clique costs for each variable.
	cliqueWork = 20
)

// objectiveWork is a sparse factorization of Θ.
func objectiveWork(p, edges int) int { return 100 * (p + 2*edges) }

// rescanWork factors d neighbours, and scores all p variables against them.
func rescanWork(p, d int) int { return 100 + d*d*d/3 + p*(d*d+16)/32 }

// dropCostWork is for all the edges of a vertex with d neighbours.
func dropCostWork(d int) int { return d * (d*d/3 + 30) }

// regressionWork chooses d of p variables, and drops them again.
func regressionWork(p, d int) int { return d * (d*d + p*(d+24)/16) }
