// Package training makes a discriminant rule from a training set. Inner folds choose its genes and its regularizer,
// mix its terms and calibrate it.
package training

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/pipeline/internal/prepare"
	"github.com/thetacut/thetacut/precision"
)

// Settings say how an estimate is turned into a rule. They are the same for every estimator of a job.
type Settings struct {
	Calibrate, Shrink bool
	Blends            []float64
	Threshold         Threshold
	// Priors is nil for the shares in training.
	Priors   []float64
	Positive int
	// GeneCounts is ascending, and has at least one.
	GeneCounts []int
}

var (
	// DefaultBlends are the weights of S in the terms. The first suits a sparse graph, and the second strong hidden
	// factors. A third gains nothing measurable.
	DefaultBlends = []float64{0.1, 0.6}
	// keptCounts are the numbers of genes whose class means still differ in each shrunken term. Each is about 0.4 of
	// the one before.
	keptCounts = []int{40, 16, 6, 2}
)

const (
	// SoleBlend serves where no folds can weigh several. Measured alone, it is the best on real tables.
	SoleBlend = 0.2
	// A shrunken term must win by so much log-likelihood to count as much as a full one.
	// Without that, chance gives it weight on tables where many genes carry the signal.
	shrinkageCharge = 3
)

// terms lists the discriminants that a rule on this set mixes, without their weights.
func (c Settings) terms(set *prepare.Set) (terms []lda.Term) {
	counts := []int{lda.AllGenes}
	if c.Shrink {
		genes := len(set.Columns) - set.Covariates
		counts = append(counts, slices.DeleteFunc(slices.Clone(keptCounts), func(count int) bool {
			return count >= genes
		})...)
		if set.Covariates > 0 {
			counts = append(counts, 0)
		}
	}
	for _, blend := range c.Blends {
		for _, kept := range counts {
			terms = append(terms, lda.Term{Blend: blend, Kept: kept})
		}
	}
	return terms
}

// soleTerm is the one discriminant that is used when no inner folds weigh several.
func (c Settings) soleTerm() []lda.Term {
	blend := SoleBlend
	if len(c.Blends) == 1 {
		blend = c.Blends[0]
	}
	return []lda.Term{{Blend: blend, Kept: lda.AllGenes, Weight: 1}}
}

// heldOut is a mixture of terms, and how it scored the samples of the inner folds.
type heldOut struct {
	terms   []lda.Term
	classes []int
	scores  [][]float64
	lda.Calibration
}

// mix weighs each term by the likelihood of the held-out classes under its calibrated scores.
// On a hundred samples that is steadier than taking the best term.
func mix(terms []lda.Term, classes []int, scoresByTerm [][][]float64, shares []float64) heldOut {
	evidence := make([]float64, len(terms))
	for at, term := range terms {
		evidence[at] = -lda.Calibrate(classes, scoresByTerm[at], shares).Loss
		if term.Kept != lda.AllGenes {
			evidence[at] -= shrinkageCharge
		}
	}
	h := heldOut{terms: slices.Clone(terms), classes: classes}
	for range classes {
		h.scores = append(h.scores, make([]float64, len(shares)))
	}
	for at, weight := range lda.Probabilities(evidence) {
		h.terms[at].Weight = weight
		for s, scores := range scoresByTerm[at] {
			floats.AddScaled(h.scores[s], weight, scores)
		}
	}
	h.Calibration = lda.Calibrate(classes, h.scores, shares)
	return h
}

// scaled returns the held-out scores as a rule with this scale and these priors would give them.
func (h heldOut) scaled(scale float64, priors []float64) [][]float64 {
	return lists.Map(h.scores, func(scores []float64) []float64 {
		return floats.AddScaledTo(make([]float64, len(scores)), lists.Map(priors, math.Log), scale, scores)
	})
}

// rule returns the discriminant rule with the given precision matrix. Its plain form is the paper's (section 5.2).
func (c Settings) rule(set *prepare.Set, e precision.Estimate, h heldOut) (*lda.Rule, error) {
	priors := set.Priors
	if c.Priors != nil {
		priors = c.Priors
	}
	builder := set.Builder(e)
	scale := h.Scale
	if !c.Calibrate {
		scale = builder.NaturalScale(h.terms)
	}
	var rule *lda.Rule
	if !c.Calibrate && len(h.terms) == 1 && h.terms[0].Blend == 0 {
		rule = lda.NewRule(set.Means, priors, e.Times)
	} else {
		rule = builder.Rule(h.terms, scale, priors)
	}
	// Calibrated probabilities of a rare class seldom pass one half, so that cut would hardly ever call it.
	if c.Calibrate {
		rule.Decision.Priors = priors
	}
	var err error
	rule.Decision.Cut, err = c.Threshold.cut(c.Positive, h.classes, h.scaled(scale, priors))
	return rule, err
}
