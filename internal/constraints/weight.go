package constraints

import (
	"iter"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/roundoff"
)

// Multipliers are Lagrange multipliers on the constraints.
// Any valid multipliers make MaxWeight an upper bound, and good ones make it tight.
type Multipliers struct {
	Degree []float64 `json:"degree,omitempty"` // for each vertex, of either sign
	Square float64   `json:"square,omitempty"` // on the sum of squared degrees
	Hub    float64   `json:"hub,omitempty"`    // on the number of hubs
	Edge   float64   `json:"edge,omitempty"`   // on falling short of the least number of edges
}

// Valid reports whether the multipliers have the right length, signs and size for p vertices.
func (m Multipliers) Valid(p int) bool {
	// A multiplier that overflowed would make a region look empty.
	const most = 1e100
	moderate := !slices.ContainsFunc(append([]float64{m.Square, m.Hub, m.Edge}, m.Degree...), func(v float64) bool {
		return !(math.Abs(v) <= most)
	})
	return moderate && (len(m.Degree) == 0 || len(m.Degree) == p) && m.Square >= 0 && m.Hub >= 0 && m.Edge >= 0
}

// net returns an edge's weight after the multipliers.
func (m Multipliers) net(e matrix.Entry) float64 {
	if len(m.Degree) == 0 {
		return e.Value + m.Edge
	}
	return e.Value + m.Edge - m.Degree[e.I] - m.Degree[e.J]
}

// MaxWeight bounds the weight of every allowed graph that has all of some edges and otherwise only free pairs.
// It is -Inf if there is no such graph.
type MaxWeight struct {
	Weight float64
	// Chosen are the free pairs that the bound counts, with their net weights.
	Chosen []matrix.Entry

	multipliers       Multipliers
	tally             *Tally
	counted           float64 // the bound from counting edges, which a tree can improve on
	lastIn, firstLeft float64
}

// MaxWeight computes the bound. Without structural constraints, free need only yield its MaxEdges+1 heaviest pairs.
//
// For a graph z with degrees d, Σ weight·z = Σ (weight − μᵢ − μⱼ)·z + Σ μᵢdᵢ. The two sums are maximized apart,
// the first over edges and the second over degrees, each with its own constraints charged at their multipliers.
func (l *Set) MaxWeight(in []matrix.Entry, free iter.Seq[matrix.Entry], multipliers Multipliers) MaxWeight {
	none := MaxWeight{Weight: math.Inf(-1), counted: math.Inf(-1)}
	tally, ok := l.TallyOf(matrix.PairsOf(in))
	if !ok || l.MinEdges > l.MaxEdges {
		return none
	}
	budget := l.MaxEdges - len(in)
	openAt := make([]int, l.P)
	open := 0
	var heaviest []matrix.Entry
	lightestKept := math.Inf(-1)
	for e := range free {
		if !tally.CanAdd(e.Pair) {
			continue
		}
		openAt[e.I]++
		openAt[e.J]++
		open++
		e.Value = multipliers.net(e)
		if math.IsNaN(e.Value) {
			e.Value = math.Inf(1) // or it would drop out of the ranking
		}
		if e.Value > lightestKept {
			heaviest = append(heaviest, e)
		}
		// Cutting the list back whenever it has doubled keeps the time linear. A short one is not worth it.
		const shortList = 64
		if !l.Tree && len(heaviest) > 2*budget+shortList {
			heaviest = matrix.Largest(heaviest, budget+1)
			lightestKept = heaviest[budget].Value
		}
	}
	fixed, ok := l.degreeSide(tally.Degree, openAt, budget, multipliers)
	if !ok || len(in)+open < l.MinEdges {
		return none
	}
	for _, e := range in {
		fixed.add(multipliers.net(e))
	}
	c := MaxWeight{multipliers: multipliers, tally: tally}
	matrix.SortDescending(heaviest)
	c.count(fixed, heaviest, budget)
	if l.Tree {
		c.span(fixed, heaviest, matrix.PairsOf(in), l.P)
	}
	return c
}

