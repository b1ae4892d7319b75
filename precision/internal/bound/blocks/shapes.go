package blocks

import (
	"math"
	"math/bits"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
)

// adjacency holds each vertex's neighbours as bits.
type adjacency [MostEdges]uint16

// completion is a positive definite matrix that equals S on a graph, and so bounds its gain.
type completion [MostEdges * MostEdges]float64

// shapes is the state of the search over the graphs on one set of vertices.
type shapes struct {
	members       []int
	spanned       float64
	small, factor completion
	completions   [MostEdges]completion
	// mostEdges is the most edges that a reported block on these vertices can have,
	// even with the gain of the complete graph.
	mostEdges int
}

// shapeAll reports the blocks on exactly the chosen vertices, whose complete graph has this gain.
func (s *search) shapeAll(gain, spanned float64) {
	m := len(s.vertices)
	s.spanned = spanned
	s.mostEdges = 0
	s.members = append(s.members[:0], s.vertices...)
	slices.Reverse(s.members) // deciding the most predictable variables first prunes soonest
	for e := m; e < len(s.least) && e <= matrix.CountPairs(m); e++ {
		if gain-spanned-s.lambda*float64(e) > s.least[e] {
			s.mostEdges = e
		}
	}
	for a, v := range s.members {
		for b, w := range s.members {
			s.completions[m-1][a*m+b] = s.r.At(v, w)
		}
	}
	s.shape(m-1, adjacency{}, adjacency{}, 0)
}

// enough is the gain that a block with at least so many edges must pass to be reported.
func (s *search) enough(edges int) float64 {
	least := math.Inf(1)
	for e := max(edges, len(s.members)); e <= s.mostEdges; e++ {
		least = min(least, s.least[e]+s.spanned+s.lambda*float64(e))
	}
	return least
}

// shape chooses vertex v's edges to earlier vertices, for v from the last down. The completion of level v equals S
// on the edges so far and among the vertices up to v. `linked` joins those that a path through later ones connects.
func (s *search) shape(v int, graph, linked adjacency, edges int) {
	w := &s.completions[v]
	if v == 0 {
		s.finish(w, graph, edges)
		return
	}
	earlier := uint16(1)<<v - 1
	missing := 0
	var short uint16 // the earlier vertices that still need an edge
	for u := range v {
		if degree := bits.OnesCount16(graph[u]); degree < 2 {
			missing = missing + 2 - degree
			short = short | 1<<u
		}
	}
	gain, withoutV := s.gains(w, v)
	for count := max(0, 2-bits.OnesCount16(graph[v])); count <= v && !s.spent(); count++ {
		if !(gain > s.enough(edges+count+max(0, missing-count+1)/2)) {
			break
		}
		for own := uint16(1)<<count - 1; own <= earlier; own = nextSubset(own) {
			s.work += subsetWork
			reached := own | linked[v]
			atLeast := edges + count + (missing-bits.OnesCount16(own&short)+1)/2
			// The graph must be 2-connected, so v must reach two earlier vertices, directly or through later ones.
			if atLeast > s.mostEdges || bits.OnesCount16(reached) < min(v, 2) ||
				withoutV-math.Log(s.regress(w, v, graph[v]|own)) <= s.enough(atLeast) {
				continue
			}
			grown, relinked := graph, linked
			grown[v] |= own
			for left := own; left != 0; left &= left - 1 {
				grown[bits.TrailingZeros16(left)] |= 1 << v
			}
			highest := bits.Len16(reached) - 1
			relinked[highest] |= reached &^ (1 << highest)
			next := &s.completions[v-1]
			copy(next[:len(s.members)*len(s.members)], w[:])
			s.sweep(next, grown, v)
			s.shape(v-1, grown, relinked, edges+count)
		}
	}
}

// nextSubset returns the next larger number with as many bits.
func nextSubset(set uint16) uint16 {
	if set == 0 {
		return math.MaxUint16
	}
	carried := set + set&-set
	return carried | (set^carried)>>(2+bits.TrailingZeros16(set))
}

// finish reports a whole graph if its own gain is enough.
// A graph with a cut vertex may be reported too, which is harmless.
func (s *search) finish(w *completion, graph adjacency, edges int) {
	if edges < len(s.members) || bits.OnesCount16(graph[0]) < 2 {
		return
	}
	least := s.least[edges] + s.spanned + s.lambda*float64(edges)
	gain, _ := s.gains(w, 0)
	// The gain is an upper bound after any sweep, so stopping early only lists a block too many.
	const rounding, mostSweeps = 1e-14, 5000
	for sweeps, before := 0, math.Inf(1); gain > least && before-gain > rounding && sweeps < mostSweeps; sweeps++ {
		s.sweep(w, graph, 0)
		before = gain
		gain, _ = s.gains(w, 0)
	}
	if gain <= least {
		return
	}
	b := block{vertices: slices.Clone(s.members), gain: gain, excess: gain - s.spanned - s.lambda*float64(edges)}
	for v := range s.members {
		for u := range v {
			if graph[v]>>u&1 == 1 {
				b.edges = append(b.edges, matrix.Pair{I: s.members[u], J: s.members[v]})
			}
		}
	}
	s.report(b)
}
