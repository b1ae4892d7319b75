package blocks

import (
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
)

// prepare sets up the search, and returns the variables in the order in which it takes them.
func (s *search) prepare(covariance matrix.Dense) []int {
	p := covariance.N
	correlation := matrix.NewDense(p)
	for i := range p {
		for j := range i {
			correlation.Set(i, j, covariance.At(i, j)/math.Sqrt(covariance.At(i, i)*covariance.At(j, j)))
		}
		correlation.Set(i, i, 1)
	}
	order := lapack.PredictableFirst(correlation)
	s.r, s.explained = correlation.Sub(order), make([]float64, p)
	factor := s.r.Clone()
	_, definite := lapack.LogDetBelow(factor)
	for i := range s.explained {
		if s.explained[i] = math.Inf(1); definite {
			s.explained[i] = 1e-12 - 2*math.Log(factor.At(i, i))
		}
	}
	s.tree = matrix.HeaviestTree(p, func(i, j int) float64 {
		left := max(0, 1-s.r.At(i, j)*s.r.At(i, j))
		s.leastPivot = min(s.leastPivot, left)
		return -math.Log(max(left, 1e-300))
	})
	matrix.SortDescending(s.tree)
	if s.k > 0 && s.k <= len(s.tree) {
		s.price = s.tree[s.k-1].Value
	}
	// Joining the tree's edges from the heaviest down makes each the weakest on the paths that it opens.
	s.bridge = matrix.NewDense(p)
	forest := matrix.NewForest(p)
	for _, e := range s.tree {
		for i := 0; e.Value > s.price && i < p; i++ {
			for j := 0; forest.Root(i) == forest.Root(e.I) && j < p; j++ {
				if forest.Root(j) == forest.Root(e.J) {
					s.bridge.Set(i, j, e.Value-s.price)
				}
			}
		}
		forest.Join(e.Pair)
	}
	return order
}
