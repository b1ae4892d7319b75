// Package constraints says which graphs are allowed: the edge budget and the structural constraints of the paper's
// section 6. It states the problem and holds none of the solver, so the verifier shares it.
package constraints

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
)

// Spec is structural constraints on vertices numbered from 0. The zero value allows every graph.
type Spec struct {
	Require             [][2]int    `json:"require,omitempty"`
	Forbid              [][2]int    `json:"forbid,omitempty"`
	MinDegree           []int       `json:"min_degree,omitempty"` // for each vertex
	MaxDegree           []int       `json:"max_degree,omitempty"`
	MeanDegree          *[2]float64 `json:"mean_degree,omitempty"` // target and tolerance
	MaxMeanSquareDegree *float64    `json:"max_mean_square_degree,omitempty"`
	Hubs                *Hubs       `json:"hubs,omitempty"`
	Tree                bool        `json:"tree,omitempty"`
	// Only, if it is not nil, forbids every pair that it does not list.
	Only *[][2]int `json:"only,omitempty"`
	// Candidates, if it is not nil, forbids every pair that is neither a candidate nor required.
	Candidates *Candidates `json:"candidates,omitempty"`
}

// Candidates are the pairs whose correlation in S is at least LeastCorrelation in size, and any Partners.
type Candidates struct {
	LeastCorrelation float64   `json:"least_correlation"`
	Partners         *Partners `json:"partners,omitempty"`
	Pairs            [][2]int  `json:"pairs"`
}

// Partners are each variable's Count strongest pairs, as far as their correlation is at least LeastCorrelation in size.
type Partners struct {
	Count            int     `json:"count"`
	LeastCorrelation float64 `json:"least_correlation"`
}

// Hubs lets at most Count vertices have a degree above Low, and none above High.
type Hubs struct {
	Count int `json:"count"`
	Low   int `json:"low"`
	High  int `json:"high"`
}

// Validate reports constraints that make no sense for p vertices.
func (r Spec) Validate(p int) error {
	pairs := slices.Concat(r.Require, r.Forbid)
	if r.Only != nil {
		pairs = append(pairs, *r.Only...)
	}
	if r.Candidates != nil {
		pairs = append(pairs, r.Candidates.Pairs...)
	}
	for _, e := range pairs {
		if e[0] == e[1] || min(e[0], e[1]) < 0 || max(e[0], e[1]) >= p {
			return fmt.Errorf("the pair %v does not join two of the %d variables", e, p)
		}
	}
	for _, degrees := range [][]int{r.MinDegree, r.MaxDegree} {
		if degrees != nil && (len(degrees) != p || slices.Min(degrees) < 0) {
			return errors.New("min_degree and max_degree need a bound of at least 0 for every variable")
		}
	}
	sensible := func(v float64) bool { return v >= 0 && !math.IsInf(v, 0) }
	switch {
	case r.MeanDegree != nil && (!sensible(r.MeanDegree[0]) || !sensible(r.MeanDegree[1])):
		return errors.New("mean_degree needs a target and a tolerance of at least 0")
	case r.MaxMeanSquareDegree != nil && !sensible(*r.MaxMeanSquareDegree):
		return errors.New("max_mean_square_degree must be at least 0")
	case r.Hubs != nil && (r.Hubs.Count < 0 || r.Hubs.Low < 0 || r.Hubs.High < r.Hubs.Low):
		return errors.New("hubs needs count ≥ 0 and 0 ≤ low ≤ high")
	}
	return nil
}

// Structural reports whether the constraints do more than require and forbid edges.
func (r Spec) Structural() bool {
	return r.MinDegree != nil || r.MaxDegree != nil || r.MeanDegree != nil || r.MaxMeanSquareDegree != nil ||
		r.Hubs != nil || r.Tree
}

