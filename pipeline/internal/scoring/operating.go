package scoring

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/training"
	"github.com/thetacut/thetacut/table"
)

// Threshold returns the probability from which the model calls its positive class.
// It is undefined with more than two classes, unless one was set.
func (m *Model) Threshold() table.Number {
	return table.Number(m.Rule.Decision.Threshold(m.Positive, len(m.Classes)))
}

// operatedAt returns a copy of the model with another positive class and, if they are given, other priors or another
// threshold.
func (m *Model) operatedAt(positive int, priors training.Priors, threshold training.Threshold) (*Model, error) {
	if threshold.IsLearned() {
		return nil, errs.Usage("a %s is learned in the inner folds, so give that %s to train; "+
			"here it takes a probability", threshold.Aim, option.Threshold)
	}
	changed := *m
	changed.Positive = positive
	if threshold.Aim == training.AimProbability {
		changed.Aimed = threshold
		changed.Rule.Decision.Cut = &lda.Cut{Class: positive, LogOdds: lda.Logit(threshold.Value)}
	}
	shares, err := priors.InOrder(m.Classes)
	if err != nil || shares == nil {
		return &changed, err
	}
	return &changed, changed.setPriors(shares)
}

// setPriors replaces the priors, and leaves the slices that the model shares with its original untouched. It moves a
// learned threshold with them, so that its sensitivity and specificity stay the same.
func (m *Model) setPriors(priors []float64) error {
	rule := &m.Rule
	if len(rule.Priors) != len(priors) || slices.Min(rule.Priors) <= 0 {
		return errs.Data("the model does not state its priors, so %s cannot replace them: train it again",
			option.Priors)
	}
	shift := func(class int) float64 { return math.Log(priors[class] / rule.Priors[class]) }
	if cut := rule.Decision.Cut; cut != nil && m.Aimed.IsLearned() {
		if len(priors) > 2 {
			return errs.Usage("with more than two classes, other priors would change the model's %s: give %s to train",
				m.Aimed.Aim, option.Priors)
		}
		rule.Decision.Cut = &lda.Cut{Class: cut.Class, LogOdds: cut.LogOdds + shift(cut.Class) - shift(1-cut.Class)}
	}
	rule.Offsets = lists.Map(lists.UpTo(len(priors)), func(class int) float64 {
		return rule.Offsets[class] + shift(class)
	})
	rule.Priors = priors
	if rule.Decision.Priors != nil {
		rule.Decision.Priors = priors
	}
	return nil
}
