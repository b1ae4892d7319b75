// Package progress lets a caller watch a long job: a fit, a training or a verification.
// The tracker travels in the job's context, as with net/http/httptrace.
package progress

import (
	"context"
	"math"
	"sync"
)

// Status is where a job stands. A figure that is not known is NaN.
type Status struct {
	// Phase says in a few words what the job is doing, and Share how much of that is done, from 0 to 1.
	// It is empty before the job has begun, and while the job reports in another way.
	Phase string
	Share float64
	// Objective is the best so far, and LowerBound what is proven.
	Objective, LowerBound float64
}

// Tracker holds a job's status. Its methods may be called from any goroutine. Those that report do nothing on nil.
type Tracker struct {
	lock   sync.Mutex
	status Status
}

type key struct{}

// Track returns a context in which a job reports to the tracker.
func Track(ctx context.Context) (context.Context, *Tracker) {
	t := &Tracker{status: Status{Share: math.NaN(), Objective: math.NaN(), LowerBound: math.NaN()}}
	return context.WithValue(ctx, key{}, t), t
}

// Untracked returns a context for a part of a job that is not to report, such as one of several folds.
func Untracked(ctx context.Context) context.Context {
	return context.WithValue(ctx, key{}, (*Tracker)(nil))
}

// Of returns the context's tracker, or nil.
func Of(ctx context.Context) *Tracker {
	t, _ := ctx.Value(key{}).(*Tracker)
	return t
}

// Status returns the latest status.
func (t *Tracker) Status() Status {
	t.lock.Lock()
	defer t.lock.Unlock()
	return t.status
}

func (t *Tracker) update(change func(*Status)) {
	if t == nil {
		return
	}
	t.lock.Lock()
	defer t.lock.Unlock()
	change(&t.status)
}

// Begin starts a phase.
func (t *Tracker) Begin(phase string) {
	t.update(func(s *Status) { s.Phase, s.Share = phase, math.NaN() })
}

// SetShare says how much of the phase is done.
func (t *Tracker) SetShare(share float64) { t.update(func(s *Status) { s.Share = min(1, share) }) }

// SetObjective reports the best objective so far.
func (t *Tracker) SetObjective(value float64) {
	t.update(func(s *Status) { s.Objective = known(value) })
}

// SetLowerBound reports the best lower bound so far.
func (t *Tracker) SetLowerBound(value float64) {
	t.update(func(s *Status) { s.LowerBound = known(value) })
}

func known(value float64) float64 {
	if math.IsInf(value, 0) {
		return math.NaN()
	}
	return value
}
