package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// paragraph collects the sentences of a methods section, in the order in which the steps ran.
type paragraph []string

func (p *paragraph) add(sentence string) { *p = append(*p, sentence) }

func (p paragraph) String() string { return strings.Join(p, " ") }

// steps is the record from which the methods of fit, train and evaluate are written.
type steps struct {
	pipeline.Protocol
	cohort pipeline.Cohort
	// hasFolds says that there were enough samples for the inner cross-validation that tunes and calibrates.
	hasFolds bool
}

// innerFolds names the inner cross-validation. With groups it says "up to", since there may be fewer groups than folds.
func (s steps) innerFolds() string {
	if s.Replicates != nil {
		return fmt.Sprintf("an inner cross-validation of up to %d folds", s.Folds)
	}
	return fmt.Sprintf("an inner %d-fold cross-validation", s.Folds)
}

func evaluationMethods(run Run, e *pipeline.Evaluation, summary pipeline.Summary) string {
	withoutFolds, mostGenes := 0, 0
	for _, unit := range e.Units {
		mostGenes = max(mostGenes, len(unit.Split.Genes))
		if unit.Split.NoFolds {
			withoutFolds++
		}
	}
	s := steps{e.Protocol, e.Cohort, withoutFolds == 0 || withoutFolds < len(e.Units)}
	var p paragraph
	p.cohort(run, s, len(e.Samples))
	p.splits(e)
	p.preparation(s, cmp.Or(mostGenes, e.TableGenes))
	var titles []string
	for _, name := range e.Estimators {
		titles = append(titles, estimatorTitle(name))
		p.estimation(s, name)
	}
	if e.Protocol.Paper {
		p.add(paperSentence())
	}
	p.add("Test samples were classified by linear discriminant analysis (LDA), with " + words.List(titles) + ".")
	p.rule(s)
	p.thresholds(s, splitThresholds(e)...)
	if s.hasFolds && withoutFolds > 0 {
		p.add(fmt.Sprintf("In %d of the splits the training samples were too few for inner folds, "+
			"so nothing was chosen or calibrated in them.", withoutFolds))
	}
	if len(e.Units) > 1 {
		p.add("Specificity, sensitivity, the Matthews correlation coefficient (MCC) and the area under the ROC curve " +
			"(AUC) were averaged over the splits.")
		if summary.Estimators[0].MCC.Low.Defined() {
			p.add("Their 95% intervals counted the samples as at most half as many independent ones, " +
				"since the splits use each both to train and to test.")
		}
	}
	if e.Rival != nil {
		p.comparison(e.Rival.Name)
	}
	if len(e.Permutations) > 0 {
		p.add(fmt.Sprintf("For a p-value, the whole procedure was repeated with %s of the labels.",
			words.Count(len(e.Permutations), "permutation")))
	}
	return p.String()
}

// thresholds states the probability threshold of a model, or those of the splits.
// It skips one that the user gave, since the sentences on the rule have stated that.
func (p *paragraph) thresholds(s steps, thresholds ...pipeline.Number) {
	wasGiven := s.Classifier.Threshold.Aim == pipeline.AimProbability
	if text := thresholdsText(thresholds); text != "" && !wasGiven {
		positive := s.cohort.ClassNames[s.cohort.Positive]
		p.add(fmt.Sprintf("The threshold on the probability of %s was %s.", positive, text))
	}
}

func (p *paragraph) comparison(column string) {
	p.add(fmt.Sprintf("The classifier was compared with the one in the column %s, on the samples that both had judged.",
		column))
}

func (p *paragraph) splits(e *pipeline.Evaluation) {
	var sizes []int
	for _, unit := range e.Units {
		sizes = append(sizes, len(unit.Split.Test))
	}
	switch {
	case sizes == nil:
		return
	case e.Protocol.SplitColumn != "":
		p.add(fmt.Sprintf("The column %s divided them into %s for training and %s for testing.",
			e.Protocol.SplitColumn, words.Whole(len(e.Samples)-e.Untested-sizes[0]), words.Whole(sizes[0])))
		if e.Untested > 0 {
			p.add(fmt.Sprintf("We left out %s with a replicate in training.", words.Count(e.Untested, "test sample")))
		}
	case e.Protocol.Replicates != nil:
		p.add(fmt.Sprintf("We made %s of whole groups, each holding out %s samples for testing, "+
			"as near to %s of each class as the groups allowed.",
			words.Count(len(sizes), "random split"), span(sizes), share(e.Protocol.TestFraction)))
	default:
		p.add(fmt.Sprintf("We made %s, each holding out %s samples (about %s of each class) for testing.",
			words.Count(len(sizes), "stratified random split"), span(sizes), share(e.Protocol.TestFraction)))
	}
	p.add("Everything that follows was learned from the training samples alone.")
}

func span(sizes []int) string {
	if least, most := slices.Min(sizes), slices.Max(sizes); least < most {
		return words.Whole(least) + " to " + words.Whole(most)
	}
	return words.Whole(sizes[0])
}

