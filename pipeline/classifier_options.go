package pipeline

import (
	"slices"

	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/training"
)

// tunesInFolds reports whether a classifier's regularizer is chosen in the inner folds.
// The options have their defaults.
func (o Options) tunesInFolds() bool {
	switch {
	case o.Select != SelectAuto:
		return false
	case slices.Contains(o.Estimators, L0) || !o.hasPenalized():
		return o.hasValueToTune()
	}
	return o.baseline("").HasPenaltyToTune()
}

func (o Options) calibrates() bool { return o.Calibration.or(o.tunesInFolds()) }

func (o Options) shrinks() bool { return o.Shrinkage.or(o.tunesInFolds() && o.calibrates()) }

func (o Options) blends() []float64 {
	switch {
	case o.Blend != nil:
		return []float64{*o.Blend}
	case o.tunesInFolds():
		return training.DefaultBlends
	}
	return []float64{0}
}

func (o Options) classifier(cohort Cohort, log *notes.Logger) (training.Settings, error) {
	c := training.Settings{Calibrate: o.calibrates(), Shrink: o.shrinks(), Blends: o.blends(), Threshold: o.Threshold,
		Positive: cohort.Positive, GeneCounts: o.geneCounts()}
	if !c.Calibrate && o.Calibration == Auto {
		log.Note("the probabilities are not calibrated, since nothing is tuned in inner folds; %s on calibrates them",
			option.Calibration)
	}
	var err error
	c.Priors, err = o.Priors.InOrder(cohort.ClassNames)
	return c, err
}
