package search

import (
	"math"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/precision/internal/feasible"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Constrained returns a good graph that obeys structural constraints, or feasible.ErrNone if none does.
//
// It takes the heaviest allowed graph under two weightings, and keeps the better. What a pair gains alone is exact
// for trees; what it gains in a regression is better for graphs with cycles.
func (s *Searcher) Constrained() (problem.Estimate, error) {
	allowed := s.problem.Constraints
	alone := s.gainsAlone()
	together := s.rankByRegression(regressionSteps(allowed.MaxEdges, allowed.P), 0)
	ranked := matrix.NewPairSet(allowed.P)
	ranked.Add(matrix.PairsOf(together)...)
	for _, e := range alone {
		if !ranked.Has(e.Pair) {
			together = append(together, matrix.Entry{Pair: e.Pair, Value: e.Value / unchosenDivisor})
		}
	}
	var best problem.Estimate
	for _, weights := range [][]matrix.Entry{alone, together} {
		graph, err := feasible.Heaviest(s.ctx, allowed, weights)
		if err != nil {
			return best, err
		}
		s.Rows.SetGraph(s.problem.Unfitted(graph))
		found, err := s.estimate(fairTolerance)
		if err != nil {
			return best, err
		}
		if best.Theta.Diagonal == nil || found.Objective < best.Objective {
			best = found
		}
	}
	return best, nil
}

// gainsAlone lists each vertex's most correlated free pairs, and a heaviest spanning tree,
// with what each would gain as the only edge.
func (s *Searcher) gainsAlone() []matrix.Entry {
	// HiGHS needs finite weights, even for duplicates.
	const mostExplained = 1 - 1e-12
	allowed, cov := s.problem.Constraints, s.problem.S
	gain := func(i, j int) float64 {
		return min(problem.PairGain(cov, i, j), -math.Log1p(-mostExplained))
	}
	free := allowed.Free()
	listed := []matrix.Entry(nil)
	list := func(i, j int) {
		if e := matrix.NewPair(i, j); free.Has(e) {
			free.Remove(e)
			listed = append(listed, matrix.Entry{Pair: e, Value: gain(i, j)})
		}
	}
	row := make([]float64, cov.N)
	for i := range cov.N {
		for j, v := range cov.Row(i) {
			row[j] = v*v/cov.At(j, j) + math.SmallestNonzeroFloat64
		}
		row[i] = 0
		for _, j := range kernels.Best(row, make([]int, sparePairs+2*allowed.LeastDegree[i]+2*allowed.MaxEdges/cov.N)) {
			list(i, j)
		}
	}
	for _, e := range matrix.HeaviestTree(cov.N, gain) {
		list(e.I, e.J)
	}
	return listed
}
