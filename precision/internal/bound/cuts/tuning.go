package cuts

// The master problem.
const (
	// mostPairs is the widest master that is worth building.
	mostPairs = 100_000
	// mostCoefficients bounds the master's memory. Each is held as a weight, as a term and by HiGHS.
	mostCoefficients, coefficientBytes = 20_000_000, 36
	// usualCuts is about the most that a run reaches within its limits.
	usualCuts = 2000
	// A master is solved to masterGap of its scale.
	// Only the last must be exact, and it has no solution below the cutoff.
	masterGap = 0.2
	// A node of HiGHS's costs about nodeWork, plus coefficientWork for each coefficient.
	nodeWork, coefficientWork = 100_000, 200
)

// Extra cuts.
const (
	// Up to smallMaster pairs, extra cuts cost less than the solves of the master that they save.
	smallMaster = 400
	// Cutting off mostVisits graphs costs about as much as one solve. Their queue holds the swaps of the first few.
	mostVisits, mostPending = 40, 2000
	// Lifting a cut finds most of its pairs within mostLiftFits.
	// They need only be accurate enough to compare with the cutoff.
	mostLiftFits, liftGap = 24, 1e-7
)
