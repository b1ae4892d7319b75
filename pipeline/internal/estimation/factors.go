package estimation

import (
	"context"
	"slices"
	"time"

	"github.com/thetacut/thetacut/precision"
)

// Factors finds hidden factors, and then has l0 fit what they leave.
type Factors struct {
	L0
	Count int
	// mayLower lets a subsample have fewer factors, if it cannot bear so many.
	mayLower bool
}

func (f Factors) Fit(ctx context.Context, t Task) (*Result, error) {
	started := time.Now()
	tuning, err := t.tuning()
	if err != nil {
		return nil, err
	}
	tuning.Edges, tuning.Values = f.Edges, f.valuesFor(t)
	if f.mayLower {
		f.Count = min(f.Count, t.Covariance.MostFactors())
	}
	f.Solver.Threads = t.Threads
	factors, err := precision.FindFactors(ctx, f.problem(t.Set), f.Count, tuning, f.Solver)
	if err != nil {
		return nil, t.Explain(err)
	}

	network := f.L0
	network.Solver = network.Solver.Since(started)
	if factors.Value > 0 {
		network.Regularizer.Value, network.Values, network.GridTop = factors.Value, nil, 0
	}
	// The folds served to choose the factors. Their covariances still hold those, so EBIC tunes the final network.
	e, err := network.Fit(ctx, t.On(factors.Residual, t.Threads))
	if e == nil {
		return nil, err
	}
	e.Hidden, e.Factors = factors, len(factors.Loadings)
	e.Warnings = slices.Concat(factors.Warnings, e.Warnings)
	return e, err
}

func (f Factors) FixedAt(fitted Fitted) Estimator {
	if fitted.Factors == 0 {
		return f.L0.FixedAt(fitted)
	}
	return Factors{L0: f.quickAt(fitted), Count: fitted.Factors, mayLower: true}
}
