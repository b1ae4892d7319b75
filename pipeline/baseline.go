package pipeline

import (
	"context"
	"slices"
	"time"

	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/progress"
)

// baselineEstimator is one of those that the paper compares.
type baselineEstimator struct {
	name      string
	edges     []int
	penalties []float64
}

func (o Options) baseline(name string) baselineEstimator {
	return baselineEstimator{name: name, edges: o.Edges, penalties: o.Penalties}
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
		tuning.Refit = t.tuner.selection == SelectAuto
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

// hasPenaltyToTune is false where a budget of edges sets the penalty.
func (b baselineEstimator) hasPenaltyToTune() bool {
	return b.name != precision.Diagonal && (len(b.penalties) > 1 || len(b.penalties) == 0 && len(b.edges) == 0)
}

// classifierGrid has as many values as l0's. On the scale of a correlation they run from a few strong edges to a dense graph.
func (b baselineEstimator) classifierGrid(t training) []float64 {
	if t.tuner.selection != SelectAuto || !b.hasPenaltyToTune() {
		return nil
	}
	if len(b.penalties) == 0 {
		return []float64{0.6, 0.4, 0.27, 0.18}
	}
	grid := slices.Compact(slices.Sorted(slices.Values(b.penalties)))
	slices.Reverse(grid)
	return grid
}

func (b baselineEstimator) fitQuickly(ctx context.Context, t training, grid []float64) ([]precision.Estimate, error) {
	if grid == nil {
		return soleEstimate(ctx, b, t)
	}
	estimates, err := precision.BaselinePath(ctx, b.name, t.covariance, grid, t.threads)
	return estimates, t.explain(err)
}

func (b baselineEstimator) at(penalty float64, _ time.Time) estimator {
	b.penalties = []float64{penalty}
	return b
}
