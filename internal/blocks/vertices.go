package blocks

import (
	"math"
	"math/bits"
)

// level is what the search knows about the later variables once some vertices are chosen.
type level struct {
	column, variance, attach []float64
}

type scratch struct {
	levels   []level
	vertices []int
	shapes
}

// enumerate reports every block whose excess is above what `least` asks of its size.
func (s *search) enumerate() {
	p := s.r.N
	s.levels = make([]level, s.k+2)
	for at := range s.levels {
		s.levels[at] = level{make([]float64, p), make([]float64, p), make([]float64, p)}
	}
	for v := range p {
		s.levels[0].variance[v] = 1
	}
	if len(s.least) > 3 {
		s.extend(0, 0, 0)
	}
}

// needed is the least value of gain − M − λ·vertices with which a block on so many vertices can be reported.
func (s *search) needed(vertices int) float64 {
	least := math.Inf(1)
	for e := max(3, vertices); e < len(s.least); e++ {
		least = min(least, s.least[e]+s.price*float64(e-vertices))
	}
	return least
}

// extend adds each variable from `first` on to the chosen vertices, whose complete graph gains `gain`
// and whose spanning tree under bridge weighs `spanned`.
func (s *search) extend(first int, gain, spanned float64) {
	depth := len(s.vertices)
	here := &s.levels[depth]
	for v := first; v < s.r.N && !s.spent(); v++ {
		if s.leastPivot = min(s.leastPivot, here.variance[v]); !(here.variance[v] > 1e-9) {
			s.work, s.limit = 0, -1
			return
		}
		nextGain, nextSpanned := gain-math.Log(here.variance[v]), spanned+here.attach[v]
		value := nextGain - nextSpanned - s.price*float64(depth+1)
		s.vertices, s.stamp = append(s.vertices, v), s.stamp+1
		s.chosenAt[depth+1] = s.stamp
		if s.work += 60; depth >= 2 && value > s.needed(depth+1) {
			s.shapeAll(nextSpanned)
		}
		if depth+2 < len(s.least) && s.canGrow(v, value) {
			s.condition(v)
			s.extend(v+1, nextGain, nextSpanned)
		}
		s.vertices = s.vertices[:depth]
	}
}

// canGrow reports whether later variables could lift the value enough. Each adds at most what all before it explain.
func (s *search) canGrow(v int, value float64) bool {
	depth := len(s.vertices)
	before, next, bridges := s.levels[depth-1].attach, s.levels[depth].attach, s.bridge.Row(v)
	var top [MostEdges]float64
	best := top[:min(len(s.least)-1-depth, s.r.N-1-v)]
	for at := range best {
		best[at] = math.Inf(-1)
	}
	s.work += 20 + 4*(s.r.N-v)
	for w := v + 1; w < s.r.N; w++ {
		next[w] = max(before[w], bridges[w])
		at, rise := len(best), s.explained[w]-next[w]-s.price
		for ; at > 0 && best[at-1] < rise; at-- {
			if at < len(best) {
				best[at] = best[at-1]
			}
		}
		if at < len(best) {
			best[at] = rise
		}
	}
	for more, rise := range best {
		if value += rise; value > s.needed(depth+more+1) {
			return true
		}
	}
	return false
}

// condition extends the Cholesky factor by the newest vertex, for all later variables.
func (s *search) condition(v int) {
	depth := len(s.vertices)
	before, next := &s.levels[depth-1], &s.levels[depth]
	column := next.column[v+1:]
	copy(column, s.r.Row(v)[v+1:])
	for _, earlier := range s.levels[1:depth] {
		for w, entry := range earlier.column[v+1:] {
			column[w] -= earlier.column[v] * entry
		}
	}
	scale := 1 / math.Sqrt(before.variance[v])
	for w := range column {
		column[w] *= scale
		next.variance[v+1+w] = before.variance[v+1+w] - column[w]*column[w]
	}
	s.work += (depth + 2) * len(column)
}

// subsetGain returns −log det of the correlations among a subset of the chosen vertices.
func (s *search) subsetGain(subset uint) float64 {
	// A gain stays good until the subset's last vertex is replaced.
	if stamp := s.chosenAt[bits.Len(subset)]; s.stamps[subset] != stamp {
		var members [MostEdges]int
		size := 0
		for left := subset; left != 0; left, size = left&(left-1), size+1 {
			members[size] = s.vertices[bits.TrailingZeros(left)]
		}
		for a, v := range members[:size] {
			for b, w := range members[:a+1] {
				s.small[a*size+b] = s.r.At(v, w)
			}
		}
		s.stamps[subset], s.gains[subset] = stamp, s.smallGain(s.small[:], size)
	}
	return s.gains[subset]
}

// smallGain returns −log det of a small matrix, or +Inf if it is not positive definite.
func (s *search) smallGain(a []float64, size int) float64 {
	s.work += 20 + size*size*size/6
	determinant, rest := 1.0, s.factor[:size*size]
	copy(rest, a)
	for last := size - 1; last >= 0; last-- {
		row := rest[last*size : last*size+last+1]
		if determinant *= row[last]; !(row[last] > 0) {
			return math.Inf(1)
		}
		inverse := 1 / row[last]
		for i, v := range row[:last] {
			ratio, target := v*inverse, rest[i*size:i*size+i+1]
			for j := range target {
				target[j] -= ratio * row[j]
			}
		}
	}
	return -math.Log(determinant)
}
