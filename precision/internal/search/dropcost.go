package search

import (
	"context"
	"math"

	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/factor"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// RefitWithoutEach returns by how much the objective rises when each edge alone is dropped and the rest refitted.
func RefitWithoutEach(ctx context.Context, p *problem.Problem, best problem.Estimate) ([]float64, error) {
	// The error of an objective is about the square of this.
	const tolerance = 1e-4
	s := &Searcher{ctx: ctx, problem: p, Rows: fit.NewRowSolver(p, 1)}
	s.Rows.Restart(best.Theta)
	rises := make([]float64, len(best.Theta.Edges))
	for at, e := range best.Theta.Edges {
		s.Rows.Drop(e.Pair)
		without, err := s.estimate(tolerance)
		if err != nil {
			return nil, err
		}
		rises[at] = max(0, without.Objective-best.Objective)
		s.Rows.Add(e)
	}
	return rises, nil
}

// EstimateWithoutEach approximates those rises from each edge's two neighbourhoods in W, which is exact for an
// unregularized forest. Where W is too large to form, the noisier S stands in for it.
func EstimateWithoutEach(p *problem.Problem, theta matrix.Sparse) []float64 {
	// Up to largestInverse variables W takes about a second. mostExplained keeps the cost of a duplicate finite.
	const largestInverse, mostExplained = 3000, 1 - 1e-9
	fitted := p.Entries()
	var w, scratch matrix.Dense
	if len(theta.Diagonal) <= largestInverse && factor.Inverse(theta, &w, &scratch) {
		fitted = covariance.Dense{S: w}
	}
	graph := fit.Adjacency{Neighbours: make([][]fit.Neighbour, len(theta.Diagonal))}
	for _, e := range theta.Edges {
		graph.Add(e)
	}
	neighbourhoods := make([]neighbourhood, len(theta.Diagonal))
	for i, t := range theta.Diagonal {
		neighbourhoods[i].whiten(fitted.At, graph.Neighbours[i], t*p.Ridge(0, 1))
	}
	rises := make([]float64, len(theta.Edges))
	for at, e := range theta.Edges {
		square := e.Value * e.Value
		share := square * neighbourhoods[e.I].varianceWithout(e.J, square/theta.Diagonal[e.I]) *
			neighbourhoods[e.J].varianceWithout(e.I, square/theta.Diagonal[e.J])
		rises[at] = -math.Log1p(-min(share, mostExplained)) + square*p.Ridge(e.I, e.J)
	}
	return rises
}
