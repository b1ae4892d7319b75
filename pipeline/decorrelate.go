package pipeline

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/estimation"
	"github.com/thetacut/thetacut/pipeline/internal/prepare"
	"github.com/thetacut/thetacut/precision"
)

// takesSamplesAsGiven returns the option that rules out decorrelation, or "" if none does.
func (o Options) takesSamplesAsGiven() option.Name {
	switch {
	case o.NoStandardize:
		return option.NoStandardize
	case o.Factors != 0:
		return option.Factors
	case o.TuningData != nil:
		return option.TuningData
	case o.Select == SelectHoldout || o.Select == SelectCV:
		return option.Select
	}
	return ""
}

func (o Options) usesL0() bool { return o.Estimators[0] == L0 && len(o.Custom) == 0 }

func (o Options) validateDecorrelation() error {
	switch {
	case !slices.Contains([]Switch{Auto, On, Off}, o.Decorrelate):
		return errs.Usage("%s is %q; choose auto, on or off", option.Decorrelate, o.Decorrelate)
	case !slices.Contains([]Candidates{"", SignificantPairs, AllPairs}, o.Candidates):
		return errs.Usage("%s is %q; choose significant or all", option.Candidates, o.Candidates)
	case o.Decorrelate == On && o.takesSamplesAsGiven() != "":
		return errs.Usage("%s works on the samples as they are, so it cannot go with %s on: leave one out",
			o.takesSamplesAsGiven(), option.Decorrelate)
	case o.Candidates == SignificantPairs && !o.usesL0():
		return errs.Usage("%s applies only to the estimator %s", option.Candidates, L0)
	}
	return nil
}

// plan is what Fit has decided about its samples.
type plan struct {
	// Options are the job's, with the defaults that follow from the decision.
	Options
	// fitted is the covariance of the network, and adjusted that of the table of pairs.
	fitted, adjusted *precision.Covariance
	// moduleScores is nil unless the check has ranked the genes. It has only those among which modules are sought.
	moduleScores *mat.Dense
	// guardsTest says that the options leave it to Fit how test samples are predicted.
	guardsTest bool
}

// plan checks the samples, unless the options settle what to do. Those have their defaults.
func (s *study) plan(ctx context.Context, o Options, set *prepare.Set) (p plan, err error) {
	p = plan{Options: o, fitted: set.Covariance, adjusted: set.Covariance}
	// With fewer degrees of freedom than the first, neither the check nor the ranks say anything.
	// With fewer than the second, the check misses nearly everything.
	const leastToCheck, leastToTrustCheck = 8, 20
	degreesOfFreedom := set.Covariance.DegreesOfFreedom()
	p.guardsTest = o.Decorrelate == Auto && o.takesSamplesAsGiven() == "" && o.usesL0()
	if p.guardsTest && degreesOfFreedom < leastToCheck {
		s.log.Warn("the samples are too few to be checked, so they are taken as independent and Gaussian: " +
			"most edges from so few may be false")
	}
	if o.Decorrelate == Auto && (!p.guardsTest || degreesOfFreedom < leastToCheck) {
		p.Decorrelate = Off
	}
	if p.Decorrelate == Off {
		return p, nil
	}
	scores := s.tuner.Preparer.Scores(set, set.Samples, o.Threads)
	p.moduleScores = scores.Of(moduleGenes(set))
	if !scores.WereGaussian {
		p.fitted, err = scores.Covariance(precision.NormalScores, o.Threads)
		if err != nil {
			return p, set.Explain(err)
		}
	}
	p.adjusted = p.fitted
	if o.Decorrelate == On || estimation.CanDecorrelate(p.fitted) {
		p.adjusted, err = scores.Covariance(precision.Decorrelated, o.Threads)
	}
	finding := estimation.DependentSamples
	isClearlyDependent := err == nil && p.adjusted.DegreesOfFreedom() < degreesOfFreedom &&
		(degreesOfFreedom < leastToTrustCheck || s.hasManyCopies())
	if err == nil && o.Decorrelate == Auto && !isClearlyDependent {
		finding, err = estimation.CheckSamples(ctx, s.task(set.With(p.fitted), o.Threads))
	}
	p.Solver.FewEdges = finding != estimation.DependentSamples
	switch {
	case err != nil:
		return p, set.Explain(err)
	case finding == estimation.DependentSamples:
		p.useDecorrelated()
	case finding == estimation.GraphAndFactors && o.Graph == nil:
		p.Factors = AutoFactors
	}
	return p, nil
}

// hasManyCopies reports whether so many samples nearly repeat another that they cannot be taken as independent.
// The check can miss that among a few hundred genes.
func (s *study) hasManyCopies() bool {
	const leastShare = 0.2
	return s.Replicates != nil && float64(s.Replicates.ByValues) >= leastShare*float64(len(s.Samples))
}

// useDecorrelated has the network fitted to the decorrelated samples, with the defaults that suit those.
func (p *plan) useDecorrelated() {
	p.fitted = p.adjusted
	if p.Candidates == "" && p.usesL0() && !p.Constraints.NeedsEdges() {
		p.Candidates = SignificantPairs
	}
	if p.usesL0() && p.Regularizer.Kind == precision.Ridge && p.hasValueToTune() && len(p.Values) == 0 &&
		p.GridTop == 0 {
		p.Regularizer.Value = estimation.DecorrelatedGamma
	}
}

// record adds the plan to a protocol.
func (p plan) record(protocol *Protocol) {
	protocol.Decorrelate = p.Decorrelate
	protocol.Candidates = AllPairs
	if p.Graph == nil {
		protocol.Candidates = cmp.Or(p.Candidates, AllPairs)
	}
	protocol.Factors = p.Factors
	protocol.TunedValue = p.hasValueToTune()
	protocol.Values = p.givenValues()
}
