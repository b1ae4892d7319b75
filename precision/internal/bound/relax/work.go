package relax

// What each step of a relaxation costs beside its sweeps, in the units of work of docs/architecture.md.
// The terms follow the step's operations, and the coefficients are rounded from timings.

// These are the costs, for one pair, of weighing it under structural constraints, of testing whether it can be fixed,
// and of setting it up after a restart.
const weighWork, fixWork, restartWork = 40, 20, 400

// scanWork looks through all residuals, and then finds the threshold among the candidates.
func scanWork(p, candidates int) int { return 500 + p*p/8 + 150*candidates }

// evaluateWork fills W, and factors it among the variables that have edges.
func evaluateWork(p, coupled int) int { return 3000 + p*p/2 + coupled*coupled*(coupled+200)/16 }

// fitWork is the exact fit of a graph.
func fitWork(p, edges int) int {
	entries := edges + min(2*edges, p)
	return 5000 + entries*(2000+entries*min(entries, 200)/8)
}
