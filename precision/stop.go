package precision

import (
	"fmt"

	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/bound/completion"
)

// Stop is why a result is not Optimal.
type Stop int

// The reasons.
const (
	// StopNone says that the gap closed.
	StopNone = Stop(bound.NotStopped)
	// StopNotAsked says that no proof was sought: by Settings.NoCertificate, or because the estimator has none.
	StopNotAsked = Stop(bound.NotAsked)
	// StopInterrupted says that the context ended.
	StopInterrupted = Stop(bound.Interrupted)
	// StopTimeLimit, StopNodeLimit and StopWorkLimit name the limit that was reached.
	StopTimeLimit = Stop(bound.TimeLimit)
	StopNodeLimit = Stop(bound.NodeLimit)
	StopWorkLimit = Stop(bound.WorkLimit)
	// StopSlowProgress says that branching would not have closed the gap within many times the work limit.
	StopSlowProgress = Stop(bound.SlowProgress)
	// StopCertificateSize says that the tree reached its limit of memory.
	StopCertificateSize = Stop(bound.CertificateSize)
	// StopProblemSize says that the problem is too large to branch on.
	StopProblemSize = Stop(bound.ProblemSize)
	// StopMasterWidth and StopMasterSize say that the cutting-plane method's master had too
	// many pairs, or too many cuts.
	StopMasterWidth = Stop(bound.MasterWidth)
	StopMasterSize  = Stop(bound.MasterSize)
	// StopRounding says that the gap is as small as floating point can show it to be.
	StopRounding = Stop(bound.Rounding)
	// StopNoBound says that the covariance is singular, and that no bound was found without a regularizer.
	StopNoBound = Stop(bound.NoBound)
	// StopPriceGap says that each block of candidates was solved exactly, and that no one price for an edge gives the
	// budget.
	StopPriceGap = Stop(bound.PriceGap)
)

var stopTexts = map[Stop]string{
	StopNone:            "",
	StopNotAsked:        "no certificate was asked for",
	StopInterrupted:     "the run was interrupted",
	StopTimeLimit:       "the proof was stopped by the time limit",
	StopNodeLimit:       "the proof was stopped by the node limit",
	StopWorkLimit:       "the proof was stopped by the work limit",
	StopSlowProgress:    "the proof was stopped by the work limit, since branching was closing the gap too slowly",
	StopCertificateSize: "the proof was stopped by the limit on the certificate's size",
	StopProblemSize:     "the proof was stopped by the size of the problem",
	StopMasterWidth:     "the proof was stopped by the size of the master problem: too many pairs are left",
	StopMasterSize:      "the proof was stopped by the size of the master problem",
	StopRounding: "the proof was stopped by rounding: the variables are nearly collinear, " +
		"or the gap asked for is too small",
	StopPriceGap: "every block of candidates was solved exactly, " +
		"and what is left is the gap of giving edges a price in place of a budget",
	StopNoBound: "the covariance is singular, and with so many edges for so few samples no bound was found " +
		"without a regularizer",
}

// String gives the reason as a clause.
func (s Stop) String() string { return stopTexts[s] }

func (r *Result) explainGap(stop Stop) {
	r.Stop = stop
	r.Reason = stop.String()
	if stop == StopNoBound && len(r.Diagonal) > completion.MostVariables {
		r.Reason = fmt.Sprintf("the covariance is singular, and above %d variables a bound then needs a regularizer",
			completion.MostVariables)
	}
}
