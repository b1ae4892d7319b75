package blocks

import "math"

// level is what the search knows about the later variables once some vertices are chosen.
type level struct {
	column, variance, attach, shared []float64
}

type scratch struct {
	levels   []level
	vertices []int
	// beyondHead counts those that are not among the first k variables.
	beyondHead int
	shapes
	regression regression
}

// enumerate reports every block whose excess is above what `least` asks of its size.
func (s *search) enumerate() {
	p := s.r.N
	s.levels = make([]level, s.k+2)
	for at := range s.levels {
		s.levels[at] = level{make([]float64, p), make([]float64, p), make([]float64, p), make([]float64, p)}
	}
	for v := range p {
		s.levels[0].variance[v] = 1
	}
	if len(s.least) > triangle {
		s.extend(0, 0, 0)
	}
}

// needed is the least value of gain − M − λ·vertices with which a block on so many vertices can be reported.
func (s *search) needed(vertices int) float64 {
	least := math.Inf(1)
	for e := max(triangle, vertices); e < len(s.least); e++ {
		least = min(least, s.least[e]+s.lambda*float64(e-vertices))
	}
	return least
}

// extend adds each variable from `first` on to the chosen vertices, whose complete graph gains `gain`
// and whose spanning tree under b weighs `spanned`.
func (s *search) extend(first int, gain, spanned float64) {
	const collinear = 1e-9 // a smaller conditional variance ends the search at once
	depth, beyondHead := len(s.vertices), s.beyondHead
	here := &s.levels[depth]
	for v := first; v < s.r.N && !s.spent(); v++ {
		s.leastPivot = min(s.leastPivot, here.variance[v])
		if !(here.variance[v] > collinear) {
			s.work, s.limit = 0, -1
			return
		}
		nextGain := gain - math.Log(here.variance[v])
		nextSpanned := spanned + here.attach[v]
		value := nextGain - nextSpanned - s.lambda*float64(depth+1)
		s.vertices = append(s.vertices, v)
		if v >= s.k {
			s.beyondHead++
		}
		s.work += vertexWork
		if depth >= 2 && value > s.needed(depth+1) {
			s.shapeAll(nextGain, nextSpanned)
		}
		if depth+2 < len(s.least) && s.mayGrow(v+1, value) && s.canGrow(v, value) {
			s.condition(v)
			s.extend(v+1, nextGain, nextSpanned)
		}
		s.vertices = s.vertices[:depth]
		s.beyondHead = beyondHead
	}
}

// mayGrow reports whether adding variables from `first` on could give a block that is reported.
// It uses only the precomputed bounds.
func (s *search) mayGrow(first int, value float64) bool {
	depth := len(s.vertices)
	for more := 1; depth+more < len(s.least); more++ {
		if value+s.gainBounds.ahead[first][s.beyondHead][more] > s.needed(depth+more) {
			return true
		}
	}
	return false
}

// canGrow is a tighter and slower mayGrow for the variables after v.
// It also subtracts the weight that each adds to the spanning tree.
func (s *search) canGrow(v int, value float64) bool {
	depth := len(s.vertices)
	before := s.levels[depth-1].attach
	next := s.levels[depth].attach
	bottlenecks := s.bottleneck.Row(v)
	sharedBefore := s.levels[depth-1].shared
	shared := s.levels[depth].shared
	shares := s.gainBounds.shares.Row(v)
	var top [MostEdges + 1]float64
	best := top[:1+min(len(s.least)-1-depth, s.r.N-1-v)]
	for more := 1; more < len(best); more++ {
		best[more] = math.Inf(-1)
	}
	s.work += lookaheadWork(s.r.N-v, len(best))
	for w := v + 1; w < s.r.N; w++ {
		next[w] = max(before[w], bottlenecks[w])
		shared[w] = sharedBefore[w] + shares[w]
		for more := min(len(best)-1, w-v); more > 0; more-- {
			if rise := best[more-1] + s.gainBounds.gain(w, shared[w], more-1) - next[w] - s.lambda; rise > best[more] {
				best[more] = rise
			}
		}
	}
	for more := 1; more < len(best); more++ {
		if value+best[more] > s.needed(depth+more) {
			return true
		}
	}
	return false
}

// condition extends the Cholesky factor by the newest vertex, for all later variables.
func (s *search) condition(v int) {
	depth := len(s.vertices)
	before := &s.levels[depth-1]
	next := &s.levels[depth]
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
