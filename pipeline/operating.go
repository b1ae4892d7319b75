package pipeline

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/lda"
)

// Threshold returns the probability from which the model calls its positive class.
// It is undefined with more than two classes, unless one was set.
func (m *Model) Threshold() Number {
	return Number(m.Rule.Decision.Threshold(m.Positive, len(m.Classes)))
}

// operatedAt returns a copy of the model with another positive class and, if they are given, other priors or another threshold.
func (m *Model) operatedAt(positive int, priors Priors, threshold Threshold) (*Model, error) {
	if threshold.isLearned() {
		return nil, errs.Usage("a %s is learned in the inner folds, so give that Options.Threshold to train; here it takes a probability", threshold.Aim)
	}
	changed := *m
	changed.Positive = positive
	if threshold.Aim == AimProbability {
		changed.Aimed = threshold
		changed.Rule.Decision.Cut = &lda.Cut{Class: positive, LogOdds: lda.Logit(threshold.Value)}
	}
	shares, err := priors.inOrder(m.Classes)
	if err != nil || shares == nil {
		return &changed, err
	}
	return &changed, changed.setPriors(shares)
}

// setPriors writes into none of the rule's slices. A threshold that was learned keeps its sensitivity and specificity.
func (m *Model) setPriors(priors []float64) error {
	rule := &m.Rule
	if len(rule.Priors) != len(priors) || slices.Min(rule.Priors) <= 0 {
		return errs.Data("the model does not state its priors, so Options.Priors cannot replace them: train it again")
	}
	shift := func(class int) float64 { return math.Log(priors[class] / rule.Priors[class]) }
	if cut := rule.Decision.Cut; cut != nil && m.Aimed.isLearned() {
		if len(priors) > 2 {
			return errs.Usage("with more than two classes, other priors would change the model's %s: give Options.Priors to train", m.Aimed.Aim)
		}
		rule.Decision.Cut = &lda.Cut{Class: cut.Class, LogOdds: cut.LogOdds + shift(cut.Class) - shift(1-cut.Class)}
	}
	rule.Offsets = cellsOf(upTo(len(priors)), func(class int) float64 { return rule.Offsets[class] + shift(class) })
	rule.Priors = priors
	if rule.Decision.Priors != nil {
		rule.Decision.Priors = priors
	}
	return nil
}
