package bound

import (
	"context"
	"math"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound/relax"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Fitter fits the single graphs that an argument cannot rule out, and keeps the best of them.
type Fitter struct {
	// Best starts as the incumbent's.
	Best    problem.Estimate
	ctx     context.Context
	problem *problem.Problem
	solver  *relax.Solver
}

// NewFitter borrows the incumbent's rows.
func NewFitter(ctx context.Context, p *problem.Problem, incumbent Incumbent) *Fitter {
	return &Fitter{Best: incumbent.Best, ctx: ctx, problem: p, solver: relax.NewSolver(ctx, incumbent.Rows())}
}

// FitAndBound fits a graph, and returns its dual point and the bound that this gives for that graph alone.
// The bound is +Inf if the graph is not allowed, and -Inf if it cannot be fitted.
func (f *Fitter) FitAndBound(graph []matrix.Pair) (*proof.Point, float64) {
	p := f.problem
	if !p.Constraints.Admits(graph) {
		return nil, math.Inf(1)
	}
	found, err := fit.Graph(f.ctx, p, fit.Auto, p.Unfitted(graph), fit.Exact)
	if err != nil {
		return nil, math.Inf(-1)
	}
	if found.Objective < f.Best.Objective {
		f.Best = found
	}
	onlyThis := relax.Region{In: graph, Free: matrix.NewPairSet(p.S.N)}
	b := f.solver.Evaluate(proof.FittedPoint(found.Theta), onlyThis, math.Inf(-1))
	return b.Point, b.Value()
}
