// Package full bounds an unregularized problem by the complete graph, which no other graph beats.
// That is the paper's Theorem 3 at R = 0, and needs an invertible covariance.
// It is weak, but beyond the sizes that dual completion takes it is the only bound for such a problem.
package full

import (
	"context"
	"math"

	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/bound/relax"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Bound implements bound.Bound.
type Bound struct{}

// Applies needs a problem without a regularizer. With one, the relaxation finds a better R.
func (Bound) Applies(s bound.Shape) bool { return s.Unregularized }

// Memory is 0, since S is factored in the place of W.
func (Bound) Memory(bound.Shape, bound.Budget) float64 { return 0 }

// Prove factors S.
func (Bound) Prove(ctx context.Context, p *problem.Problem, incumbent bound.Incumbent,
	_ bound.Budget) (bound.Outcome, error) {
	everyGraph := relax.Region{In: p.Constraints.Required, Free: p.Constraints.Free()}
	b := relax.NewSolver(ctx, incumbent.Rows()).Evaluate(&proof.Point{Zero: true}, everyGraph, math.Inf(-1))
	claim := bound.Claim{LowerBound: b.Value(), Kind: proof.FullModel,
		Evidence: proof.Evidence{Tree: []proof.Node{{Point: b.Point}}}}
	return bound.Outcome{Best: incumbent.Best, Claims: []bound.Claim{claim}, Stop: bound.ProblemSize}, nil
}
