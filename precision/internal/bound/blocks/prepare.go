package blocks

import (
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

func (s *search) pairGain(i, j int) float64 {
	left := max(0, 1-s.r.At(i, j)*s.r.At(i, j))
	s.leastPivot = min(s.leastPivot, left)
	const tiny = 1e-300 // keeps it finite; such a pivot ends the search
	return -math.Log(max(left, tiny))
}

func (s *search) prepare(covariance matrix.Dense) {
	p := covariance.N
	correlation, _ := problem.Correlation(covariance)
	s.order = lapack.PredictableFirst(correlation)
	s.r = correlation.Sub(s.order)
	s.tree = matrix.HeaviestTree(p, s.pairGain)
	matrix.SortDescending(s.tree)
	if s.k > 0 && s.k <= len(s.tree) {
		s.lambda = max(s.lambda, s.tree[s.k-1].Value)
	}
	s.base = s.lambda * float64(s.k)
	for _, e := range s.tree {
		s.base += max(0, e.Value-s.lambda)
	}
	s.gainBounds = newGainBounds(s.r, s.k, s.lambda)
	// The edges are joined from the heaviest down, so each is the weakest on every path that it completes.
	s.bottleneck = matrix.NewDense(p)
	forest := matrix.NewForest(p)
	for _, e := range s.tree {
		for i := 0; e.Value > s.lambda && i < p; i++ {
			for j := 0; forest.Root(i) == forest.Root(e.I) && j < p; j++ {
				if forest.Root(j) == forest.Root(e.J) {
					s.bottleneck.Set(i, j, e.Value-s.lambda)
				}
			}
		}
		forest.Join(e.Pair)
	}
}
