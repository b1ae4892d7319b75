package pipeline

import (
	"context"
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/progress"
)

// L0 is the name of thetacut's own estimator.
const L0 = "l0"

// Estimator is a caller's own estimator. It is called from several goroutines at once.
// One that has the name of a built-in estimator takes its place.
type Estimator interface {
	Name() string
	Estimate(ctx context.Context, covariance *precision.Covariance) (precision.Estimate, error)
}

// Estimators lists the names of the built-in estimators.
func Estimators() []string { return append([]string{L0}, precision.Baselines()...) }

// estimator is the stage from a training set to a precision matrix.
type estimator interface {
	// fit may return an answer together with ctx's error, like precision.Solve.
	fit(context.Context, training) (*estimation, error)
	// fixedAt returns the estimator with what one of its fits tuned, for quick refits that need no proof.
	fixedAt(Fitted) estimator
}

// training is what an estimator is given.
type training struct {
	*trainingSet
	tuner tuner
	// unit is the number of the split, or 0. It picks the random stream of the inner folds.
	unit    int
	threads int
	// classifies says that the estimate is for a discriminant rule.
	classifies bool
}

// registry returns every estimator that a job may name, configured.
func (o Options) registry() map[string]estimator {
	registry := map[string]estimator{L0: o.l0()}
	for _, name := range precision.Baselines() {
		registry[name] = baselineEstimator{name: name, edges: o.Edges, penalties: o.Penalties}
	}
	// Backwards, so that the first of a name wins.
	for _, custom := range slices.Backward(o.Custom) {
		registry[custom.Name()] = customEstimator{custom}
	}
	return registry
}

// baselineEstimator is one of those that the paper compares.
type baselineEstimator struct {
	name      string
	edges     []int
	penalties []float64
}

func (b baselineEstimator) fit(ctx context.Context, t training) (*estimation, error) {
	var tuning precision.Tuning
	if b.name != precision.Diagonal {
		var err error
		tuning, err = t.tuning()
		if err != nil {
			return nil, err
		}
		tuning.Edges = b.edges
	}
	if len(b.penalties) > 0 {
		tuning.Values = b.penalties
		tuning.Edges = nil // the budget is then for l0 alone
	}
	progress.Of(ctx).Begin("fitting " + b.name)
	selection, err := precision.Baseline(ctx, b.name, t.covariance, tuning, t.threads)
	if err != nil {
		return nil, t.explain(err)
	}
	e := t.describe(selection, precision.Regularizer{Kind: precision.None}, tuning)
	e.Penalty = positiveOrUndefined(selection.Value)
	return e, nil
}

func (b baselineEstimator) fixedAt(f Fitted) estimator {
	b.edges = []int{f.K}
	if f.Penalty.Defined() {
		b.penalties = []float64{float64(f.Penalty)}
	}
	return b
}

// customEstimator checks what a caller's estimator returns.
type customEstimator struct{ Estimator }

func (c customEstimator) fit(ctx context.Context, t training) (*estimation, error) {
	estimate, err := c.Estimate(ctx, t.covariance)
	if err != nil {
		return nil, fmt.Errorf("estimator %q: %w", c.Name(), t.explain(err))
	}
	result, err := precision.Assess(t.covariance, estimate)
	if err != nil {
		return nil, errs.Usage("estimator %q must return a positive definite matrix of %d variables, with each edge once and I < J",
			c.Name(), t.covariance.Variables())
	}
	result.Reason = "a custom estimator has no certificate"
	e := t.describe(&precision.Selection{Result: result}, precision.Regularizer{Kind: precision.None}, precision.Tuning{})
	e.custom = true
	return e, nil
}

func (c customEstimator) fixedAt(Fitted) estimator { return c }
