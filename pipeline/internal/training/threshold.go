package training

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table/ids"
)

// Aim is what a Threshold sets.
type Aim string

// The aims. A sensitivity or a specificity is reached in the inner folds.
const (
	AimProbability Aim = "probability"
	AimSensitivity Aim = "sensitivity"
	AimSpecificity Aim = "specificity"
)

// Threshold says when the positive class is called. The zero value leaves that to the rule: a calibrated one divides
// each probability by its class's share, and any other takes the likeliest class.
type Threshold struct {
	Aim   Aim     `json:"aim"`
	Value float64 `json:"value"`
}

// ParseThreshold reads "0.3", "sensitivity=0.9" or "specificity=0.9".
func ParseThreshold(text string) (Threshold, error) {
	aim, number, hasAim := strings.Cut(text, "=")
	if !hasAim {
		aim, number = string(AimProbability), text
	}
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil || aim == "" {
		return Threshold{}, errs.Usage("%s takes a probability, sensitivity=X or specificity=X, not %q",
			option.Threshold, text)
	}
	t := Threshold{Aim(strings.ToLower(strings.TrimSpace(aim))), value}
	return t, t.Validate()
}

// Validate reports an unknown aim, or a value that is no probability.
func (t Threshold) Validate() error {
	switch {
	case t == Threshold{}:
		return nil
	case t.Aim != AimProbability && !t.IsLearned():
		return errs.Usage("%s can aim at a probability, a sensitivity or a specificity, not at %q",
			option.Threshold, t.Aim)
	case !(t.Value > 0 && t.Value < 1):
		return errs.Usage("%s cannot reach a %s of %g: give one above 0 and below 1", option.Threshold, t.Aim, t.Value)
	}
	return nil
}

// IsLearned reports whether the inner folds have to place the threshold.
func (t Threshold) IsLearned() bool { return t.Aim == AimSensitivity || t.Aim == AimSpecificity }

// cut returns nil for the zero threshold. A learned one goes by the classes and scores of held-out samples.
func (t Threshold) cut(positive int, classes []int, scores [][]float64) (*lda.Cut, error) {
	switch t.Aim {
	case "":
		return nil, nil
	case AimProbability:
		return &lda.Cut{Class: positive, LogOdds: lda.Logit(t.Value)}, nil
	}
	var positives, negatives []float64
	for s, class := range classes {
		if class == positive {
			positives = append(positives, lda.LogOdds(scores[s], positive))
		} else {
			negatives = append(negatives, lda.LogOdds(scores[s], positive))
		}
	}
	// A specificity is the sensitivity for the other side, with all signs turned.
	kept, others, sign, side := positives, negatives, 1.0, "positive"
	if t.Aim == AimSpecificity {
		kept, others, sign, side = negatives, positives, -1, "negative"
	}
	floats.Scale(sign, kept)
	floats.Scale(sign, others)
	cut, ok := lda.CutKeeping(t.Value, kept, others)
	if !ok {
		return nil, errs.Data("%s cannot reach a %s of %g with %d %s samples in the inner folds: "+
			"ask for at most %.3f, or add samples", option.Threshold,
			t.Aim, t.Value, len(kept), side, math.Floor(1000*(1-0.5/float64(len(kept)+1)))/1000)
	}
	return &lda.Cut{Class: positive, LogOdds: sign * cut}, nil
}

// Priors are the shares of the classes, by name, where a model will be used.
type Priors map[string]float64

// Validate reports shares that are no probabilities, or do not add up to 1.
func (p Priors) Validate() error {
	// Three thirds may be written as 0.333.
	const slack = 0.0015
	sum := 0.0
	for _, class := range slices.Sorted(maps.Keys(p)) {
		if !(p[class] > 0 && p[class] < 1) {
			return errs.Usage("%s gives %q the share %g: give one above 0 and below 1", option.Priors, class, p[class])
		}
		sum += p[class]
	}
	if len(p) > 0 && math.Abs(sum-1) > slack {
		return errs.Usage("%s add up to %.4g: give a share for every class, so that they add up to 1",
			option.Priors, sum)
	}
	return nil
}

// InOrder returns the priors of the named classes, or nil if there are none.
func (p Priors) InOrder(classes []string) ([]float64, error) {
	if len(p) == 0 {
		return nil, nil
	}
	if named := slices.Sorted(maps.Keys(p)); !slices.Equal(named, classes) {
		return nil, errs.Data("%s names %s, but the classes are %s: give a share for each",
			option.Priors, ids.Some(named), ids.Some(classes))
	}
	sum := 0.0
	for _, class := range classes {
		sum += p[class]
	}
	return lists.Map(classes, func(class string) float64 { return p[class] / sum }), nil
}

// String gives the threshold as ParseThreshold reads it.
func (t Threshold) String() string {
	if t.IsLearned() {
		return fmt.Sprintf("%s=%g", t.Aim, t.Value)
	}
	return fmt.Sprint(t.Value)
}
