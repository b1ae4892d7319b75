package precision

import (
	"context"

	"github.com/thetacut/thetacut/certificate"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/bound/completion"
	"github.com/thetacut/thetacut/precision/internal/bound/dense"
	"github.com/thetacut/thetacut/precision/internal/bound/schedule"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

func begin(ctx context.Context, given Problem, settings Settings) (*problem.Problem, *schedule.Proof, error) {
	p, err := prepare(given, settings)
	if err != nil {
		return nil, nil, err
	}
	best, err := newFinder(ctx, ctx, p, settings).find()
	return p, schedule.NewProof(p, best, nil, settings.limits()), explain(err)
}

// ProveBy is Solve with one argument alone.
func ProveBy(ctx context.Context, argument bound.Bound, given Problem, settings Settings, work int) (*Result, error) {
	p, state, err := begin(ctx, given, settings)
	if err == nil && argument.Applies(bound.ShapeOf(p)) {
		err = state.Try(ctx, argument, bound.Budget{Goal: bound.NewGoal(p, settings.Gap), Work: work, Threads: 1})
	}
	if err != nil {
		return nil, err
	}
	return newResult(p, state), nil
}

// BaseMatrixClaims returns every claim that rests on base matrices as the solver reckons it, and the problem as the
// verifier takes it.
func BaseMatrixClaims(ctx context.Context, given Problem, settings Settings,
	work int) ([]bound.Claim, *proof.Certificate, error) {
	p, state, err := begin(ctx, given, settings)
	if err != nil {
		return nil, nil, err
	}
	budget := bound.Budget{Goal: bound.NewGoal(p, settings.Gap), Work: work, Threads: 1}
	claims := completion.Search(ctx, p, state.Incumbent, budget).Claims
	if p.Gamma == 0 {
		return claims, state.Certificate, nil
	}
	outcome, err := dense.Bound{}.Prove(ctx, p, state.Incumbent, budget)
	return append(claims, outcome.Claims...), state.Certificate, err
}

// Proven returns all that the verifier makes of a result's proof, which may be more than the result claims.
func (r *Result) Proven(ctx context.Context) (float64, error) {
	return certificate.Proven(ctx, r.certificate)
}

// LimitReaching lowers MostReaching for one covariance.
func (c *Covariance) LimitReaching(most int) { c.scanned = &scannedPairs{mostReaching: most} }

// Certificate returns the result's own, which a test may edit.
func (r *Result) Certificate() *proof.Certificate { return r.certificate }
