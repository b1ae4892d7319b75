package store

import (
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// checkModel requires that the model agrees with the certificate and with the folder's other files.
func checkModel(dir string, stated *claims) error {
	model, claimed := stated.model, stated.result
	if model == nil {
		if claimed.ModelID != "" || claimed.Threshold != nil || claimed.Protocol.Classifier != nil ||
			findTable(dir, predictionsTable) != nil {
			return mismatch(dir, "is the result of a model, and has no %s", modelFile)
		}
		return nil
	}
	path := filepath.Join(dir, modelFile)
	if err := checkRule(path, model, stated.certificate); err != nil {
		return err
	}
	if err := checkRecipe(path, model, claimed.Protocol.Standardized); err != nil {
		return err
	}
	if err := checkDescription(path, model, claimed); err != nil {
		return err
	}
	return checkIfPresent(dir, "genes", func(path string, got table.Frame) error {
		return checkWeightColumns(path, got, model)
	})
}

// checkRule requires that the model classifies with the certified Θ and, if it blends, the certified S.
func checkRule(path string, model *pipeline.Model, c *proof.Certificate) error {
	rule, estimate := model.Rule, estimateOf(c)
	if !slices.Equal(model.Genes, c.Names) || len(rule.Means) != len(model.Classes) ||
		len(rule.Priors) != len(model.Classes) ||
		slices.ContainsFunc(rule.Means, func(mean []float64) bool { return len(mean) != c.P }) {
		return mismatch(path, "has other genes than the certificate")
	}
	want := lda.NewRule(rule.Means, rule.Priors, estimate.Times)
	if m := rule.Mixture; m != nil {
		if !isMixture(model) {
			return mismatch(path, "has a mixture whose terms or scale make no sense")
		}
		training := lda.Training{Means: rule.Means, Shares: m.Shares, Covariates: m.Covariates,
			Root: covariance.Root(covarianceOf(c)), TimesPrecision: estimate.Times}
		want = lda.NewBuilder(training).Rule(m.Terms, m.Scale, rule.Priors)
	}
	if !sameRule(&rule, want, covarianceOf(c).Variances()) {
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
	return math.Abs(total-1) <= sumTolerance && m.Scale >= 0 && len(m.Shares) == len(model.Classes) &&
		slices.Min(m.Shares) > 0 && m.Covariates >= 0 && m.Covariates <= len(model.Genes)
}

// sameRule reports whether two rules are equal up to rounding. The tolerance is relative to the largest weight, since a
// small weight is a difference of large terms.
func sameRule(got, want *lda.Rule, variances []float64) bool {
	// A blended rule comes from a linear system, and training may have used another square root of S.
	const solveTolerance = 1e-7
	// Huge class means would make the relative tolerance meaningless. So all the differences together may change a
	// typical score by at most this much.
	const mostScoreError = 1e-3
	tolerance := sumTolerance
	if got.Mixture != nil {
		tolerance = solveTolerance
	}
	largest := 0.0
	for _, weights := range want.Weights {
		largest = max(largest, floats.Norm(weights, math.Inf(1)))
	}
	for class, weights := range got.Weights {
		scoreError := math.Abs(got.Offsets[class] - want.Offsets[class])
		if !(scoreError <= tolerance*max(1, math.Abs(want.Offsets[class]))) {
			return false
		}
		for g, weight := range weights {
			difference := math.Abs(weight - want.Weights[class][g])
			if !(difference <= tolerance*largest) {
				return false
			}
			scoreError += difference * math.Sqrt(variances[g])
		}
		if !(scoreError <= mostScoreError) {
			return false
		}
	}
	return true
}

// checkRecipe recomputes each gene's centre and scale from the training statistics that the model stores.
func checkRecipe(path string, model *pipeline.Model, standardized bool) error {
	for at, gene := range model.Recipe.Genes {
		center, scale := gene.Mean, gene.SD
		if len(gene.Sorted) > 0 {
			center, scale = stat.PopMeanStdDev(normalScores(gene.Sorted), nil)
		}
		if !standardized {
			scale = 1
		}
		if !(max(math.Abs(gene.Center-center), math.Abs(gene.Scale-scale)) <= sumTolerance*scale) {
			return mismatch(path, "gives %q the center %v and the scale %v, where its training samples have %v and %v",
				model.Genes[at], gene.Center, gene.Scale, center, scale)
		}
	}
	return nil
}

// normalScores returns what the transform by ranks makes of the training samples.
func normalScores(sorted []float64) []float64 {
	scores := slices.Clone(sorted)
	ranking := screen.Recipe{Genes: []screen.Gene{{Sorted: sorted, Scale: 1}}}
	ranking.Standardize(mat.NewDense(1, len(scores), scores))
	return scores
}

// checkDescription requires that result.json describes this model.
// Its ID covers the parts that cannot be recomputed without the samples.
func checkDescription(path string, model *pipeline.Model, claimed *NetworkResult) error {
	switch protocol := claimed.Protocol; {
	case claimed.ModelID != model.ID():
		return mismatch(path, "has the ID %s, and %s gives model_id as %q", model.ID(), resultFile, claimed.ModelID)
	case !agree(orNaN(claimed.Threshold), float64(model.Threshold())):
		return mismatch(path, "has the threshold %v, and %s gives %v",
			model.Threshold(), resultFile, orNaN(claimed.Threshold))
	case protocol.Transform != model.Transform || protocol.Missing != model.Missing:
		return mismatch(path, "has another transform or rule for missing values than %s", resultFile)
	case protocol.Classifier == nil || protocol.Classifier.Threshold != model.Aimed:
		return mismatch(path, "aimed at another threshold than %s says", resultFile)
	}
	return nil
}

// checkWeightColumns requires that the table genes shows the model's weights, and 0 for a gene that it does not use.
func checkWeightColumns(path string, got table.Frame, model *pipeline.Model) error {
	genes, ok := got.Series("gene")
	if !ok {
		return mismatch(path, "has no column gene")
	}
	listed := &pipeline.Network{Genes: model.Genes, Tests: make([]pipeline.GeneTest, got.Rows())}
	for row := range listed.Tests {
		listed.Tests[row].Gene = cell(genes, row)
	}
	want := slices.DeleteFunc(listed.GeneFrame(model), func(column table.Series) bool {
		return column.Name != "kept" && !strings.HasPrefix(column.Name, "weight_")
	})
	return compareTable(path, got, want)
}
