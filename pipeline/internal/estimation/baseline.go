package estimation

import (
	"context"
	"slices"
	"time"

	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/progress"
)

// Baseline is one of the estimators that the paper compares with its own, such as the graphical lasso.
type Baseline struct {
	Name      string
	Edges     []int
	Penalties []float64
}

func (b Baseline) Fit(ctx context.Context, t Task) (*Result, error) {
	var tuning precision.Tuning
	if b.Name != precision.Diagonal {
		var err error
		tuning, err = t.tuning()
		if err != nil {
			return nil, err
		}
		tuning.Edges = b.Edges
		tuning.Refit = t.Tuner.Selection == SelectAuto
	}
	if len(b.Penalties) > 0 {
		tuning.Values = b.Penalties
		tuning.Edges = nil // the budget is then for l0 alone
	}
	progress.Of(ctx).Begin("fitting " + b.Name)
	selection, err := precision.Baseline(ctx, b.Name, t.Covariance, tuning, t.Threads)
	if err != nil {
		return nil, t.Explain(err)
	}
	e := t.describe(selection, precision.Regularizer{Kind: precision.None}, tuning)
	e.Penalty = PositiveOrUndefined(selection.Value)
	return e, nil
}

func (b Baseline) FixedAt(f Fitted) Estimator {
	b.Edges = []int{f.K}
	if f.Penalty.Defined() {
		b.Penalties = []float64{float64(f.Penalty)}
	}
	return b
}

// HasPenaltyToTune is false where a budget of edges sets the penalty.
func (b Baseline) HasPenaltyToTune() bool {
	return b.Name != precision.Diagonal && (len(b.Penalties) > 1 || len(b.Penalties) == 0 && len(b.Edges) == 0)
}

// ClassifierGrid has as many values as l0's. On the scale of a correlation they run from a few strong edges to a dense
// graph.
func (b Baseline) ClassifierGrid(t Task) []float64 {
	if t.Tuner.Selection != SelectAuto || !b.HasPenaltyToTune() {
		return nil
	}
	if len(b.Penalties) == 0 {
		return []float64{0.6, 0.4, 0.27, 0.18}
	}
	grid := slices.Compact(slices.Sorted(slices.Values(b.Penalties)))
	slices.Reverse(grid)
	return grid
}

func (b Baseline) FitQuickly(ctx context.Context, t Task, grid []float64) ([]precision.Estimate, error) {
	if grid == nil {
		return soleEstimate(ctx, b, t)
	}
	estimates, err := precision.BaselinePath(ctx, b.Name, t.Covariance, grid, t.Threads)
	return estimates, t.Explain(err)
}

func (b Baseline) At(penalty float64, _ time.Time) Estimator {
	b.Penalties = []float64{penalty}
	return b
}
