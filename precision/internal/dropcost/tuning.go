package dropcost

// The local refit.
const (
	// A refit starts with fewestMembers variables, and doubles them at least once. On real tables that puts 99 edges
	// in 100 within a quarter of their true cost.
	fewestMembers, mostMembers = 12, 48
	// A block is large enough once doubling it lowers the cost by less than this factor.
	smallFall = 1.1
	// A step is taken if it is predicted to gain worthAStep of the cost.
	// Sweeps go on while they gain worthASweep of it.
	worthAStep, worthASweep, mostSweeps = 0.001, 0.02, 10
)

// The blocks of Θ⁻¹.
const (
	// Up to mostInverted variables, inverting all of Θ is faster than sampling.
	mostInverted = 2000
	// Twice the draws give no better costs. Drawing in batches bounds the memory in double precision.
	draws, drawsPerBatch = 128, 32
)
