package blocks

import (
	"math"
	"math/bits"

	"github.com/thetacut/thetacut/internal/matrix"
)

// regression is one vertex regressed on its neighbours.
type regression struct {
	neighbours [MostEdges]int
	beta       [MostEdges]float64
	degree     int
}

// regress returns the variance that vertex a keeps given its neighbours, and leaves the coefficients in s.regression.
func (s *search) regress(w *completion, a int, neighbours uint16) float64 {
	m := len(s.members)
	r := &s.regression
	d := 0
	for left := neighbours; left != 0; left, d = left&(left-1), d+1 {
		r.neighbours[d] = bits.TrailingZeros16(left)
	}
	r.degree = d
	s.work += regressionWork(d)
	if d == 2 { // by far the most common
		b, c := r.neighbours[0], r.neighbours[1]
		ab := w[a*m+b]
		ac := w[a*m+c]
		bc := w[b*m+c]
		scale := 1 / (1 - bc*bc)
		r.beta[0] = (ab - ac*bc) * scale
		r.beta[1] = (ac - ab*bc) * scale
		return max(0, 1-r.beta[0]*ab-r.beta[1]*ac)
	}
	for x, b := range r.neighbours[:d] {
		for y, c := range r.neighbours[:x+1] {
			s.small[x*d+y] = w[b*m+c]
		}
		r.beta[x] = w[a*m+b]
	}
	if !matrix.FactorSmall(s.factor[:], s.small[:], d, 0) {
		s.leastPivot = 0
		return 0
	}
	matrix.SolveSmall(s.factor[:], r.beta[:d])
	variance := 1.0
	for x, b := range r.neighbours[:d] {
		variance -= r.beta[x] * w[a*m+b]
	}
	return max(0, variance)
}

// sweep raises the determinant, by making each vertex from `first` on independent of the rest given its neighbours.
func (s *search) sweep(w *completion, graph adjacency, first int) {
	m, r := len(s.members), &s.regression
	for a := first; a < m; a++ {
		s.regress(w, a, graph[a])
		s.work += rowWork(m, r.degree)
		for others := (uint16(1)<<m - 1) &^ graph[a] &^ (1 << a); others != 0; others &= others - 1 {
			c := bits.TrailingZeros16(others)
			sum := 0.0
			for x, b := range r.neighbours[:r.degree] {
				sum += r.beta[x] * w[b*m+c]
			}
			w[a*m+c], w[c*m+a] = sum, sum
		}
	}
}

// gains returns −log det of a completion, with and without vertex v, or +Inf if it is not positive definite.
func (s *search) gains(w *completion, v int) (with, without float64) {
	m := len(s.members)
	s.work += determinantWork(m)
	rest := s.factor[:m*m]
	determinant := 1.0
	copy(rest, w[:])
	// Vertex v changes places with vertex 0, which is eliminated last.
	for c := range m {
		rest[v*m+c], rest[c] = rest[c], rest[v*m+c]
	}
	for c := range m {
		rest[c*m+v], rest[c*m] = rest[c*m], rest[c*m+v]
	}
	for last := m - 1; last > 0; last-- {
		row := rest[last*m : last*m+last+1]
		determinant *= row[last]
		if !(row[last] > 0) {
			return math.Inf(1), math.Inf(1)
		}
		inverse := 1 / row[last]
		for i, entry := range row[:last] {
			ratio := entry * inverse
			target := rest[i*m : i*m+i+1]
			for j := range target {
				target[j] -= ratio * row[j]
			}
		}
	}
	return -math.Log(determinant * max(0, rest[0])), -math.Log(determinant)
}
