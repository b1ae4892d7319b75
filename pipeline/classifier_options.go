package pipeline

import "github.com/thetacut/thetacut/pipeline/internal/training"

func (o Options) calibrates() bool { return o.Calibration.or(true) }

func (o Options) shrinks() bool { return o.Shrinkage.or(o.calibrates()) }

func (o Options) blends() []float64 {
	switch {
	case o.Blend != nil:
		return []float64{*o.Blend}
	case o.calibrates():
		return training.DefaultBlends
	}
	return []float64{0}
}

func (o Options) classifier(cohort Cohort) (training.Settings, error) {
	c := training.Settings{Calibrate: o.calibrates(), Shrink: o.shrinks(), Blends: o.blends(), Threshold: o.Threshold,
		Positive: cohort.Positive, GeneCounts: o.geneCounts()}
	var err error
	c.Priors, err = o.Priors.InOrder(cohort.ClassNames)
	return c, err
}
