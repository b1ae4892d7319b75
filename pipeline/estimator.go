package pipeline

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/precision"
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

	// classifierGrid lists the values of the regularizer for a classifier's inner folds, from strong to weak.
	// It is nil if the estimator has its value, or tunes it another way.
	classifierGrid(training) []float64
	// fitQuickly returns an estimate for each value of that grid, or a single one for nil. It proves nothing.
	fitQuickly(ctx context.Context, t training, grid []float64) ([]precision.Estimate, error)
	// at returns the estimator with one value of the grid, whose choice began at the given time.
	at(value float64, started time.Time) estimator
}

// soleEstimate is the fitQuickly of an estimator without a grid.
func soleEstimate(ctx context.Context, e estimator, t training) ([]precision.Estimate, error) {
	fitted, err := e.fit(ctx, t)
	if err != nil {
		return nil, err
	}
	return []precision.Estimate{fitted.Estimate}, nil
}

// training is what an estimator is given.
type training struct {
	*trainingSet
	tuner tuner
	// unit is the number of the split, or 0. It picks the random stream of the inner folds.
	unit    int
	threads int
}

// on returns the training of the same genes on another covariance, which has no folds and so is tuned by EBIC.
func (t training) on(covariance *precision.Covariance, threads int) training {
	set := *t.trainingSet
	set.covariance = covariance
	return training{trainingSet: &set, tuner: tuner{selection: SelectEBIC, ebicWeight: t.tuner.ebicWeight}, threads: threads}
}

// registry returns every estimator that a job may name, configured.
func (o Options) registry() map[string]estimator {
	registry := map[string]estimator{L0: o.l0()}
	if o.Factors != 0 {
		registry[L0] = factorEstimator{l0Estimator: o.l0(), count: o.Factors}
	}
	for _, name := range precision.Baselines() {
		registry[name] = o.baseline(name)
	}
	// Backwards, so that the first of a name wins.
	for _, custom := range slices.Backward(o.Custom) {
		registry[custom.Name()] = customEstimator{custom}
	}
	return registry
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

func (c customEstimator) fixedAt(Fitted) estimator          { return c }
func (c customEstimator) classifierGrid(training) []float64 { return nil }
func (c customEstimator) at(float64, time.Time) estimator   { return c }

func (c customEstimator) fitQuickly(ctx context.Context, t training, _ []float64) ([]precision.Estimate, error) {
	return soleEstimate(ctx, c, t)
}
