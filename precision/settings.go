package precision

import (
	"cmp"
	"context"
	"maps"
	"runtime"
	"slices"
	"time"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/precision/internal/anneal"
	"github.com/thetacut/thetacut/precision/internal/bound/schedule"
	"github.com/thetacut/thetacut/precision/internal/fit"
)

// Method is a way to prove a bound.
type Method string

// The methods.
const (
	// Branch is branch and bound on the continuous relaxation.
	Branch Method = "branch"
	// CuttingPlane is the paper's outer approximation, Algorithm 1. It needs HiGHS.
	CuttingPlane Method = "cutting-plane"
)

// Settings say how to solve. The zero value is a good default.
type Settings struct {
	// Method defaults to Branch.
	Method Method
	// Gap is the relative gap at which a proof stops; 0 stands for 1e-4. An absolute gap of 1e-9 always stops it.
	Gap float64
	// NodeLimit and TimeLimit stop a proof early. Either one lifts the default limit on the work of branching,
	// which is about three seconds' worth and the same on every run.
	// TimeLimit also covers the other bounds, the search, which it lengthens, and in Select the tuning.
	NodeLimit int
	TimeLimit time.Duration
	// Effort scales that default limit, and the length of the search; 0 stands for 1.
	Effort float64
	// Thorough asks for a longer search, and for the arguments that only narrow a gap which they cannot close.
	// On a real table that takes several times as long. A limit on nodes or time implies it.
	Thorough bool
	// NoCertificate skips the lower bound.
	NoCertificate bool
	// Matrices defaults to AutoMatrices.
	Matrices Matrices
	// FewEdges says that tuning is known to keep about one edge for each variable, however many samples there are.
	// It only guides the choice of Matrices.
	FewEdges bool
	// Threads defaults to all processors. The result does not depend on it.
	Threads int
	// Start is a graph from which the search sets out. With NoSearch it is the proof's first graph as it is.
	// The search ignores it under structural constraints, and in Select among candidates on the matrix-free path.
	Start    [][2]int
	NoSearch bool
	// FitMethod names one of FitMethods for the final fit; the default is "auto".
	FitMethod string
	// Previous is a cutting-plane result for the same covariance and regularizer, whose cuts are used again.
	Previous *Result

	// searched is the estimate on Start, if tuning has searched it already.
	searched *Estimate
	// linkedOnly says that the problem has been cut to the variables that have a candidate.
	linkedOnly bool
}

// DefaultGap is the relative gap at which a proof stops. It is the paper's (appendix C).
const DefaultGap = 1e-4

// FitMethods lists the ways to fit a given graph.
func FitMethods() []string { return slices.Sorted(maps.Keys(fit.Methods)) }

func threadsOrAll(threads int) int {
	if threads > 0 {
		return threads
	}
	return runtime.GOMAXPROCS(0)
}

// Validate reports settings that make no sense. The error matches ErrUsage.
func (s Settings) Validate() error {
	switch {
	case s.Method != "" && s.Method != Branch && s.Method != CuttingPlane:
		return errs.Usage("the method is %q; choose branch or cutting-plane", s.Method)
	case s.Matrices != "" && s.Matrices != AutoMatrices && s.Matrices != Dense && s.Matrices != MatrixFree:
		return errs.Usage("the choice of matrices is %q; choose auto, dense or free", s.Matrices)
	case !(s.Gap >= 0 && s.Gap < 1):
		return errs.Usage("the gap must be at least 0 and below 1, not %g", s.Gap)
	case s.NodeLimit < 0 || s.TimeLimit < 0 || s.Threads < 0 || !(s.Effort >= 0 && s.Effort <= mostEffort):
		return errs.Usage("limits and threads cannot be negative, and the effort is at most 1e6")
	case fit.Methods[cmp.Or(s.FitMethod, fit.AutoName)] == nil:
		return errs.Usage("the fitting method is %q; choose one of %v", s.FitMethod, FitMethods())
	}
	return nil
}

// mostEffort keeps the count of work far from overflow.
const mostEffort = 1e6

func (s Settings) limits() schedule.Limits {
	return schedule.Limits{
		CuttingPlanes: s.Method == CuttingPlane,
		Gap:           cmp.Or(s.Gap, DefaultGap),
		Nodes:         s.NodeLimit,
		Time:          s.TimeLimit,
		Effort:        cmp.Or(s.Effort, 1),
		Thorough:      s.IsThorough(),
		Threads:       threadsOrAll(s.Threads),
	}
}

// IsThorough reports whether Thorough is set or implied.
func (s Settings) IsThorough() bool { return s.Thorough || s.NodeLimit > 0 || s.TimeLimit > 0 }

// deadline is when a share of the time limit will have passed, or zero without one.
func (s Settings) deadline(share float64) time.Time {
	if s.TimeLimit == 0 {
		return time.Time{}
	}
	return time.Now().Add(time.Duration(share * float64(s.TimeLimit)))
}

// Since returns the settings with what is left of their time limit after an earlier step, such as Tune.
func (s Settings) Since(started time.Time) Settings {
	if s.TimeLimit > 0 {
		s.TimeLimit = max(s.TimeLimit-time.Since(started), s.TimeLimit/leastTimeDivisor, 1)
	}
	return s
}

// ForTuning returns the settings with the part of their time limit that tuning may take before a solve.
func (s Settings) ForTuning() Settings {
	rest := restWithProof
	if s.NoCertificate {
		rest = restWithoutProof
	}
	s.TimeLimit -= time.Duration(rest * float64(s.TimeLimit))
	return s
}

// annealing says how long the search may take.
func (s Settings) annealing() anneal.Effort {
	switch {
	case !s.IsThorough():
		return anneal.Effort{Multiple: min(longestAnnealing, cmp.Or(s.Effort, 1))}
	case s.TimeLimit == 0:
		return anneal.Effort{Multiple: min(longestAnnealing, thoroughAnnealing*cmp.Or(s.Effort, 1))}
	case s.NoCertificate:
		return anneal.Effort{Multiple: longestAnnealing, Deadline: s.deadline(annealingShareWithoutProof)}
	}
	return anneal.Effort{Multiple: longestAnnealing, Deadline: s.deadline(annealingShareWithProof)}
}

func (s Settings) withTimeLimit(ctx context.Context) (context.Context, context.CancelFunc) {
	if s.TimeLimit == 0 {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, s.TimeLimit)
}