// Constrains reports whether the constraints say anything besides fixing one graph or naming the candidates.
func (r Spec) Constrains() bool {
	return r.Structural() || len(r.Forbid) > 0 || r.Only == nil && len(r.Require) > 0
}

// Set is the allowed graphs, the paper's 𝒮ₚᵏ with its constraints: a valid Spec and a budget, reduced to whole numbers.
type Set struct {
	Spec
	P, Budget               int
	Required                []matrix.Pair // sorted
	MinEdges, MaxEdges      int
	LeastDegree, MostDegree []int // degrees
	SquareSum               int   // the most that the squared degrees may add up to
	HubCount, HubAbove      int

	// Both are sorted. If isListed is set, a pair must be in listed to be allowed.
	forbidden, listed []matrix.Pair
	isListed          bool
	// starts has the place in listed of each vertex's first pair, and then their number.
	starts []int
}

// Resolve applies the constraints to p vertices and a budget of k edges.
func (r Spec) Resolve(p, k int) *Set {
	// A decimal such as 0.7 + 0.2 is meant exactly.
	const slack = 1e-9
	l := &Set{Spec: r, P: p, Budget: k, Required: Pairs(r.Require), MaxEdges: min(k, matrix.CountPairs(p)),
		LeastDegree: make([]int, p), MostDegree: make([]int, p), SquareSum: p * p * p, HubCount: p, HubAbove: p}
	l.forbidden = Pairs(r.Forbid)
	switch {
	case r.Only != nil:
		l.listed, l.isListed = Pairs(*r.Only), true
	case r.Candidates != nil:
		l.listed, l.isListed = Pairs(slices.Concat(r.Candidates.Pairs, r.Require)), true
		l.MaxEdges = min(l.MaxEdges, len(l.listed))
	}
	l.starts = startsOf(l.listed, p)
	high := p - 1
	if r.Hubs != nil {
		l.HubCount = min(p, r.Hubs.Count)
		l.HubAbove = min(p, r.Hubs.Low)
		high = min(high, r.Hubs.High)
	}
	if r.MaxMeanSquareDegree != nil {
		l.SquareSum = int(min(float64(l.SquareSum), *r.MaxMeanSquareDegree*float64(p)+slack))
		high = min(high, int(math.Sqrt(float64(l.SquareSum))+slack))
		l.MaxEdges = min(l.MaxEdges, int(math.Sqrt(float64(p)*float64(l.SquareSum))/2+slack))
	}
	if r.MeanDegree != nil {
		half := float64(p) / 2
		all := float64(p * p)
		l.MinEdges = int(min(all, max(0, math.Ceil((r.MeanDegree[0]-r.MeanDegree[1])*half-slack))))
		l.MaxEdges = min(l.MaxEdges, int(min(all, (r.MeanDegree[0]+r.MeanDegree[1])*half+slack)))
	}
	if r.Tree {
		l.MinEdges = max(l.MinEdges, p-1)
		l.MaxEdges = min(l.MaxEdges, p-1)
	}
	leastSum, mostSum := 0, 0
	for i := range p {
		l.MostDegree[i] = high
		if r.MaxDegree != nil {
			l.MostDegree[i] = min(high, r.MaxDegree[i])
		}
		if r.MinDegree != nil {
			l.LeastDegree[i] = min(p, r.MinDegree[i])
		}
		if r.Tree && p > 1 {
			l.LeastDegree[i] = max(l.LeastDegree[i], 1)
		}
		leastSum += l.LeastDegree[i]
		mostSum += l.MostDegree[i]
	}
	if r.Hubs != nil {
		mostSum = min(mostSum, p*min(high, l.HubAbove)+l.HubCount*max(0, high-l.HubAbove))
	}
	l.MinEdges = max(l.MinEdges, (leastSum+1)/2)
	l.MaxEdges = min(l.MaxEdges, mostSum/2)
	return l
}

