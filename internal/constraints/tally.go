package constraints

import "github.com/thetacut/thetacut/internal/matrix"

// Tally tracks a growing graph against the constraints that adding edges can break:
// the budget, the upper bounds on degrees and the absence of cycles.
type Tally struct {
	set                  *Set
	Degree               []int
	Edges, squares, hubs int
	forest               matrix.Forest
}

// TallyOf counts a graph, and reports false if it already breaks one of those constraints.
func (l *Set) TallyOf(graph []matrix.Pair) (*Tally, bool) {
	t := &Tally{set: l, Degree: make([]int, l.P)}
	if l.Tree {
		t.forest = matrix.NewForest(l.P)
	}
	for _, e := range graph {
		if !t.TryAdd(e) {
			return t, false
		}
	}
	return t, true
}

// growth returns what an edge adds to the sum of squared degrees and to the number of hubs.
func (t *Tally) growth(e matrix.Pair) (squares, hubs int) {
	for _, i := range [2]int{e.I, e.J} {
		squares += 2*t.Degree[i] + 1
		if t.Degree[i] == t.set.HubAbove {
			hubs++
		}
	}
	return squares, hubs
}

// CanAdd reports whether the graph, with this new edge, still keeps those constraints.
func (t *Tally) CanAdd(e matrix.Pair) bool {
	l := t.set
	squares, hubs := t.growth(e)
	return t.Edges < l.MaxEdges && t.Degree[e.I] < l.MostDegree[e.I] && t.Degree[e.J] < l.MostDegree[e.J] &&
		t.squares+squares <= l.SquareSum && t.hubs+hubs <= l.HubCount &&
		(!l.Tree || t.forest.Root(e.I) != t.forest.Root(e.J))
}

// TryAdd adds a new edge if CanAdd allows it.
func (t *Tally) TryAdd(e matrix.Pair) bool {
	if !t.CanAdd(e) {
		return false
	}
	squares, hubs := t.growth(e)
	t.Edges++
	t.squares += squares
	t.hubs += hubs
	t.Degree[e.I]++
	t.Degree[e.J]++
	if t.set.Tree {
		t.forest.Join(e)
	}
	return true
}

// Complete reports whether the graph has as many edges as the constraints ask for, in all and at each vertex.
func (t *Tally) Complete() bool {
	for i, d := range t.Degree {
		if d < t.set.LeastDegree[i] {
			return false
		}
	}
	return t.Edges >= t.set.MinEdges
}

// Narrow removes from free the pairs that no allowed graph can add to the edges `in`.
// It reports false if those edges break a constraint already.
func (l *Set) Narrow(in []matrix.Pair, free matrix.PairSet) bool {
	tally, ok := l.TallyOf(in)
	switch {
	case !ok || tally.Edges == l.MaxEdges:
		clear(free.Bits)
	case l.Structural():
		for e := range free.All() {
			if !tally.CanAdd(e) {
				free.Remove(e)
			}
		}
	}
	return ok
}
