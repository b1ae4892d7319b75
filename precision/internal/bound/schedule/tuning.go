package schedule

// The thresholds of the schedules. They are for variables of unit variance, and were measured on the paper's design.
const (
	// A regularizer is strong below these. At strongGamma the gap at the root is about a tenth of the gain.
	strongGamma, strongM = 16, 4
	// A ridge is very weak from this γ·p, among more than veryWeakVariables.
	veryWeakGammaP, veryWeakVariables = 60_000, 100
	// Above treeVariables, a tree without a regularizer gets nowhere, since each node fits nearly all pairs.
	treeVariables = 40
	// Up to tinyVariables, a tree closes the gap well within any time limit.
	tinyVariables = 12
	// Up to cheapVariables, the first base matrices of dual completion take under a second.
	cheapVariables = 200
	// With fewer samples than this for each variable, the block search prunes poorly.
	samplesPerVariable = 2
)

// The work of an argument, in the units of docs/architecture.md. A unit takes one or two nanoseconds.
const (
	// defaultWork is the default limit, about three seconds' worth.
	defaultWork = 1.5e9
	// The cutting-plane method gets this multiple, since it needs many master problems and has no other argument.
	cuttingWorkMultiple = 8
	// Under a time limit, the most promising argument gets over half of the time, and each other a quarter of that.
	mainWorkPerNanosecond, sideWorkPerNanosecond = 0.4, 0.1
	// A brief tree gets one unit for so many nanoseconds of the limit.
	nanosecondsPerBrief = 20
)
