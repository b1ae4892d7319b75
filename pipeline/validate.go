package pipeline

import (
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/estimation"
	"github.com/thetacut/thetacut/precision"
)

// Limits of size, far above what an analysis needs.
const (
	mostRepeats = 100_000
	mostFolds   = 100
	mostGridTop = 1e9
	// Between these, the square of a γ, an M or a λ and of its reciprocal is finite.
	leastValue, mostValue = 1e-150, 1e150
)

// Validate reports options that make no sense whatever the data. The error matches ErrUsage.
func (o Options) Validate() error {
	if slices.Contains(o.Custom, nil) {
		return errs.Usage("a custom estimator is nil")
	}
	if err := o.validatePaper(); err != nil {
		return err
	}
	o = o.withDefaults()
	checks := []func() error{o.Missing.Validate, o.validateChoices, o.validateNumbers, o.Transform.Validate,
		o.Test.Validate, o.Solver.Validate, o.Work.validate, o.validateEstimators, o.validateGenes,
		o.validateDecorrelation, o.validateClassifier, o.Threshold.Validate, o.Priors.Validate}
	for _, check := range checks {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

func (o Options) validateChoices() error {
	switch {
	case !slices.Contains([]Selection{SelectAuto, SelectEBIC, SelectHoldout, SelectCV}, o.Select):
		return errs.Usage("%s is %q; choose auto, ebic, holdout or cv", option.Select, o.Select)
	case !slices.Contains([]precision.Kind{precision.Ridge, precision.BigM, precision.None}, o.Regularizer.Kind):
		return errs.Usage("%s is %q; choose ridge, big-m or none", option.Regularizer, o.Regularizer.Kind)
	case o.TuningData != nil && o.Select != SelectHoldout:
		return errs.Usage("%s serves %s holdout, not %s", option.TuningData, option.Select, o.Select)
	case o.Graph != nil && len(o.Edges) > 0:
		return errs.Usage("%s fixes the edges, so leave out %s", option.Graph, option.Edges)
	case o.StartFrom != "" && !slices.Contains(precision.Baselines(), o.StartFrom):
		return errs.Usage("no baseline is named %q; choose one of %v", o.StartFrom, precision.Baselines())
	}
	return nil
}

func (o Options) validateNumbers() error {
	unusable := func(v float64) bool { return !(v >= leastValue && v <= mostValue) }
	switch {
	case o.Splits < 1 || o.Splits > mostRepeats:
		return errs.Usage("%s must lie between 1 and %d", option.Splits, mostRepeats)
	case o.Stability < 0 || o.Stability > mostRepeats:
		return errs.Usage("%s must lie between 1 and %d", option.Stability, mostRepeats)
	case !(o.TestFraction > 0 && o.TestFraction < 1):
		return errs.Usage("%s must lie between 0 and 1, not %g", option.TestFraction, o.TestFraction)
	case o.Permutations < 0 || o.Permutations > mostRepeats:
		return errs.Usage("%s must lie between 1 and %d", option.Permutations, mostRepeats)
	case o.GridTop != 0 && !(o.GridTop >= 1 && o.GridTop <= mostGridTop):
		return errs.Usage("%s must lie between 1 and %g", option.GridTop, mostGridTop)
	case o.Factors < AutoFactors:
		return errs.Usage("%s cannot be negative", option.Factors)
	case o.Genes < 0:
		return errs.Usage("%s cannot be negative", option.Genes)
	case o.Threads < 0:
		return errs.Usage("%s cannot be negative", option.Threads)
	case !(o.MinCount >= 0) && o.MinCount != NoMinCount:
		return errs.Usage("%s cannot be negative", option.MinCount)
	case slices.ContainsFunc(o.Edges, func(k int) bool { return k < 0 }):
		return errs.Usage("%s cannot be negative", option.Edges)
	case slices.ContainsFunc(o.Values, unusable):
		return errs.Usage("%s must be positive and finite", option.Values)
	case slices.ContainsFunc(o.Penalties, unusable):
		return errs.Usage("%s must be positive and finite", option.Penalties)
	case o.Folds < 2 || o.Folds > mostFolds:
		return errs.Usage("%s must lie between 2 and %d, not %d", option.Folds, mostFolds, o.Folds)
	}
	if err := (precision.Tuning{EBICWeight: o.EBICWeight}).Validate(); err != nil {
		return errs.Usage("%s: %w", option.EBICWeight, err)
	}
	return nil
}

func (o Options) validateEstimators() error {
	registry := o.registry()
	for at, name := range o.Estimators {
		if slices.Contains(o.Estimators[:at], name) {
			return errs.Usage("%s names %q twice", option.Estimators, name)
		}
		if registry[name] == nil {
			return errs.Usage("%s is %q; choose %s or one of %v", option.Estimators, name, L0, precision.Baselines())
		}
	}
	hasL0 := slices.Contains(o.Estimators, L0)
	switch {
	case !hasL0 && (o.Graph != nil || !o.Constraints.IsEmpty()):
		return errs.Usage("%s and %s apply only to the estimator %s", option.Graph, option.Constraints, L0)
	case o.Factors != 0 && (!hasL0 || len(o.Custom) > 0):
		return errs.Usage("%s applies only to the estimator %s", option.Factors, L0)
	case o.GridTop != 0 && (!hasL0 || !estimation.HasValueToTune(o.Regularizer, nil) || len(o.Values) > 0):
		return errs.Usage("%s sets the grid of γ or M for the estimator %s, "+
			"so it needs a regularizer whose value is not given", option.GridTop, L0)
	case !hasL0 && len(o.Values) > 0:
		return errs.Usage("%s applies only to the estimator %s; a baseline takes %s",
			option.Values, L0, option.Penalties)
	case !o.hasPenalized() && len(o.Penalties) > 0:
		return errs.Usage("%s applies only to a baseline such as glasso; %s takes %s",
			option.Penalties, L0, option.Values)
	case !hasL0 && len(o.Penalties) > 0 && len(o.Edges) > 0:
		return errs.Usage("%s and %s both set a baseline's sparsity: give one", option.Penalties, option.Edges)
	}
	return nil
}

func (o Options) validateGenes() error {
	switch {
	case slices.ContainsFunc(o.GeneGrid, func(count int) bool { return count < 1 }):
		return errs.Usage("every number of %s must be above 0", option.GeneGrid)
	case len(o.GeneGrid) > 0 && o.Genes > 0:
		return errs.Usage("%s takes the place of %s: give one", option.GeneGrid, option.Genes)
	case o.OnlyGenes != nil && len(o.OnlyGenes) == 0:
		return errs.Usage("%s lists no gene", option.OnlyGenes)
	case o.OnlyGenes != nil && (o.Genes > 0 || len(o.GeneGrid) > 0 || len(o.KeepGenes) > 0):
		return errs.Usage("%s takes the place of screening, so leave out %s and %s",
			option.OnlyGenes, option.Genes, option.KeepGenes)
	}
	return nil
}

func (o Options) validateClassifier() error {
	positions := []Switch{Auto, On, Off}
	switch {
	case !slices.Contains(positions, o.Calibration):
		return errs.Usage("%s is %q; choose auto, on or off", option.Calibration, o.Calibration)
	case !slices.Contains(positions, o.Shrinkage):
		return errs.Usage("%s is %q; choose auto, on or off", option.Shrinkage, o.Shrinkage)
	case o.Blend != nil && !(*o.Blend >= 0 && *o.Blend < 1):
		return errs.Usage("%s must be at least 0 and below 1, not %g", option.Blend, *o.Blend)
	case len(o.Covariates) > 0 && o.TuningData != nil:
		return errs.Usage("%s cannot be tuned on %s: leave one out", option.Covariates, option.TuningData)
	case o.Compare != "" && (o.Compare == precision.Diagonal || slices.Contains(o.Estimators, o.Compare)):
		return errs.Usage("%s names a column %q, which is also an estimator: rename the column",
			option.Compare, o.Compare)
	}
	return nil
}
