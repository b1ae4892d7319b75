package blockenum

import (
	"math"
	"math/bits"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
)

// partialGraph is a graph on a set of vertices,
// in which the edges of the first few are decided and all others may exist. Its matrix equals the correlations on all
// those edges, so its −log det bounds the gain of every graph that can follow.
type partialGraph struct {
	size, edges int
	neighbours  [MostEdges]uint
	z           [MostEdges][MostEdges]float64
}

// shaper lists the blocks on one set of vertices.
type shaper struct {
	*enumeration
	set      []int
	spanned  float64
	partials []partialGraph
	factor   [MostEdges * MostEdges]float64
	members  [MostEdges]int
}

func (c *enumeration) listShapes(set []int, spanned float64) {
	s := &c.shaper
	s.enumeration = c
	s.set = set
	s.spanned = spanned
	s.partials = matrix.Resize(s.partials, len(set)+1)
	d := &s.partials[0]
	*d = partialGraph{size: len(set)}
	for a, i := range set {
		for b, j := range set {
			d.z[a][b] = c.r.At(i, j)
		}
	}
	s.decide(0)
}

// passes reports whether a block of at least so many edges, and at most this gain, could have the excess needed.
func (s *shaper) passes(edges int, gain float64) bool {
	for e := max(edges, len(s.set)); e < len(s.needs); e++ {
		if gain-s.Lambda*float64(e)-s.spanned > s.needs[e] {
			return true
		}
	}
	return false
}

// factorize returns −log det of the partial graph among some vertices, and −log of the variance that they leave of v.
func (s *shaper) factorize(d *partialGraph, among uint, v int) (theirs, own float64) {
	n := 0
	for ; among != 0; among, n = among&(among-1), n+1 {
		s.members[n] = bits.TrailingZeros(among)
	}
	s.members[n], n = v, n+1
	for a, i := range s.members[:n] {
		for b, j := range s.members[:a+1] {
			s.factor[a*n+b] = d.z[i][j]
		}
	}
	s.spend(factorWork(n))
	if !matrix.FactorSmall(s.factor[:], s.factor[:], n, 0) {
		return math.Inf(1), math.Inf(1)
	}
	product := 1.0
	for a := range n - 1 {
		product *= s.factor[a*n+a]
	}
	return 2 * math.Log(product), 2 * math.Log(s.factor[n*n-1])
}

// complete makes each of the first `count` vertices, from the last down, independent of the rest given its neighbours.
func (s *shaper) complete(d *partialGraph, count int) {
	for v := count - 1; v >= 0; v-- {
		if _, own := s.factorize(d, d.neighbours[v], v); math.IsInf(own, 1) {
			continue
		}
		n := bits.OnesCount(d.neighbours[v]) + 1
		var beta [MostEdges]float64
		for a := n - 2; a >= 0; a-- {
			beta[a] = s.factor[(n-1)*n+a]
			for b := a + 1; b < n-1; b++ {
				beta[a] -= s.factor[b*n+a] * beta[b]
			}
			beta[a] *= s.factor[a*n+a]
		}
		for w := range d.size {
			if w != v && d.neighbours[v]>>w&1 == 0 {
				implied := 0.0
				for a, i := range s.members[:n-1] {
					implied += beta[a] * d.z[i][w]
				}
				d.z[v][w], d.z[w][v] = implied, implied
			}
		}
	}
}

// decide tries every set of edges from v to the later vertices.
func (s *shaper) decide(v int) {
	d := &s.partials[v]
	all := uint(1)<<d.size - 1
	if v == d.size-1 {
		s.conclude(d)
		return
	}
	others, own := s.factorize(d, all&^(1<<v), v)
	later := all >> (v + 1) << (v + 1)
	lacking := 0
	short := uint(0)
	for w := v + 1; w < d.size; w++ {
		if degree := bits.OnesCount(d.neighbours[w]); degree < 2 {
			lacking = lacking + 2 - degree
			short = short | 1<<w
		}
	}
	if !s.passes(d.edges+(lacking+1)/2, others+own) {
		return
	}
	exits := d.exits(v) & later
	s.spend(subsetWork << (d.size - v))
	for chosen := uint(0); chosen <= later && s.err == nil; chosen += 1 << (v + 1) {
		edges := d.edges + bits.OnesCount(chosen)
		fewest := edges + (lacking-bits.OnesCount(chosen&short)+1)/2
		// In a block, v has two neighbours, and no single later vertex parts it from the others.
		if fewest >= len(s.needs) || bits.OnesCount(d.neighbours[v]|chosen) < 2 ||
			bits.OnesCount(exits|chosen) < min(2, d.size-1-v) {
			continue
		}
		if _, kept := s.factorize(d, d.neighbours[v]|chosen, v); s.passes(fewest, others+kept) {
			next := &s.partials[v+1]
			*next = *d
			next.edges = edges
			next.neighbours[v] = d.neighbours[v] | chosen
			for w := v + 1; w < d.size; w++ {
				next.neighbours[w] |= chosen >> w & 1 << v
			}
			s.complete(next, v+1)
			s.decide(v + 1)
		}
	}
}

// exits returns the vertices that v reaches by paths through earlier ones.
func (d *partialGraph) exits(v int) uint {
	reached, visited := d.neighbours[v], uint(0)
	for open := reached; open != 0; open = reached & (1<<v - 1) &^ visited {
		w := bits.TrailingZeros(open)
		reached = reached | d.neighbours[w]
		visited = visited | 1<<w
	}
	return reached
}

// conclude tightens a whole graph's bound until it fails or stops falling.
func (s *shaper) conclude(d *partialGraph) {
	last := d.size - 1
	gain := math.Inf(1)
	if bits.OnesCount(d.neighbours[last]) < 2 {
		return
	}
	// The gain is an upper bound after any sweep, so stopping early only lists a block too many.
	const rounding, mostSweeps = 1e-15, 20_000
	for sweep := 0; sweep < mostSweeps && s.err == nil; sweep++ {
		s.complete(d, d.size)
		others, own := s.factorize(d, 1<<last-1, last)
		fell := gain - (others + own)
		gain = min(gain, others+own)
		if !s.passes(d.edges, gain) {
			return
		}
		if !(fell > rounding) {
			break
		}
	}
	b := block{vertices: slices.Clone(s.set), gain: gain, excess: gain - s.Lambda*float64(d.edges) - s.spanned}
	for a, i := range s.set {
		for at, j := range s.set[:a] {
			if d.neighbours[a]>>at&1 == 1 {
				b.edges = append(b.edges, matrix.NewPair(i, j))
			}
		}
	}
	if s.spend(blockWork) {
		s.keep(b)
	}
}
