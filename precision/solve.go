package precision

import (
	"cmp"
	"context"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/precision/internal/bound/schedule"
	"github.com/thetacut/thetacut/precision/internal/problem"
	"github.com/thetacut/thetacut/progress"
)

// Solve finds a good graph, fits it, and bounds how much better any other could be.
//
// Reaching a limit is a Status, not an error. If ctx ends, Solve returns ctx's error
// together with the best result so far, if there is one.
func Solve(ctx context.Context, given Problem, settings Settings) (*Result, error) {
	p, err := prepare(given, settings)
	if err != nil {
		return nil, err
	}
	timed, stop := settings.withTimeLimit(ctx)
	defer stop()

	finder := newFinder(ctx, timed, p, settings)
	best, err := finder.find()
	if err != nil {
		return nil, explain(err)
	}
	progress.Of(ctx).SetObjective(best.Objective)
	if given.Regularizer.Kind == BigM && given.Regularizer.Auto {
		p, err = withAutomaticBounds(p, best)
		if err != nil {
			return nil, err
		}
	}

	proof := schedule.NewProof(p, best, finder.rows(), finder.remaining(settings).limits())
	proof.NearTies = finder.hasNearTies() || settings.searched != nil
	if previous := settings.Previous; previous != nil && len(previous.Diagonal) == p.Constraints.P {
		proof.Points = previous.cutPoints
	}
	if !settings.NoCertificate {
		if err := proof.Run(timed); err != nil {
			return nil, explain(err)
		}
	}

	result := newResult(p, proof)
	result.threads = threadsOrAll(settings.Threads)
	result.Matrices = Dense
	if p.IsMatrixFree() {
		result.Matrices = MatrixFree
	}
	switch {
	case result.Status == Optimal:
	case settings.NoCertificate:
		result.explainGap(StopNotAsked)
	case ctx.Err() != nil:
		result.explainGap(StopInterrupted)
	case timed.Err() != nil:
		result.explainGap(StopTimeLimit)
	case result.Status == Uncertified && p.None():
		result.explainGap(StopNoBound)
	default:
		result.explainGap(cmp.Or(Stop(proof.Stop), StopRounding))
	}
	return result, ctx.Err()
}

// prepare checks a problem and its settings, and restates the problem for the solver.
func prepare(given Problem, settings Settings) (*problem.Problem, error) {
	given, _, err := given.onPath([]int{given.Edges}, 0, settings)
	if err != nil {
		return nil, err
	}
	allowed, err := given.allowedGraphs()
	if err != nil {
		return nil, err
	}
	penalty, err := given.Regularizer.penalty(allowed.P)
	if err != nil {
		return nil, err
	}
	if err := (constraints.Spec{Require: settings.Start}).Validate(allowed.P); err != nil {
		return nil, errs.Data("the starting graph: %w", err)
	}
	if !highs.Available && settings.Method == CuttingPlane && !settings.NoCertificate {
		return nil, errs.Usage("the cutting-plane method needs HiGHS, and %w", highs.ErrMissing)
	}
	return problem.New(given.Covariance.checked, penalty, allowed), nil
}
