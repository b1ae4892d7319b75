// Package estimation tunes an estimator on a training set, and fits its precision matrix.
package estimation

import (
	"context"
	"fmt"
	"time"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/pipeline/internal/prepare"
	"github.com/thetacut/thetacut/precision"
)

// External is a caller's own estimator. It is called from several goroutines at once.
// One that has the name of a built-in estimator takes its place.
type External interface {
	Name() string
	Estimate(ctx context.Context, covariance *precision.Covariance) (precision.Estimate, error)
}

// Estimator is the stage from a training set to a precision matrix.
type Estimator interface {
	// Fit may return an answer together with ctx's error, like precision.Solve.
	Fit(context.Context, Task) (*Result, error)
	// FixedAt returns the estimator with what one of its fits tuned, for quick refits that need no proof.
	FixedAt(Fitted) Estimator

	// ClassifierGrid lists the values of the regularizer for a classifier's inner folds, from strong to weak.
	// It is nil if the estimator has its value, or tunes it another way.
	ClassifierGrid(Task) []float64
	// FitQuickly returns an estimate for each value of that grid, or a single one for nil. It proves nothing.
	FitQuickly(ctx context.Context, t Task, grid []float64) ([]precision.Estimate, error)
	// At returns the estimator with one value of the grid, whose choice began at the given time.
	At(value float64, started time.Time) Estimator
}

// soleEstimate is the FitQuickly of an estimator without a grid.
func soleEstimate(ctx context.Context, e Estimator, t Task) ([]precision.Estimate, error) {
	fitted, err := e.Fit(ctx, t)
	if err != nil {
		return nil, err
	}
	return []precision.Estimate{fitted.Estimate}, nil
}

// Task is what an estimator is given.
type Task struct {
	*prepare.Set
	Tuner Tuner
	// Unit is the number of the split, or 0. It picks the random stream of the inner folds.
	Unit    int
	Threads int
}

// On returns the task for the same genes and another covariance. That has no folds, and so is tuned by EBIC.
func (t Task) On(covariance *precision.Covariance, threads int) Task {
	return Task{Set: t.With(covariance), Tuner: Tuner{Selection: SelectEBIC, EBICWeight: t.Tuner.EBICWeight},
		Threads: threads}
}

// Custom checks what a caller's estimator returns.
type Custom struct{ External }

func (c Custom) Fit(ctx context.Context, t Task) (*Result, error) {
	estimate, err := c.Estimate(ctx, t.Covariance)
	if err != nil {
		return nil, fmt.Errorf("estimator %q: %w", c.Name(), t.Explain(err))
	}
	result, err := precision.Assess(t.Covariance, estimate)
	if err != nil {
		return nil, errs.Usage("estimator %q must return a positive definite matrix of %d variables, "+
			"with each edge once and I < J",
			c.Name(), t.Covariance.Variables())
	}
	result.Reason = "a custom estimator has no certificate"
	return t.describe(&precision.Selection{Result: result}, precision.Regularizer{Kind: precision.None},
		precision.Tuning{}), nil
}

func (c Custom) FixedAt(Fitted) Estimator        { return c }
func (c Custom) ClassifierGrid(Task) []float64   { return nil }
func (c Custom) At(float64, time.Time) Estimator { return c }

func (c Custom) FitQuickly(ctx context.Context, t Task, _ []float64) ([]precision.Estimate, error) {
	return soleEstimate(ctx, c, t)
}
