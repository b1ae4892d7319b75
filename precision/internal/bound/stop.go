package bound

// Stop is the reason why a gap is still open.
type Stop int

// The reasons. Package precision describes them.
const (
	NotStopped Stop = iota
	NotAsked
	Interrupted
	TimeLimit
	NodeLimit
	WorkLimit
	SlowProgress
	CertificateSize
	ProblemSize
	MasterWidth
	MasterSize
	Rounding
	NoBound
	PriceGap
)
