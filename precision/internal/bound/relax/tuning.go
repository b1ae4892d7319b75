package relax

// The stages of a relaxation.
const (
	// Each stage divides the tolerance by stageTightening, and gets moreRounds than the last.
	// The ninth reaches rounding.
	mostStages, stageTightening = 9, 8
	firstRounds, moreRounds     = 25, 20
	// The first tolerance is the least of loosestTolerance, slack/slackDivisor and errorOfAllRows/p.
	// The errors of all p rows then do not use up the slack.
	loosestTolerance, slackDivisor, errorOfAllRows = 1e-2, 10, 0.6
	// After fewestStages, a stage that gains less than 1/stallDivisor of the slack is the last.
	fewestStages, stallDivisor = 2, 4
	// Above so many variables, evaluating an interrupted fit would overrun a time limit by seconds.
	mostAfterInterruption = 3000
)

// The rounds of a stage.
const (
	// A round has two sweeps. With more edges per variable than this,
	// sweeps cost far more than the scan, and it has one.
	manyEdgesPerVariable = 8
	// Such rounds end after fewestRounds if the threshold is at rest, even if the active set still changes.
	fewestRounds = 4
	// The threshold is at rest if it moves by less than restFactor times the tolerance of the sweeps.
	restFactor = 3
	// The last fit gets the sweeps of so many rounds.
	lastRounds = 4
	// steepestFall is the least share of its value that the threshold keeps in one step.
	steepestFall = 0.7
	// The threshold's step is multiplied by slowing when it changes direction, and otherwise by quickening.
	slowing, quickening, leastDamping = 0.7, 1.2, 0.1
	// A round admits at most fewestAdmitted pairs, plus the budget and half the active set. Admitting all above the
	// threshold would fill the active set with pairs that substitute for each other.
	fewestAdmitted = 8
	// A zero entry leaves the active set below this share of the threshold. A pair nearer to it would soon be back.
	retiringShare = 0.95
)

// The pairs in the linear program for the multipliers.
const (
	// They are drawn from the heaviest sortedPerEntry·(p + k).
	sortedPerEntry = 50
	// The first listedPerEdge·k + spareListed are taken, and at each vertex twice its least degree plus spareAtVertex.
	listedPerEdge, spareListed, spareAtVertex = 3, 20, 4
)

// A fit ignores a start with more than farDenser times its edges, which would be a poor one.
const farDenser = 4
