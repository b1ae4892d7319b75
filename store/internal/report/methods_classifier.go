package report

import (
	"fmt"
	"maps"
	"slices"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// rule describes how the discriminant rule was blended, shrunk, calibrated and given its threshold.
func (p *paragraph) rule(s steps) {
	c, cohort := s.Classifier, s.cohort
	if !s.hasFolds {
		c = withoutFolds(*c)
		p.add("The training samples were too few for inner folds, so the probabilities were not calibrated.")
	}
	const blended = "The estimated covariance was blended with the sample covariance, which had "
	if len(c.Blends) > 1 {
		p.add(blended + "the weights " + numbersText(c.Blends) + " in separate rules.")
	} else if c.Blends[0] > 0 {
		p.add(blended + "a weight of " + numbersText(c.Blends) + ".")
	}
	if c.Shrinkage {
		p.add("Further rules soft-thresholded the differences between the class means (Tibshirani et al., 2002).")
	}
	if c.Shrinkage || len(c.Blends) > 1 {
		p.add("These rules were averaged, each weighted by its likelihood in " + s.innerFolds() + ".")
	}
	if c.Calibration {
		p.add("The probabilities were calibrated by temperature scaling on the held-out scores of " + s.innerFolds() +
			", with screening repeated in each fold.")
	}
	p.priors(c.Priors)
	positive := cohort.ClassNames[cohort.Positive]
	switch aim := c.Threshold.Aim; {
	case aim == pipeline.AimProbability:
		p.add(fmt.Sprintf("A sample was called %s from a probability of %g.", positive, c.Threshold.Value))
	case aim != "" && s.hasFolds:
		p.add(fmt.Sprintf("The threshold for %s was set to reach a %s of %g in the inner folds.",
			positive, aim, c.Threshold.Value))
	case c.Calibration:
		p.add("A sample was called as the class whose probability was largest in relation to its prior.")
	default:
		p.add("A sample was called as its likeliest class.")
	}
}

// withoutFolds returns the protocol less the steps that need inner folds.
func withoutFolds(c pipeline.ClassifierProtocol) *pipeline.ClassifierProtocol {
	c.Calibration, c.Shrinkage = false, false
	if len(c.Blends) > 1 {
		c.Blends = []float64{pipeline.SoleBlend}
	}
	return &c
}

func (p *paragraph) priors(priors pipeline.Priors) {
	var shares []string
	for _, class := range slices.Sorted(maps.Keys(priors)) {
		shares = append(shares, fmt.Sprintf("%g for %s", priors[class], class))
	}
	if shares != nil {
		p.add("The priors were " + words.List(shares) + ".")
	}
}
