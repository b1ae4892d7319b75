package report

import (
	"fmt"
	"maps"
	"slices"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// rule describes what was done to the discriminant rule. The protocol is nil in a result of release 1.
func (p *paragraph) rule(s steps) {
	c, folds, cohort := s.Classifier, s.Folds, s.cohort
	if c == nil {
		return
	}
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
		p.add(fmt.Sprintf("These rules were averaged, each weighted by its likelihood in an inner %d-fold cross-validation.", folds))
	}
	if c.Calibration {
		p.add(fmt.Sprintf("The probabilities were calibrated by temperature scaling on the held-out scores of %d inner folds, with screening repeated in each.", folds))
	}
	p.priors(c.Priors)
	positive := cohort.ClassNames[cohort.Positive]
	switch aim := c.Threshold.Aim; {
	case aim == pipeline.AimProbability:
		p.add(fmt.Sprintf("A sample was called %s from a probability of %g.", positive, c.Threshold.Value))
	case aim != "" && s.hasFolds:
		p.add(fmt.Sprintf("The threshold for %s was set to reach a %s of %g in the inner folds.", positive, aim, c.Threshold.Value))
	case c.Calibration:
		p.add("A sample was called as the class whose probability was largest in relation to its prior.")
	default:
		p.add("A sample was called as its likeliest class.")
	}
}

// withoutFolds returns what is left of a protocol when there are no inner folds.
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

// thresholdSentence is empty if no single threshold is in force.
func thresholdSentence(threshold pipeline.Number, positive string) string {
	if !threshold.Defined() {
		return ""
	}
	return fmt.Sprintf("A sample is called %s from a probability of %.3g.", positive, float64(threshold))
}

// permutationSentence is empty without permutations.
func permutationSentence(e *pipeline.Evaluation, first pipeline.Performance) string {
	if first.PermutationP == nil {
		return ""
	}
	return fmt.Sprintf("Against %s of the labels, its MCC has p = %.3g.", words.Count(len(e.Permutations), "permutation"), float64(*first.PermutationP))
}

// comparisonSentence gives the difference in MCC to a call, or in AUC to a score. Each is ours less theirs.
func comparisonSentence(ours, theirs string, difference pipeline.Figures) string {
	metric, figure := "MCC", difference.MCC
	if !figure.Mean.Defined() {
		metric, figure = "AUC", difference.AUC
	}
	return fmt.Sprintf("%s of %s minus %s: %s (95%% interval: %s).", metric, ours, theirs, textNumber(figure.Mean, "%+.3f"), textInterval(figure))
}
