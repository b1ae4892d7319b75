package blocks

import (
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
)

// pack assembles every set of listed blocks that fits the budget and could still reach the threshold.
func (s *search) pack(listed, chosen []block, room int, excess float64) {
	for at, b := range listed {
		left := room - len(b.edges)
		s.work += itemWork
		if left < 0 || s.base+excess+b.excess+s.spare[left] <= s.threshold || s.spent() {
			continue
		}
		next := append(slices.Clip(chosen), b)
		if len(next) > 1 {
			s.assemble(next)
		}
		if left >= triangle {
			s.pack(listed[at+1:], next, left, excess+b.excess)
		}
	}
}

// assemble visits the graphs above the threshold that consist of the chosen blocks and of bridges.
// It does nothing if the blocks form a cycle among themselves, since they would then be one block.
func (s *search) assemble(chosen []block) {
	var graph []matrix.Pair
	gain := 0.0
	forest := matrix.NewForest(s.r.N)
	for _, b := range chosen {
		for _, v := range b.vertices[1:] {
			if !forest.Join(matrix.NewPair(b.vertices[0], v)) {
				return
			}
		}
		gain += b.gain
		graph = append(graph, b.edges...)
	}
	if gain+s.bestBridges(graph, s.tree) <= s.threshold {
		return
	}
	if s.pairs == nil {
		for e := range matrix.AllPairs(s.r.N).All() {
			s.pairs = append(s.pairs, matrix.Entry{Pair: e, Value: s.pairGain(e.I, e.J)})
		}
		matrix.SortDescending(s.pairs)
	}
	s.addBridges(graph, gain, s.pairs)
}

func (s *search) forestOf(graph []matrix.Pair) matrix.Forest {
	s.work += forestWork(s.r.N)
	forest := matrix.NewForest(s.r.N)
	for _, e := range graph {
		forest.Join(e)
	}
	return forest
}

// bestBridges is the most that the remaining budget can gain from candidates that close no cycle.
// The candidates must be sorted by descending gain.
func (s *search) bestBridges(graph []matrix.Pair, candidates []matrix.Entry) (gain float64) {
	forest := s.forestOf(graph)
	room := s.k - len(graph)
	for at := 0; room > 0 && at < len(candidates); at++ {
		s.work += itemWork
		if forest.Join(candidates[at].Pair) {
			gain += candidates[at].Value
			room--
		}
	}
	return gain
}

// addBridges extends a graph by candidates in every way that passes the threshold, the best way first.
func (s *search) addBridges(graph []matrix.Pair, gain float64, candidates []matrix.Entry) {
	forest := s.forestOf(graph)
	for at, e := range candidates {
		if len(graph) == s.k || s.spent() {
			break
		}
		if forest.Root(e.I) == forest.Root(e.J) {
			continue
		}
		if gain+s.bestBridges(graph, candidates[at:]) <= s.threshold {
			break
		}
		s.addBridges(append(slices.Clip(graph), e.Pair), gain+e.Value, candidates[at+1:])
	}
	if gain <= s.threshold || s.spent() {
		return
	}
	named := make([]matrix.Pair, len(graph))
	for at, e := range graph {
		named[at] = matrix.NewPair(s.order[e.I], s.order[e.J])
	}
	s.raise(s.visit(matrix.SortPairs(named), gain))
}
