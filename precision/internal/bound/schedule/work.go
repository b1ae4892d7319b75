package schedule

import "github.com/thetacut/thetacut/precision/internal/bound"

// defaultWork is the default limit on one argument, about three seconds' worth.
const defaultWork = 1.5e9

// An argument's work under a time limit, for each nanosecond of it. A unit takes one or two nanoseconds,
// so an argument that leads gets over half of the time.
const (
	mainWorkPerNanosecond = 0.4
	sideWorkPerNanosecond = 0.1
	nanosecondsPerBrief   = 20
)

// budget lacks the goal, which depends on the data.
func (l Limits) budget(s step) bound.Budget {
	return bound.Budget{Nodes: l.Nodes, Work: s.work(l), Timed: l.Time > 0, Threads: l.Threads}
}

// noWork is for an argument of one step, which counts none.
func noWork(Limits) int { return 0 }

// treeWork is no limit if the caller has set another.
func treeWork(l Limits) int {
	if l.Nodes > 0 || l.Time > 0 {
		return 0
	}
	return max(1, int(defaultWork*l.Effort))
}

// cuttingWork is larger, because that method has no other way to a proof than many master problems.
func cuttingWork(l Limits) int {
	const multiple = 8
	return multiple * treeWork(l)
}

// briefTreeWork lets a tree close an easy gap, and leaves most of a time limit to the other arguments.
func briefTreeWork(l Limits) int {
	return max(1, min(defaultWork, int(l.Time.Nanoseconds()/nanosecondsPerBrief)))
}

// mainWork is for an argument that is likelier than the tree to give the best bound.
func mainWork(multiple float64) func(Limits) int {
	return func(l Limits) int {
		if l.Time > 0 {
			return int(mainWorkPerNanosecond * float64(l.Time.Nanoseconds()))
		}
		return int(multiple * (defaultWork * l.Effort))
	}
}

// sideWork is for one that is not.
func sideWork(l Limits) int {
	if l.Time > 0 {
		return int(sideWorkPerNanosecond * float64(l.Time.Nanoseconds()))
	}
	return int(defaultWork * l.Effort)
}
