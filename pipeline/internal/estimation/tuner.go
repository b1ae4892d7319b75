package estimation

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/pipeline/internal/prepare"
	"github.com/thetacut/thetacut/pipeline/internal/sampling"
	"github.com/thetacut/thetacut/precision"
)

// Tuner says how an estimator's candidates are scored, always within the training set or on the tuning table.
// For a job on a covariance it has only the criterion.
type Tuner struct {
	Selection  Selection
	EBICWeight *float64
	// Table is nil unless there is a tuning table.
	Table    *cohort.External
	Preparer *prepare.Preparer
	Sampler  *sampling.Sampler
}

// tuning returns the criterion, without a grid.
func (t Task) tuning() (precision.Tuning, error) {
	folds, err := t.likelihoodFolds()
	return precision.Tuning{EBICWeight: t.Tuner.EBICWeight, Folds: folds}, err
}

// Predictive refits a graph for new samples, with the help of the task's folds. Find gives the graph of some samples.
func (t Task) Predictive(ctx context.Context, graph [][2]int,
	find func(samples []int) ([][2]int, error)) (*precision.Predictive, error) {
	var similarity mat.SymDense
	stat.CorrelationMatrix(&similarity, t.Tuner.Preparer.Values(t.Set, t.Samples), nil)
	var folds []precision.GraphFold
	for _, part := range t.Tuner.Sampler.FoldsOfAlike(t.Unit, t.Samples, &similarity) {
		var fold precision.GraphFold
		var err error
		fold.Fold, err = t.Tuner.Preparer.Fold(t.Set, part, t.Threads)
		if err == nil {
			fold.Graph, err = find(part.Train)
		}
		switch {
		case err == nil:
			folds = append(folds, fold)
		case !errors.Is(err, errs.ErrData): // a fold that cannot be fitted is left out
			return nil, err
		}
	}
	return precision.FitPredictive(ctx, t.Covariance, graph, folds, t.Threads)
}

// likelihoodFolds returns nil if the criterion is EBIC.
func (t Task) likelihoodFolds() ([]precision.Fold, error) {
	sampler := t.Tuner.Sampler
	var parts []sampling.Partition
	switch {
	case t.Tuner.Table != nil:
		held, err := t.ExternalCovariance(t.Tuner.Table, t.Threads)
		return []precision.Fold{{Train: t.Covariance, Test: held}}, err
	case t.Tuner.Selection == SelectHoldout:
		part, err := sampler.TuningSplit(t.Unit, t.Samples)
		if err != nil {
			return nil, err
		}
		parts = []sampling.Partition{part}
	case t.Tuner.Selection == SelectCV:
		parts = sampler.Folds(t.Unit, t.Samples)
		if parts == nil {
			return nil, errs.Data("there are too few samples or groups for cross-validation: use %s ebic",
				option.Select)
		}
	}
	var folds []precision.Fold
	for _, part := range parts {
		fold, err := t.Tuner.Preparer.Fold(t.Set, part, t.Threads)
		if err != nil {
			return nil, err
		}
		folds = append(folds, fold)
	}
	return folds, nil
}
