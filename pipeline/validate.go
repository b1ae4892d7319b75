package pipeline

import (
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/precision"
)

// Limits of size, far above what an analysis needs.
const (
	mostRepeats = 100_000
	mostFolds   = 100
	mostClasses = 100
	mostGridTop = 1e9
	// Between these, the square of a γ, an M or a λ and of its reciprocal is finite.
	leastValue, mostValue = 1e-150, 1e150
)

// Validate reports options that make no sense whatever the data. The error matches ErrUsage.
func (o Options) Validate() error {
	if slices.Contains(o.Custom, nil) {
		return errs.Usage("a custom estimator is nil")
	}
	o = o.withDefaults()
	checks := []func() error{o.Missing.validate, o.validateChoices, o.validateNumbers, o.Transform.Validate, o.Test.Validate,
		o.Solver.Validate, o.Work.validate, o.validateEstimators, o.validateGenes, o.validateClassifier, o.Threshold.validate, o.Priors.validate}
	for _, check := range checks {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

func (m Missing) validate() error {
	if !slices.Contains([]Missing{"", MissingError, MissingDropGenes, MissingImpute}, m) {
		return errs.Usage("Options.Missing is %q; choose error, drop-genes or impute", m)
	}
	return nil
}

func (o Options) validateChoices() error {
	switch {
	case !slices.Contains([]Selection{SelectAuto, SelectEBIC, SelectHoldout, SelectCV}, o.Select):
		return errs.Usage("Options.Select is %q; choose auto, ebic, holdout or cv", o.Select)
	case !slices.Contains([]precision.Kind{precision.Ridge, precision.BigM, precision.None}, o.Regularizer.Kind):
		return errs.Usage("Options.Regularizer is %q; choose ridge, big-m or none", o.Regularizer.Kind)
	case o.TuningData != nil && o.Select != SelectHoldout:
		return errs.Usage("Options.TuningData serves Options.Select holdout, not %s", o.Select)
	case o.Graph != nil && len(o.Edges) > 0:
		return errs.Usage("Options.Graph fixes the edges, so leave out Options.Edges")
	case o.StartFrom != "" && !slices.Contains(precision.Baselines(), o.StartFrom):
		return errs.Usage("no baseline is named %q; choose one of %v", o.StartFrom, precision.Baselines())
	}
	return nil
}

func (o Options) validateNumbers() error {
	unusable := func(v float64) bool { return !(v >= leastValue && v <= mostValue) }
	switch {
	case o.Splits < 1 || o.Splits > mostRepeats:
		return errs.Usage("Options.Splits must lie between 1 and %d", mostRepeats)
	case o.Stability < 0 || o.Stability > mostRepeats:
		return errs.Usage("Options.Stability must lie between 1 and %d", mostRepeats)
	case !(o.TestFraction > 0 && o.TestFraction < 1):
		return errs.Usage("Options.TestFraction must lie between 0 and 1, not %g", o.TestFraction)
	case o.Permutations < 0 || o.Permutations > mostRepeats:
		return errs.Usage("Options.Permutations must lie between 1 and %d", mostRepeats)
	case o.GridTop != 0 && !(o.GridTop >= 1 && o.GridTop <= mostGridTop):
		return errs.Usage("Options.GridTop must lie between 1 and %g", mostGridTop)
	case o.Factors < AutoFactors:
		return errs.Usage("Options.Factors cannot be negative")
	case o.Genes < 0:
		return errs.Usage("Options.Genes cannot be negative")
	case o.Threads < 0:
		return errs.Usage("Options.Threads cannot be negative")
	case !(o.MinCount >= 0):
		return errs.Usage("Options.MinCount cannot be negative")
	case slices.ContainsFunc(o.Edges, func(k int) bool { return k < 0 }):
		return errs.Usage("Options.Edges cannot be negative")
	case slices.ContainsFunc(o.Values, unusable):
		return errs.Usage("Options.Values must be positive and finite")
	case slices.ContainsFunc(o.Penalties, unusable):
		return errs.Usage("Options.Penalties must be positive and finite")
	case o.Folds < 2 || o.Folds > mostFolds:
		return errs.Usage("Options.Folds must lie between 2 and %d, not %d", mostFolds, o.Folds)
	}
	if err := (precision.Tuning{EBICWeight: o.EBICWeight}).Validate(); err != nil {
		return errs.Usage("Options.EBICWeight: %w", err)
	}
	return nil
}

func (o Options) validateEstimators() error {
	registry := o.registry()
	for at, name := range o.Estimators {
		if slices.Contains(o.Estimators[:at], name) {
			return errs.Usage("Options.Estimators names %q twice", name)
		}
		if registry[name] == nil {
			return errs.Usage("Options.Estimators is %q; choose %s or one of %v", name, L0, precision.Baselines())
		}
	}
	hasL0 := slices.Contains(o.Estimators, L0)
	switch {
	case !hasL0 && (o.Graph != nil || !o.Constraints.isEmpty()):
		return errs.Usage("Options.Graph and Options.Constraints apply only to the estimator %s", L0)
	case o.Factors != 0 && (!hasL0 || len(o.Custom) > 0):
		return errs.Usage("Options.Factors applies only to the estimator %s", L0)
	case o.GridTop != 0 && (!hasL0 || !hasValueToTune(o.Regularizer, nil) || len(o.Values) > 0):
		return errs.Usage("Options.GridTop sets the grid of γ or M for the estimator %s, so it needs a regularizer whose value is not given", L0)
	case !hasL0 && len(o.Values) > 0:
		return errs.Usage("Options.Values applies only to the estimator %s; a baseline takes Options.Penalties", L0)
	case !o.hasPenalized() && len(o.Penalties) > 0:
		return errs.Usage("Options.Penalties applies only to a baseline such as glasso; %s takes Options.Values", L0)
	case !hasL0 && len(o.Penalties) > 0 && len(o.Edges) > 0:
		return errs.Usage("Options.Penalties and Options.Edges both set a baseline's sparsity: give one")
	}
	return nil
}

func (o Options) validateGenes() error {
	switch {
	case slices.ContainsFunc(o.GeneGrid, func(count int) bool { return count < 1 }):
		return errs.Usage("every number of Options.GeneGrid must be above 0")
	case len(o.GeneGrid) > 0 && o.Genes > 0:
		return errs.Usage("Options.GeneGrid takes the place of Options.Genes: give one")
	case o.OnlyGenes != nil && len(o.OnlyGenes) == 0:
		return errs.Usage("Options.OnlyGenes lists no gene")
	case o.OnlyGenes != nil && (o.Genes > 0 || len(o.GeneGrid) > 0 || len(o.KeepGenes) > 0):
		return errs.Usage("Options.OnlyGenes takes the place of screening, so leave out Options.Genes and Options.KeepGenes")
	}
	return nil
}

func (o Options) validateClassifier() error {
	positions := []Switch{Auto, On, Off}
	switch {
	case !slices.Contains(positions, o.Calibration):
		return errs.Usage("Options.Calibration is %q; choose auto, on or off", o.Calibration)
	case !slices.Contains(positions, o.Shrinkage):
		return errs.Usage("Options.Shrinkage is %q; choose auto, on or off", o.Shrinkage)
	case o.Blend != nil && !(*o.Blend >= 0 && *o.Blend < 1):
		return errs.Usage("Options.Blend must be at least 0 and below 1, not %g", *o.Blend)
	case len(o.Covariates) > 0 && o.TuningData != nil:
		return errs.Usage("Options.Covariates cannot be tuned on Options.TuningData: leave one out")
	case o.Compare != "" && (o.Compare == precision.Diagonal || slices.Contains(o.Estimators, o.Compare)):
		return errs.Usage("Options.Compare names a column %q, which is also an estimator: rename the column", o.Compare)
	}
	return nil
}

// validateClassifying is Validate for a job that makes a classifier.
func (o Options) validateClassifying() error {
	if o.Factors != 0 {
		return errs.Usage("Options.Factors is for a network alone; a classifier allows for hidden factors by Options.Blend")
	}
	return o.Validate()
}

// validateNetwork is Validate for a job that makes no classifier.
func (o Options) validateNetwork() error {
	if len(o.GeneGrid) > 0 || len(o.Covariates) > 0 {
		return errs.Usage("Options.GeneGrid and Options.Covariates are for a classifier, not for a network alone")
	}
	return o.Validate()
}
