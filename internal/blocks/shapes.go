package blocks

import (
	"math"
	"math/bits"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
)

// adjacency holds each vertex's neighbours as bits.
type adjacency [MostEdges]uint16

// shapes is the state of the search over the graphs on one set of vertices.
type shapes struct {
	spanned       float64
	stamp         int
	chosenAt      [MostEdges + 1]int
	stamps        [1 << MostEdges]int
	gains         [1 << MostEdges]float64
	small, factor [MostEdges * MostEdges]float64
	// mostEdges is the largest number of edges with which even the complete graph's gain would be reported.
	mostEdges int
}

// shapeAll reports the blocks on exactly the chosen vertices.
func (s *search) shapeAll(spanned float64) {
	m := len(s.vertices)
	s.spanned, s.mostEdges = spanned, 0
	for e := m; e < len(s.least) && e <= matrix.CountPairs(m); e++ {
		if s.subsetGain(1<<m-1)-spanned-s.price*float64(e) > s.least[e] {
			s.mostEdges = e
		}
	}
	s.shape(m-1, adjacency{}, adjacency{}, 0, 0)
}

// reportable reports whether a block with at least so many edges and at most this gain could be reported.
func (s *search) reportable(edges int, gain float64) bool {
	for e := edges; e <= s.mostEdges; e++ {
		if gain-s.spanned-s.price*float64(e) > s.least[e] {
			return true
		}
	}
	return false
}

// shape chooses vertex v's edges to earlier vertices, for v from the last down. Eliminating in that order makes a
// chordal cover of the graph, in which `filled` are the extra edges. Its gain, so far `gain`, bounds the graph's.
func (s *search) shape(v int, graph, filled adjacency, edges int, gain float64) {
	if v == 0 {
		s.finish(graph, filled, edges, gain)
		return
	}
	earlier, missing := uint16(1)<<v-1, 0
	var short uint16 // the earlier vertices that still need an edge
	for w := range v {
		if degree := bits.OnesCount16(graph[w]); degree < 2 {
			missing, short = missing+2-degree, short|1<<w
		}
	}
	rest, alone := s.subsetGain(uint(earlier)), s.subsetGain(uint(earlier)|1<<v)
	for count := max(0, 2-bits.OnesCount16(graph[v])); count <= v && edges+count+max(0, missing-count+1)/2 <= s.mostEdges && !s.spent(); count++ {
		if !s.reportable(max(len(s.vertices), edges+count+max(0, missing-count+1)/2), gain+alone) {
			break
		}
		for own := uint16(1)<<count - 1; own <= earlier; own = nextSubset(own) {
			s.work += 12
			parents := own | filled[v]
			atLeast := max(len(s.vertices), edges+count+(missing-bits.OnesCount16(own&short)+1)/2)
			// Without a parent, v and what hangs on it would be cut off from the earlier vertices.
			// With just one, that one would be a cut vertex.
			if atLeast > s.mostEdges || bits.OnesCount16(parents) < min(v, 2) {
				continue
			}
			next := gain + s.subsetGain(uint(parents)|1<<v) - s.subsetGain(uint(parents))
			if !s.reportable(atLeast, next+rest) {
				continue
			}
			grown, refilled := graph, filled
			grown[v] |= own
			for left := own; left != 0; left &= left - 1 {
				grown[bits.TrailingZeros16(left)] |= 1 << v
			}
			highest := bits.Len16(parents) - 1
			refilled[highest] |= parents &^ (1 << highest)
			s.shape(v-1, grown, refilled, edges+count, next)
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

// finish reports a complete graph if its own gain is enough. A graph with a cut vertex may be reported too, which is harmless.
func (s *search) finish(graph, filled adjacency, edges int, gain float64) {
	m := len(s.vertices)
	if edges < m || bits.OnesCount16(graph[0]) < 2 {
		return
	}
	least := s.least[edges] + s.spanned + s.price*float64(edges)
	for v := range m {
		if filled[v]&^graph[v] != 0 && gain > least {
			gain = min(gain, s.complete(graph, least))
			break
		}
	}
	if gain <= least {
		return
	}
	b := block{vertices: slices.Clone(s.vertices), gain: gain, excess: gain - s.spanned - s.price*float64(edges)}
	for v := range m {
		for w := range v {
			if graph[v]>>w&1 == 1 {
				b.edges = append(b.edges, matrix.Pair{I: s.vertices[w], J: s.vertices[v]})
			}
		}
	}
	s.report(b)
}

// complete raises the determinant of a matrix that equals S on the graph, one row at a time. Every step bounds the gain,
// so it stops once that is down to `least`, or has stopped falling.
func (s *search) complete(graph adjacency, least float64) float64 {
	m := len(s.vertices)
	var w [MostEdges * MostEdges]float64
	for a, v := range s.vertices {
		for b, u := range s.vertices {
			w[a*m+b] = s.r.At(v, u)
		}
	}
	gain := math.Inf(1)
	for range 5000 {
		for a := range m {
			s.completeRow(w[:], a, graph[a])
		}
		before := gain
		if gain = s.smallGain(w[:], m); gain <= least || !(before-gain > 1e-14) {
			break
		}
	}
	return gain
}

func (s *search) completeRow(w []float64, a int, neighbours uint16) {
	m := len(s.vertices)
	var members [MostEdges]int
	var beta [MostEdges]float64
	d := 0
	for left := neighbours; left != 0; left, d = left&(left-1), d+1 {
		members[d] = bits.TrailingZeros16(left)
	}
	for x, b := range members[:d] {
		for y, c := range members[:x+1] {
			s.small[x*d+y] = w[b*m+c]
		}
		beta[x] = w[a*m+b]
	}
	if s.work += 60 + 3*m*d; !matrix.FactorSmall(s.factor[:], s.small[:], d, 0) {
		return
	}
	matrix.SolveSmall(s.factor[:], beta[:d])
	for c := range m {
		if c != a && neighbours>>c&1 == 0 {
			sum := 0.0
			for x, b := range members[:d] {
				sum += beta[x] * w[b*m+c]
			}
			w[a*m+c], w[c*m+a] = sum, sum
		}
	}
}
