// Package blocks finds the best unregularized graph with few edges by an exhaustive search over 2-connected blocks,
// whose gains add up. The solver runs it, and the verifier runs it again. docs/bounds.md has the proof.
package blocks

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
)

// The largest problem that Search takes.
const MostEdges, mostVariables = 14, 300

// block is a 2-connected graph with a cycle.
type block struct {
	vertices []int
	edges    []matrix.Pair
	// gain is an upper bound that is tight to about 1e-12.
	gain, excess float64
}

type search struct {
	ctx  context.Context
	k    int
	r    matrix.Dense // correlations, with the variables in search order
	tree []matrix.Entry
	// price is λ, what the last edge of the best forest gains.
	price float64
	// bridge holds, for each pair, the most that a path between them gains above the price on its weakest edge.
	bridge matrix.Dense
	// explained bounds what each variable gains from all before it.
	explained []float64

	// A block with e edges is reported if its excess is above least[e].
	least  []float64
	report func(block)

	work, limit int
	leastPivot  float64
	scratch
}

// Answer is the outcome of a complete search.
type Answer struct {
	// Gain bounds p + Σ log Sᵢᵢ − f over all graphs of at most k edges, rounding included.
	Gain float64
	// Graph comes within rounding of Gain, or is nil if nothing beat the known gain.
	Graph []matrix.Pair
	Work  int
}

// Search looks for graphs that gain more than `known`. It reports false if ctx ended, if it ran out of work,
// or if some variables are so nearly collinear that rounding could matter.
func Search(ctx context.Context, covariance matrix.Dense, k int, known float64, work int) (Answer, bool) {
	if k > MostEdges || covariance.N > mostVariables {
		return Answer{}, false
	}
	s := &search{ctx: ctx, k: k, limit: work, leastPivot: 1}
	order := s.prepare(covariance)
	best, graph := s.fill(nil)
	if best < known {
		best, graph = known, nil
	}
	base := s.price * float64(k)
	for _, e := range s.tree {
		base += max(0, e.Value-s.price)
	}
	// spare[e] is the most excess that blocks with e edges in all can have.
	spare := s.spareExcess()
	var listed []block
	s.least = make([]float64, k+1)
	aim := func() {
		for e := range s.least {
			s.least[e] = best - base - spare[k-e]
		}
	}
	offer := func(chosen []block) {
		if gain, edges := s.fill(chosen); gain > best {
			best, graph = gain, edges
			aim()
		}
	}
	aim()
	s.report = func(b block) {
		if offer([]block{b}); len(b.edges) <= k-3 {
			listed = append(listed, b)
		}
	}
	s.enumerate()
	s.pack(listed, nil, k, spare, func() float64 { return best - base }, offer)
	for at, e := range graph {
		graph[at] = matrix.NewPair(order[e.I], order[e.J])
	}
	const smallestPivot = 1e-6
	rounding := 0x1p-50 * float64(k*k+1) / s.leastPivot
	return Answer{best + rounding, matrix.SortPairs(graph), s.work}, !s.spent() && s.leastPivot > smallestPivot
}

func (s *search) spent() bool { return s.work > s.limit || s.ctx.Err() != nil }

// spareExcess finds the best excess for each size of block that leaves room for another, and combines them.
func (s *search) spareExcess() []float64 {
	spare := make([]float64, s.k+1)
	s.least = make([]float64, max(0, s.k-2))
	s.report = func(b block) {
		for e := len(b.edges); e < len(s.least); e++ {
			s.least[e] = max(s.least[e], b.excess)
		}
	}
	s.enumerate()
	for e := range spare {
		for size := 3; size <= min(e, len(s.least)-1); size++ {
			spare[e] = max(spare[e], s.least[size]+spare[e-size])
		}
	}
	return spare
}

// pack offers every set of listed blocks that fits the budget and could still beat the best graph.
func (s *search) pack(listed, chosen []block, room int, spare []float64, needed func() float64, offer func([]block)) {
	excess := 0.0
	for _, b := range chosen {
		excess += b.excess
	}
	for at, b := range listed {
		left := room - len(b.edges)
		if s.work += 5; left < 0 || excess+b.excess+spare[left] <= needed() || s.spent() {
			continue
		}
		next := append(slices.Clip(chosen), b)
		if offer(next); left >= 3 {
			s.pack(listed[at+1:], next, left, spare, needed, offer)
		}
	}
}

// fill returns the best graph whose blocks with cycles are the chosen ones, or -Inf if they would merge.
func (s *search) fill(chosen []block) (gain float64, graph []matrix.Pair) {
	s.work += 200 + 4*s.r.N
	forest := matrix.NewForest(s.r.N)
	for _, b := range chosen {
		for _, v := range b.vertices[1:] {
			if !forest.Join(matrix.NewPair(b.vertices[0], v)) {
				return math.Inf(-1), nil
			}
		}
		gain, graph = gain+b.gain, append(graph, b.edges...)
	}
	for _, e := range s.tree {
		if len(graph) < s.k && forest.Join(e.Pair) {
			gain, graph = gain+e.Value, append(graph, e.Pair)
		}
	}
	return gain, graph
}