// sum adds numbers and keeps what is needed to round the total upwards.
type sum struct {
	total, magnitude float64
	terms            int
}

func (s *sum) add(v float64) {
	s.total += v
	s.magnitude += math.Abs(v)
	s.terms++
}
func (s sum) above() float64 { return s.total + roundoff.OfSum(s.magnitude, s.terms) }

func (l *Set) degreeSide(degree, openAt []int, budget int, multipliers Multipliers) (sum, bool) {
	var s sum
	s.add(multipliers.Square * float64(l.SquareSum))
	s.add(multipliers.Hub * float64(l.HubCount))
	s.add(-multipliers.Edge * float64(l.MinEdges))
	if !l.Structural() && len(multipliers.Degree) == 0 {
		return s, true
	}
	missing := 0
	for i, have := range degree {
		mu, best := 0.0, math.Inf(-1)
		if len(multipliers.Degree) > 0 {
			mu = multipliers.Degree[i]
		}
		for d := max(have, l.LeastDegree[i]); d <= min(l.MostDegree[i], have+min(openAt[i], budget)); d++ {
			value := mu*float64(d) - multipliers.Square*float64(d*d)
			if d > l.HubAbove {
				value -= multipliers.Hub
			}
			best = max(best, value)
		}
		if math.IsInf(best, -1) {
			return s, false
		}
		missing += max(0, l.LeastDegree[i]-have)
		s.add(best)
		s.magnitude += math.Abs(mu) * float64(l.MostDegree[i])
	}
	return s, missing <= 2*budget
}

// count fills the budget with the heaviest pairs, which are sorted.
func (c *MaxWeight) count(s sum, heaviest []matrix.Entry, budget int) {
	taken := 0
	for ; taken < min(budget, len(heaviest)) && heaviest[taken].Value > 0; taken++ {
		s.add(heaviest[taken].Value)
	}
	if taken == budget && taken > 0 {
		c.lastIn = heaviest[taken-1].Value
	}
	if taken < len(heaviest) {
		c.firstLeft = max(0, heaviest[taken].Value)
	}
	c.Chosen = heaviest[:taken]
	c.counted = s.above()
	c.Weight = c.counted
}

// span bounds the weight by the heaviest spanning tree that has the edges `in`, by Kruskal's algorithm.
func (c *MaxWeight) span(s sum, heaviest []matrix.Entry, in []matrix.Pair, p int) {
	forest := matrix.NewForest(p)
	for _, e := range in {
		forest.Join(e)
	}
	c.Chosen = nil
	for _, e := range heaviest {
		if forest.Join(e.Pair) {
			c.Chosen = append(c.Chosen, e)
			s.add(e.Value)
		}
	}
	c.Weight = min(c.Weight, s.above())
	if len(in)+len(c.Chosen) < p-1 {
		c.Weight = math.Inf(-1)
	}
}

// With bounds the graphs that have the free pair e.
func (c *MaxWeight) With(e matrix.Entry) float64 {
	if math.IsInf(c.Weight, -1) || !c.tally.CanAdd(e.Pair) {
		return math.Inf(-1)
	}
	return min(c.Weight, c.counted-max(0, c.lastIn-c.multipliers.net(e)))
}

// Without bounds the graphs that lack the free pair e.
func (c *MaxWeight) Without(e matrix.Entry) float64 {
	if math.IsInf(c.Weight, -1) || !c.tally.CanAdd(e.Pair) {
		return c.Weight
	}
	return min(c.Weight, c.counted-max(0, c.multipliers.net(e)-c.firstLeft))
}

// Spread returns the most by which having one free pair of non-negative net weight lowers the bound,
// if the constraints do not bar that pair outright.
func (c *MaxWeight) Spread() float64 { return c.lastIn }