// Pairs sorts a list of pairs, without repeats.
func Pairs(list [][2]int) []matrix.Pair {
	pairs := make([]matrix.Pair, len(list))
	for at, e := range list {
		pairs[at] = matrix.NewPair(e[0], e[1])
	}
	return matrix.SortPairs(pairs)
}

// Listed turns pairs into the form that a Spec holds.
func Listed(pairs []matrix.Pair) [][2]int {
	list := make([][2]int, len(pairs))
	for at, e := range pairs {
		list[at] = [2]int{e.I, e.J}
	}
	return list
}

// Allowed returns the pairs that are not forbidden.
func (l *Set) Allowed() matrix.PairSet {
	var allowed matrix.PairSet
	if !l.isListed {
		allowed = matrix.AllPairs(l.P)
	} else {
		allowed = matrix.NewPairSet(l.P)
		allowed.Add(l.listed...)
	}
	allowed.Remove(l.forbidden...)
	return allowed
}

// Free returns the pairs that are neither required nor forbidden.
func (l *Set) Free() matrix.PairSet {
	free := l.Allowed()
	free.Remove(l.Required...)
	return free
}

// AllowedCandidates lists the pairs that Candidates, Require and Forbid allow together, in order.
func (l *Set) AllowedCandidates() []matrix.Pair {
	return slices.DeleteFunc(slices.Clone(l.listed), func(e matrix.Pair) bool { return lists(l.forbidden, e) })
}

// ForbiddenPartners lists, for each vertex, the others to which Forbid or Candidates deny it an edge.
// With Candidates, that takes as much memory as a p×p matrix.
func (l *Set) ForbiddenPartners() [][]int {
	partners := make([][]int, l.P)
	forbid := func(e matrix.Pair) {
		partners[e.I] = append(partners[e.I], e.J)
		partners[e.J] = append(partners[e.J], e.I)
	}
	if l.Candidates == nil {
		for _, e := range l.forbidden {
			forbid(e)
		}
		return partners
	}
	allowed := l.AllowedCandidates()
	for i := range l.P {
		for j := i + 1; j < l.P; j++ {
			if e := (matrix.Pair{I: i, J: j}); len(allowed) > 0 && allowed[0] == e {
				allowed = allowed[1:]
			} else {
				forbid(e)
			}
		}
	}
	return partners
}

// Admits reports whether a graph, which lists no pair twice, obeys every constraint.
func (l *Set) Admits(graph []matrix.Pair) bool {
	tally, ok := l.TallyOf(graph)
	if !ok || !tally.Complete() {
		return false
	}
	required := 0
	for _, e := range graph {
		if !l.IsAllowed(e) {
			return false
		}
		if l.IsRequired(e) {
			required++
		}
	}
	return required == len(l.Required)
}

// Acyclic reports whether the budget or the constraint of a tree leaves no room for a cycle.
func (l *Set) Acyclic() bool { return l.Tree || l.MaxEdges < 3 }

// IsRequired reports whether every graph must have the edge.
func (l *Set) IsRequired(e matrix.Pair) bool { return lists(l.Required, e) }

// IsAllowed reports whether a pair is not forbidden.
func (l *Set) IsAllowed(e matrix.Pair) bool {
	return !lists(l.forbidden, e) && (!l.isListed || lists(l.listed[l.starts[e.I]:l.starts[e.I+1]], e))
}

func startsOf(sorted []matrix.Pair, vertices int) []int {
	starts, at := make([]int, vertices+1), 0
	for i := range starts {
		for at < len(sorted) && sorted[at].I < i {
			at++
		}
		starts[i] = at
	}
	return starts
}

func lists(sorted []matrix.Pair, e matrix.Pair) bool {
	_, found := slices.BinarySearchFunc(sorted, e, matrix.Pair.Compare)
	return found
}

// IsBudgetSpent reports whether the required edges leave room for no other.
func (l *Set) IsBudgetSpent() bool { return len(l.Required) == l.MaxEdges }
