package baseline

import (
	"context"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/sparse"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// refitter fits graphs of one correlation matrix without shrinkage, each from the last.
// A very weak ridge ensures that an estimate exists.
type refitter struct{ rows *fit.RowSolver }

// newRefitter keeps s.
func newRefitter(s matrix.Dense, threads int) refitter {
	p := &problem.Problem{S: s, Penalty: problem.Penalty{Gamma: faintRidge, FreeDiagonal: true}}
	return refitter{fit.NewRowSolver(p, threads)}
}

// Fit takes a sorted graph, and returns a positive definite estimate.
func (r refitter) Fit(ctx context.Context, graph []matrix.Pair, tolerance float64) (matrix.Sparse, error) {
	r.rows.SetGraph(r.rows.Problem.Unfitted(graph))
	p, sweeps := r.rows.W.N, mostSweeps
	if p > mostSwept {
		sweeps = firstSweeps
	}
	converged, err := r.rows.Refit(ctx, tolerance, sweeps)
	theta := r.rows.Theta()
	if converged || err != nil || p <= mostSwept {
		return fit.Definite(theta), err
	}
	var factor sparse.Factor
	factor.Analyse(theta)
	fitted, _ := fit.BySelectedInverse(ctx, r.rows.Problem, &factor, theta, gapPerTolerance*tolerance*float64(p),
		mostSteps*fit.SelectedWork(&factor, theta))
	return fitted.Theta, ctx.Err()
}

// refitted is a family's graphs without its shrinkage.
type refitted struct {
	Family
	refitter refitter
}

// Refitted gives the graphs of a family, each with its maximum-likelihood estimate.
func Refitted(family Maker) Maker {
	return func(s matrix.Dense, n, threads int) Family {
		return refitted{family(s, n, threads), newRefitter(s, threads)}
	}
}

func (r refitted) At(ctx context.Context, lambda, tolerance float64) (matrix.Sparse, error) {
	theta, err := r.Family.At(ctx, lambda, tolerance)
	if err != nil {
		return theta, err
	}
	return r.refitter.Fit(ctx, matrix.SortPairs(theta.Graph()), tolerance)
}
