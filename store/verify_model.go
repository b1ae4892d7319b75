package store

import (
	"math"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
)

// checkModel requires that a model, if there is one, classifies with the certified Θ and, if it blends, the certified S.
func checkModel(dir string, c *proof.Certificate, estimate precision.Estimate) error {
	path := filepath.Join(dir, modelFile)
	if _, err := os.Stat(path); os.IsNotExist(err) {
		return nil
	}
	model, err := LoadModel(path)
	if err != nil {
		return mismatch(path, "cannot be read: %v", err)
	}
	rule := model.Rule
	if !slices.Equal(model.Genes, c.Names) || len(rule.Means) != len(model.Classes) || len(rule.Priors) != len(model.Classes) ||
		slices.ContainsFunc(rule.Means, func(mean []float64) bool { return len(mean) != c.P }) {
		return mismatch(path, "has other genes than the certificate")
	}
	want := lda.NewRule(rule.Means, rule.Priors, estimate.Times)
	if m := rule.Mixture; m != nil {
		if !isMixture(model) {
			return mismatch(path, "has a mixture whose terms or scale make no sense")
		}
		training := lda.Training{Means: rule.Means, Shares: m.Shares, Covariates: m.Covariates, Root: covariance.Root(covarianceOf(c)), TimesPrecision: estimate.Times}
		want = lda.NewBuilder(training).Rule(m.Terms, m.Scale, rule.Priors)
	}
	if !sameRule(&rule, want) {
		return mismatch(path, "has weights that do not follow from the certified network")
	}
	if d := rule.Decision; d.Priors != nil && !slices.Equal(d.Priors, rule.Priors) {
		return mismatch(path, "decides by other priors than it scores with")
	}
	return nil
}

func isMixture(model *pipeline.Model) bool {
	m := model.Rule.Mixture
	total := 0.0
	for _, term := range m.Terms {
		if term.Blend < 0 || term.Blend >= 1 || term.Kept < lda.AllGenes || term.Weight < 0 {
			return false
		}
		total += term.Weight
	}
	return math.Abs(total-1) <= sumTolerance && m.Scale >= 0 && len(m.Shares) == len(model.Classes) && slices.Min(m.Shares) > 0 &&
		m.Covariates >= 0 && m.Covariates <= len(model.Genes)
}

// sameRule measures against the largest weight, since a small one is a difference of large terms.
func sameRule(got, want *lda.Rule) bool {
	// A blend solves a linear system, and may get its root of S in another way than training did.
	const solveTolerance = 1e-7
	tolerance := sumTolerance
	if got.Mixture != nil {
		tolerance = solveTolerance
	}
	largest := 0.0
	for _, weights := range want.Weights {
		largest = max(largest, floats.Norm(weights, math.Inf(1)))
	}
	for class, weights := range got.Weights {
		for g, weight := range weights {
			if !(math.Abs(weight-want.Weights[class][g]) <= tolerance*largest) {
				return false
			}
		}
		if !(math.Abs(got.Offsets[class]-want.Offsets[class]) <= tolerance*max(1, math.Abs(want.Offsets[class]))) {
			return false
		}
	}
	return true
}
