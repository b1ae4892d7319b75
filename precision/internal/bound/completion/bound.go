package completion

import (
	"context"
	"math"

	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Bound implements bound.Bound.
type Bound struct{}

// Applies checks only the size, since the argument holds under any regularizer or none.
func (Bound) Applies(s bound.Shape) bool { return s.Variables <= MostVariables }

func isAffordable(s bound.Shape, budget bound.Budget) bool {
	steps := fewestSteps
	if s.Ridge && s.Edges > s.Variables {
		steps = stepsToBeatDense
	}
	return budget.Work >= steps*stepWork(s.Variables)
}

// Memory is 0 for a problem on which Prove would not start.
func (Bound) Memory(s bound.Shape, budget bound.Budget) float64 {
	affordable := isAffordable(s, budget)
	switch {
	case affordable && budget.Timed:
		return s.Matrices(timedMatrices) + mostTreeBytes
	case affordable || s.Unregularized || s.Variables <= mostForAnyBound:
		return s.Matrices(firstMatrices) + min(mostTreeBytes, s.Matrices(float64(budget.Work/stepWork(s.Variables))))
	}
	return 0
}

func isWorthwhile(p *problem.Problem, incumbent bound.Incumbent, budget bound.Budget) bool {
	switch {
	case incumbent.Kind == proof.BestForest: // there are no cycles to correct for
		return false
	case !math.IsInf(incumbent.LowerBound, -1):
		return isAffordable(bound.ShapeOf(p), budget)
	case p.None():
		return rankAllows(p, p.Covariance.N-1)
	}
	return p.S.N <= mostForAnyBound
}

// Prove makes a claim for each form of the argument that it finds.
func (Bound) Prove(ctx context.Context, p *problem.Problem, incumbent bound.Incumbent,
	budget bound.Budget) (bound.Outcome, error) {
	if !isWorthwhile(p, incumbent, budget) || ctx.Err() != nil {
		return bound.Outcome{Best: incumbent.Best}, nil //nolint:nilerr // the caller reports an interruption
	}
	return Search(ctx, p, incumbent, budget), nil
}
