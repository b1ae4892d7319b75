package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// paragraph collects the sentences of a methods section.
type paragraph []string

func (p *paragraph) add(sentence string) { *p = append(*p, sentence) }

func (p paragraph) String() string { return strings.Join(p, " ") }

func evaluationMethods(run Run, e *pipeline.Evaluation) string {
	var p paragraph
	p.cohort(run, e.Cohort, len(e.Samples))
	if e.Protocol.SplitColumn != "" {
		p.add(fmt.Sprintf("The column %s divided the samples into a training and a test set.", e.Protocol.SplitColumn))
	} else {
		p.add(fmt.Sprintf("We made %s (seed %d), each holding out %s of every class for testing.",
			words.Count(len(e.Units), "stratified random split"), e.Protocol.Seed, words.Percent(e.Protocol.TestFraction)))
	}
	if e.Protocol.Group != "" {
		p.add(fmt.Sprintf("Samples with the same %s stayed on the same side.", e.Protocol.Group))
	}
	p.add("Everything that follows was learned from the training samples alone.")
	p.preparation(e.Protocol, e.Cohort, e.Protocol.Genes)
	var others []string
	for _, name := range e.Estimators {
		if name != pipeline.L0 {
			others = append(others, estimatorTitle(name))
		}
	}
	if slices.Contains(e.Estimators, pipeline.L0) {
		p.estimation(e.Protocol, true)
		p.add("Test samples were classified by linear discriminant analysis (LDA) with this matrix, and for comparison with " + words.List(others) + ".")
	} else {
		p.add("Test samples were classified by linear discriminant analysis (LDA), using " + words.List(others) + ".")
	}
	p.rule(e.Protocol.Classifier, e.Protocol.Folds, e.Cohort)
	if len(e.Permutations) > 0 {
		p.add(fmt.Sprintf("For a p-value, the whole procedure was repeated with %s of the labels.", words.Count(len(e.Permutations), "permutation")))
	}
	if len(e.Units) > 1 {
		p.add("Specificity, sensitivity, the Matthews correlation coefficient (MCC) and the area under the ROC curve (AUC) were averaged over the splits, " +
			"with 95% intervals corrected for the overlap between splits (Nadeau and Bengio, 2003).")
	}
	return p.String()
}

func networkMethods(run Run, n *pipeline.Network, classifier bool) string {
	var p paragraph
	p.cohort(run, n.Cohort, n.Fitted.N)
	if len(n.Samples) == 0 {
		p.add("The covariance matrix was used as given.")
	} else {
		p.preparation(n.Protocol, n.Cohort, n.Fitted.P)
	}
	f := n.Fitted
	if n.Estimator == pipeline.L0 {
		p.factors(n)
		p.estimation(afterFactors(n.Protocol), classifier)
		p.add(fmt.Sprintf("The final model has %s (k = %d) and %s.", words.Count(f.EdgeCount, "edge"), f.K, regularizerText(f.Regularizer)))
		if f.Status == precision.Optimal {
			p.add("A lower bound on the objective proved it optimal to within the solver's tolerance.")
		} else if f.ProvenShare.Defined() {
			p.add(fmt.Sprintf("A lower bound on the objective proved that it has at least %s of the best possible gain over the empty graph.", words.AtLeast(f.ProvenShare)))
		}
	} else {
		p.add(fmt.Sprintf("The precision matrix was estimated by %s, which gave %s.", estimatorTitle(n.Estimator), words.Count(f.EdgeCount, "edge")))
	}
	if _, failed := n.Stability(); len(n.Units) > failed {
		p.add(fmt.Sprintf("An edge's stability is the share of %s of half the samples (seed %d) in which a refit with the same genes and settings found it.",
			words.Count(len(n.Units)-failed, "random subsample"), n.Protocol.Seed))
	}
	if classifier {
		p.add("The classifier is linear discriminant analysis with this matrix.")
		p.rule(n.Protocol.Classifier, n.Protocol.Folds, n.Cohort)
	}
	return p.String()
}

func predictionMethods(run Run, model *pipeline.Model, v *pipeline.Verdict) string {
	p := paragraph{fmt.Sprintf("We classified %s as %s with %s, by linear discriminant analysis with a sparse precision matrix of %s.",
		words.Count(v.Samples, "sample"), strings.Join(model.Classes, " or "), programName(run), words.Count(len(model.Genes), "gene"))}
	p.transform(model.Transform)
	p.add("Genes were matched by name, and the discriminant rule was applied as it had been trained.")
	return p.String()
}

func programName(run Run) string { return strings.TrimSpace("thetacut " + run.Version) }

