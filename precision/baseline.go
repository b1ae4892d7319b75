package precision

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/baseline"
	"github.com/thetacut/thetacut/precision/internal/bound/schedule"
	"github.com/thetacut/thetacut/precision/internal/factor"
	"github.com/thetacut/thetacut/precision/internal/problem"
	"github.com/thetacut/thetacut/precision/internal/tune"
)

// Diagonal is the baseline without edges, which has nothing to tune.
const Diagonal = "diagonal"

// Baselines lists the other estimators that Baseline fits.
func Baselines() []string { return append(slices.Sorted(maps.Keys(baseline.Families)), Diagonal) }

// Baseline fits one of the estimators that the paper compares (section 5), on the correlation matrix, and scales it
// back. Its penalty is the best on a path, or among tuning.Values, or among those that come nearest to tuning.Edges.
// The result is Uncertified, and its objective is the unregularized one.
func Baseline(ctx context.Context, name string, c *Covariance, tuning Tuning, threads int) (*Selection, error) {
	scorer, err := tuning.scorer(c)
	if err != nil {
		return nil, err
	}
	family, err := familyOf(name, tuning.Values)
	if err != nil {
		return nil, err
	}
	var outcome *tune.PenaltyOutcome
	switch {
	case name == Diagonal:
		scorer.Folds = nil
		theta := problem.New(c.checked, problem.Penalty{}, nil).Unfitted(nil)
		outcome = &tune.PenaltyOutcome{Theta: theta, Path: []tune.Trial{{Score: scorer.Score(theta)}}}
	case tuning.Refit && len(tuning.Edges) != 1 && len(tuning.Values) != 1:
		outcome, err = tune.PenaltyByRefits(ctx, scorer, family, tuning.grid(), threadsOrAll(threads))
	default:
		outcome, err = tune.Penalty(ctx, scorer, family, tuning.grid(), threadsOrAll(threads))
	}
	if err != nil {
		return nil, err
	}
	result := uncertified(c, outcome.Theta)
	result.Reason = "the estimator " + name + " has no certificate"
	path := trialsOf(outcome.Path)
	return &Selection{Result: result, Value: outcome.Value, Path: path, Warnings: outcome.Warnings}, nil
}

// BaselinePath fits a baseline other than Diagonal at each penalty, to a loose tolerance.
// Each fit starts from the last, so descending penalties are fastest.
func BaselinePath(ctx context.Context, name string, c *Covariance, penalties []float64,
	threads int) ([]Estimate, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	family, err := familyOf(name, penalties)
	if err != nil {
		return nil, err
	}
	if family == nil {
		return nil, errs.Usage("the estimator %s has no penalty", name)
	}
	thetas, err := tune.PenaltyPath(ctx, c.checked, family, penalties, threadsOrAll(threads))
	return lists.Map(thetas, estimateOf), err
}

// familyOf checks a baseline's name and penalties, and returns its family. That is nil for Diagonal.
func familyOf(name string, penalties []float64) (baseline.Maker, error) {
	family := baseline.Families[name]
	switch {
	case name == baseline.CLIME && !highs.Available:
		return nil, errs.Usage("CLIME needs HiGHS, and %w", highs.ErrMissing)
	case slices.ContainsFunc(penalties, func(v float64) bool { return !(v > 0 && v < math.Inf(1)) }):
		return nil, errs.Usage("a penalty must be positive and finite")
	case family == nil && name != Diagonal:
		return nil, errs.Usage("the estimator is %q; choose one of %v", name, Baselines())
	}
	return family, nil
}

// Assess gives an estimate from elsewhere its unregularized objective, as an Uncertified result that can be saved and
// verified like any other. The estimate must be positive definite, and list each edge once with I < J, in any order.
func Assess(c *Covariance, e Estimate) (*Result, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	p := c.Variables()
	invalid := errs.Usage("the estimate must be a positive definite matrix of %d variables, "+
		"with each edge once and I < J", p)
	if len(e.Diagonal) != p ||
		slices.ContainsFunc(e.Edges, func(edge Edge) bool { return edge.I < 0 || edge.I >= edge.J || edge.J >= p }) {
		return nil, invalid
	}
	theta := e.sparse()
	matrix.SortByPair(theta.Edges)
	if len(matrix.SortPairs(theta.Graph())) != len(theta.Edges) {
		return nil, invalid
	}
	result := uncertified(c, theta)
	if math.IsNaN(result.Objective) || math.IsInf(result.Objective, 0) {
		return nil, invalid
	}
	return result, nil
}

func uncertified(c *Covariance, theta matrix.Sparse) *Result {
	p := problem.New(c.checked, problem.Penalty{}, constraints.Spec{}.Resolve(c.Variables(), len(theta.Edges)))
	best := new(factor.Cholesky).Estimate(p, theta)
	result := newResult(p, schedule.NewProof(p, best, nil, Settings{}.limits()))
	result.explainGap(StopNotAsked)
	return result
}
