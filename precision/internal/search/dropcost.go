package search

import (
	"context"
	"math"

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
	rows := &fit.RowSolver{Problem: p, W: p.S, Neighbours: make([][]fit.Neighbour, p.S.N), Diagonal: theta.Diagonal, Drift: make([]float64, p.S.N)}
	// Up to largestInverse variables W takes about a second. mostExplained keeps the cost of a duplicate finite.
	const largestInverse, mostExplained = 3000, 1 - 1e-9
	var w, scratch matrix.Dense
	if p.S.N <= largestInverse && factor.Inverse(theta, &w, &scratch) {
		rows.W = w
	}
	for _, e := range theta.Edges {
		rows.Neighbours[e.I] = append(rows.Neighbours[e.I], fit.Neighbour{To: e.J, Theta: e.Value})
		rows.Neighbours[e.J] = append(rows.Neighbours[e.J], fit.Neighbour{To: e.I, Theta: e.Value})
	}
	s := &scorer{rows: rows, neighbourhoods: make([]neighbourhood, p.S.N)}
	for i := range s.neighbourhoods {
		s.whiten(i)
	}
	rises := make([]float64, len(theta.Edges))
	for at, e := range theta.Edges {
		square := e.Value * e.Value
		share := square * s.varianceWithout(e.I, e.J) * s.varianceWithout(e.J, e.I)
		rises[at] = -math.Log1p(-min(share, mostExplained)) + square*p.Ridge(e.I, e.J)
	}
	return rises
}