func (p *paragraph) cohort(run Run, c pipeline.Cohort, samples int) {
	classes := ""
	if c.Label != "" {
		classes = " (" + c.DescribeClasses() + ")"
	}
	p.add(fmt.Sprintf("We analysed %s in %s%s with %s.", words.Count(c.TableGenes, "gene"), words.Count(samples, "sample"), classes, programName(run)))
}

func (p *paragraph) transform(t screen.Transform) {
	switch t {
	case screen.Log2:
		p.add("Values were transformed to log2(x + 1).")
	case screen.LogCPM:
		p.add("Counts were transformed to log counts per million.")
	case screen.TMM:
		p.add("Counts were transformed to log counts per million with TMM factors (Robinson and Oshlack, 2010), against a reference among the training samples.")
	case screen.Rank:
		p.add("Each gene was transformed to normal scores by its ranks (the nonparanormal transform).")
	}
}

func (p *paragraph) preparation(protocol pipeline.Protocol, c pipeline.Cohort, kept int) {
	if protocol.MinCount > 0 {
		p.add(fmt.Sprintf("Barely expressed genes were dropped (minimum count %g).", protocol.MinCount))
	}
	p.transform(protocol.Transform)
	switch protocol.Missing {
	case pipeline.MissingDropGenes:
		p.add("Genes with missing values were dropped.")
	case pipeline.MissingImpute:
		p.add("Missing values were replaced by the gene's mean.")
	}
	if len(protocol.Adjust) > 0 {
		p.add("The effects of " + words.List(protocol.Adjust) + " were regressed out.")
	}
	switch {
	case protocol.OnlyGenes:
		p.add("We used a given list of genes, without screening.")
	case len(protocol.GeneGrid) > 0:
		p.add(fmt.Sprintf("Genes were ranked by %s, and their number was chosen between %d and %d by the log loss in an inner %d-fold cross-validation.",
			screeningCriterion(protocol.Test, len(c.ClassNames)), slices.Min(protocol.GeneGrid), slices.Max(protocol.GeneGrid), protocol.Folds))
	case protocol.Genes > 0 && protocol.Genes < c.TableGenes:
		p.add(fmt.Sprintf("We kept %s, ranked by %s.", words.Count(kept, "gene"), screeningCriterion(protocol.Test, len(c.ClassNames))))
	}
	if protocol.Standardized {
		p.add("Genes were standardized to unit variance.")
	}
	if c.Label != "" {
		p.add("The covariance was pooled within classes.")
	}
}

func screeningCriterion(test screen.Test, classes int) string {
	switch {
	case classes == 0:
		return "variance"
	case classes > 2 && test == screen.Student:
		return "the F-test"
	case classes > 2:
		return "Welch's F-test"
	case test == screen.Student:
		return "Student's t-test"
	}
	return "Welch's t-test"
}

func (p *paragraph) estimation(protocol pipeline.Protocol, classifier bool) {
	limit := "with at most k edges"
	if protocol.GivenGraph {
		limit = "on a given graph"
	} else if protocol.Constrained {
		limit += " and further constraints on the graph"
	}
	regularizer := map[precision.Kind]string{precision.Ridge: ", under a ridge penalty", precision.BigM: ", under bounds on its entries"}[protocol.Regularizer]
	p.add(fmt.Sprintf("The precision matrix was estimated by Gaussian maximum likelihood %s%s (Bertsimas, Lamperski and Pauphilet, 2019).", limit, regularizer))
	criterion := cmp.Or(heldOutCriterion(protocol), "the extended Bayesian information criterion")
	if protocol.TunedEdges {
		p.add("The number of edges was chosen by " + criterion + ".")
	}
	if classifier && cmp.Or(protocol.Select, pipeline.SelectAuto) == pipeline.SelectAuto {
		criterion = fmt.Sprintf("the log loss in an inner %d-fold cross-validation", protocol.Folds)
	}
	if protocol.TunedValue {
		p.add("The regularizer's strength was chosen by " + criterion + ".")
	}
}

// heldOutCriterion is empty unless held-out samples do the tuning.
func heldOutCriterion(protocol pipeline.Protocol) string {
	return map[pipeline.Selection]string{
		pipeline.SelectHoldout: "the likelihood of held-out samples",
		pipeline.SelectCV:      fmt.Sprintf("the likelihood in %d-fold cross-validation", protocol.Folds),
	}[protocol.Select]
}

func regularizerText(r pipeline.Regularizer) string {
	var text string
	switch {
	case r.Kind == precision.Ridge:
		text = "a ridge penalty of γ = " + words.Digits(r.Value, 4)
	case r.Kind == precision.BigM && r.Value.Defined():
		text = "entries bounded by M = " + words.Digits(r.Value, 4)
	case r.Kind == precision.BigM:
		text = "a bound of its own on each entry"
	default:
		return "no regularizer"
	}
	if r.FreeDiagonal {
		text += " off the diagonal"
	}
	return text
}