func share(fraction float64) string { return words.Digits(100*fraction, 3) + "%" }

// networkMethods writes the methods paragraph of fit or train. The model is nil for fit.
func networkMethods(run Run, n *pipeline.Network, model *pipeline.Model) string {
	f := n.Fitted
	s := steps{n.Protocol, n.Cohort, n.Protocol.Classifier == nil || !n.Protocol.Classifier.NoFolds}
	var p paragraph
	p.cohort(run, s, f.N)
	if len(n.Samples) == 0 {
		p.add("The covariance matrix was used as given.")
	} else {
		p.preparation(s, variablesOf(n).geneCount)
	}
	p.basis(n)
	p.factors(n)
	p.estimation(afterFactors(s), n.Estimator)
	p.outcome(n)
	if _, failed := n.Stability(); len(n.Units) > failed {
		size := "half the samples"
		if len(s.Adjust) > 0 {
			size = "half the samples, or of as many more as kept half the degrees of freedom,"
		}
		p.add(fmt.Sprintf("An edge's stability is the share of %s of %s in which a refit with the same genes and "+
			"settings found it.",
			words.Count(len(n.Units)-failed, "random subsample"), size))
	}
	p.modules(n)
	if model != nil {
		p.add("The classifier is linear discriminant analysis with this matrix.")
		p.rule(s)
		p.thresholds(s, model.Threshold())
	}
	return p.String()
}

func (p *paragraph) outcome(n *pipeline.Network) {
	f := n.Fitted
	size := fmt.Sprintf("The final model has %s among %s", words.Count(f.EdgeCount, "edge"), variablesOf(n).countAll())
	switch {
	case n.Estimator == pipeline.L0:
		p.add(fmt.Sprintf("%s (k = %d), with %s.", size, f.K, regularizerText(f.Regularizer)))
	case f.Penalty.Defined():
		p.add(fmt.Sprintf("%s, at λ = %s.", size, words.Digits(f.Penalty, 4)))
	default:
		p.add(size + ".")
	}
	switch {
	case f.Status == precision.Optimal && f.BoundKind == precision.GivenGraph:
	case f.Status == precision.Optimal && f.GapTolerance.Defined():
		p.add(fmt.Sprintf("A lower bound on the objective proved it optimal to within a relative gap of %s.",
			gapText(float64(f.GapTolerance))))
	case f.Status == precision.Optimal:
		p.add("A lower bound on the objective proved it optimal to within the solver's tolerance.")
	case f.ProvenShare.Defined():
		p.add(fmt.Sprintf("A lower bound on the objective proved that it has at least %s of the best possible gain "+
			"over the empty graph.", words.AtLeast(f.ProvenShare)))
	}
}

func programName(run Run) string { return strings.TrimSpace("thetacut " + run.Version) }

func (p *paragraph) cohort(run Run, s steps, samples int) {
	c, classes := s.cohort, ""
	if c.Label != "" {
		classes = " (" + c.DescribeClasses() + ")"
	}
	p.add(fmt.Sprintf("We analysed %s in %s%s with %s and the seed %d.",
		words.Count(c.TableGenes, "gene"), words.Count(samples, "sample"), classes, programName(run), s.Seed))
	switch all := words.Whole(samples + c.LeftOut); {
	case len(s.Where) > 0:
		p.add(fmt.Sprintf("They were chosen from the table's %s by %s.", all, conditionsText(s.Where)))
	case c.LeftOut > 0:
		p.add(fmt.Sprintf("The rest of the table's %s samples had no label, no row in the sheet, or no sound values.",
			all))
	}
	if len(s.Copies) > 0 {
		p.add(fmt.Sprintf("Before any division of the samples, "+
			"we removed %s of the table that only repeated the class or another annotation.",
			words.Count(len(s.Copies), "column")))
	}
	if s.Classifier != nil {
		p.positive(c.ClassNames, c.ClassNames[c.Positive])
	}
	if failed := failedSentence(c, s.Protocol); failed != "" {
		p.add(failed)
	}
	if s.Replicates != nil {
		p.add(fmt.Sprintf("Samples with %s were kept together whenever the samples were divided.", s.Replicates))
	}
}

// positive names the positive class. With more than two classes none is special, since the rates are averaged.
func (p *paragraph) positive(classes []string, positive string) {
	if len(classes) == 2 {
		p.add("The positive class was " + positive + ".")
	}
}

// conditionsText takes texts of the form COLUMN=VALUE. Values of one column are alternatives.
func conditionsText(where []string) string {
	values := map[string][]string{}
	for _, condition := range where {
		column, value, _ := strings.Cut(condition, "=")
		values[column] = append(values[column], value)
	}
	var parts []string
	for _, column := range slices.Sorted(maps.Keys(values)) {
		parts = append(parts, column+" = "+strings.Join(values[column], " or "))
	}
	return words.List(parts)
}
