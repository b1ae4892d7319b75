package pipeline

import (
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/screen"
)

// job is a set of the jobs that take Options.
type job int

const (
	evaluating job = 1 << iota
	trainingModel
	fitting
	fittingCovariance

	classifying = evaluating | trainingModel
	onSamples   = classifying | fitting
)

var jobNames = map[job]string{
	evaluating:        "an evaluation",
	trainingModel:     "training a classifier",
	fitting:           "a network alone",
	fittingCovariance: "a covariance, which has no samples and is used exactly as given",
}

// validateFor is Validate for one job. It also refuses the options that this job would not use.
func (o Options) validateFor(this job) error {
	isSet := func(s Switch) bool { return s != "" && s != Auto }
	for _, scope := range []struct {
		name    option.Name
		isGiven bool
		jobs    job
	}{
		{option.Splits, o.Splits != 0, evaluating},
		{option.TestFraction, o.TestFraction != 0, evaluating},
		{option.SplitColumn, o.SplitColumn != "", evaluating},
		{option.Permutations, o.Permutations != 0, evaluating},
		{option.Compare, o.Compare != "", evaluating},
		{option.Paper, o.Paper, evaluating},

		{option.GeneGrid, len(o.GeneGrid) > 0, classifying},
		{option.Covariates, len(o.Covariates) > 0, classifying},
		{option.Calibration, isSet(o.Calibration), classifying},
		{option.Shrinkage, isSet(o.Shrinkage), classifying},
		{option.Blend, o.Blend != nil, classifying},
		{option.Threshold, o.Threshold != Threshold{}, classifying},
		{option.Priors, len(o.Priors) > 0, classifying},

		{option.Factors, o.Factors != 0, fitting | fittingCovariance},
		{option.Truth, o.Truth != nil, fitting | fittingCovariance | trainingModel},
		{option.Candidates, o.Candidates == SignificantPairs, fitting | fittingCovariance},
		{option.Decorrelate, o.Decorrelate == On, fitting},
		{option.GeneSets, o.GeneSets != nil, fitting | fittingCovariance},
		{option.Contrast, o.Contrast != "", fitting},
		{option.Stability, o.Stability != 0, fitting},
		{option.TestData, o.TestData != nil, fitting},
		{option.Shard, o.Work.Shards != 0, fitting | evaluating},

		{option.Label, o.Label != "", onSamples},
		{option.Where, len(o.Where) > 0, onSamples},
		{option.Group, o.Group != "", onSamples},
		{option.NoGroup, o.NoGroup, onSamples},
		{option.Transform, o.Transform != "" && o.Transform != screen.Auto && o.Transform != screen.None, onSamples},
		{option.MinCount, o.MinCount != 0, onSamples},
		{option.Adjust, len(o.Adjust) > 0, onSamples},
		{option.Genes, o.Genes != 0, onSamples},
		{option.OnlyGenes, o.OnlyGenes != nil, onSamples},
		{option.TuningData, o.TuningData != nil, onSamples},
		{option.Select, o.Select == SelectHoldout || o.Select == SelectCV, onSamples},
	} {
		if scope.isGiven && scope.jobs&this == 0 {
			return errs.Usage("%s does not apply to %s: leave it out", scope.name, jobNames[this])
		}
	}
	if o.NoGroup && o.Group != "" {
		return errs.Usage("%s cannot go with %s: leave one out", option.NoGroup, option.Group)
	}
	if err := o.Validate(); err != nil {
		return err
	}
	if this != evaluating && len(o.withDefaults().Estimators) > 1 {
		return errs.Usage("only an evaluation takes several names in %s", option.Estimators)
	}
	return nil
}
