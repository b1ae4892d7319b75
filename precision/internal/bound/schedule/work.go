package schedule

import "github.com/thetacut/thetacut/precision/internal/bound"

// budget returns a step's limits. The caller adds the goal, which depends on the data.
func (l Limits) budget(s step) bound.Budget {
	return bound.Budget{Nodes: l.Nodes, Work: s.work(l), Timed: l.Time > 0, Threads: l.Threads}
}

// noWork is for an argument that does not iterate, and so needs no limit.
func noWork(Limits) int { return 0 }

// treeWork is the work of a tree. It is 0, for no limit, if the caller has limited the nodes or the time.
func treeWork(l Limits) int {
	if l.Nodes > 0 || l.Time > 0 {
		return 0
	}
	return usualWork(l)
}

// usualWork is the work of a tree without those limits.
func usualWork(l Limits) int { return max(1, int(defaultWork*l.Effort)) }

// cuttingWork is the work of the cutting-plane method.
func cuttingWork(l Limits) int {
	return cuttingWorkMultiple * treeWork(l)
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

// sideWork is for an argument that is less likely than the tree to give the best bound.
func sideWork(l Limits) int {
	if l.Time > 0 {
		return int(sideWorkPerNanosecond * float64(l.Time.Nanoseconds()))
	}
	return int(defaultWork * l.Effort)
}
