package search

import (
	"context"

	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// RefitWithoutEach returns by how much the objective rises when each edge alone is dropped and the rest refitted.
func RefitWithoutEach(ctx context.Context, p *problem.Problem, best problem.Estimate) ([]float64, error) {
	s := &Searcher{ctx: ctx, problem: p, Rows: fit.NewRowSolver(p, 1)}
	s.Rows.Restart(best.Theta)
	rises := make([]float64, len(best.Theta.Edges))
	for at, e := range best.Theta.Edges {
		s.Rows.Drop(e.Pair)
		without, err := s.estimate(dropCostTolerance)
		if err != nil {
			return nil, err
		}
		rises[at] = max(0, without.Objective-best.Objective)
		s.Rows.Add(e)
	}
	return rises, nil
}
