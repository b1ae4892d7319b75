package pipeline

import (
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/precision"
)

// tuner says how an estimator's candidates are scored, always within the training set or on the tuning table.
// For a job on a covariance it has only the criterion.
type tuner struct {
	selection  Selection
	ebicWeight *float64
	// table is nil unless there is a tuning table.
	table    *externalData
	preparer *preparer
	sampler  *sampler
}

// holdoutFraction is the share of the paper's synthetic study (section 5.1), which validates on half as many samples as it trains on.
const holdoutFraction = 1.0 / 3

// tuning returns the criterion, without a grid.
func (t training) tuning() (precision.Tuning, error) {
	folds, err := t.likelihoodFolds()
	return precision.Tuning{EBICWeight: t.tuner.ebicWeight, Folds: folds}, err
}

// likelihoodFolds returns nil if the criterion is EBIC.
func (t training) likelihoodFolds() ([]precision.Fold, error) {
	sampler := t.tuner.sampler
	var parts []partition
	switch {
	case t.tuner.table != nil:
		held, err := t.tuner.table.covariance(t.trainingSet, t.threads)
		return []precision.Fold{{Train: t.covariance, Test: held}}, err
	case t.tuner.selection == SelectHoldout:
		part, err := sampler.holdOut(sampler.random(foldStream, t.unit), t.samples, holdoutFraction)
		if err != nil {
			return nil, err
		}
		parts = []partition{part}
	case t.tuner.selection == SelectCV:
		parts = sampler.folds(t.unit, t.samples)
		if parts == nil {
			return nil, errs.Data("there are too few samples or groups for cross-validation: use Options.Select ebic")
		}
	}
	var folds []precision.Fold
	for _, part := range parts {
		fold, err := t.tuner.preparer.fold(t.trainingSet, part, t.threads)
		if err != nil {
			return nil, err
		}
		folds = append(folds, fold)
	}
	return folds, nil
}
