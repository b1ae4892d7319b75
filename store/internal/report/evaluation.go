package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

const listedGenes, listedSamples = 15, 15

type evaluationBody struct {
	Splits               int
	Estimator            string
	Metrics, Differences listing
	Probabilities        listing
	Threshold            string
	Confusion            *confusionTable
	Genes, Mistakes      listing
	GenesNote            string
	// HasL0 says that the ℓ₀ network is among the estimators, so that the page must explain its name.
	HasL0 bool

	MCC, AUC, ROC, Calibration *panel
}

// Evaluation returns report.html and the plots of an evaluation, which may have only some of its splits, or none.
func Evaluation(run Run, e *pipeline.Evaluation, s pipeline.Summary) ([]File, error) {
	p := page[evaluationBody]{Run: run, Kind: "Evaluation", Log: s.Log, Methods: evaluationMethods(run, e, s),
		Partial: run.partial(len(e.Units), e.Protocol.Splits, "split")}
	if len(e.Units) == e.Protocol.Splits && e.Protocol.Permutations > 0 {
		p.Partial = run.partial(len(e.Permutations), e.Protocol.Permutations, "permutation")
	}
	if len(e.Units) == 0 || len(s.Estimators) == 0 {
		p.Answer = "No split was finished, so there is nothing to measure."
		return p.files("evaluation")
	}
	first := s.Estimators[0]
	p.Answer = fmt.Sprintf("On held-out samples, %s tells %s with an MCC of %s%s.", estimatorTitle(first.Name),
		classTask(e.ClassNames, e.Positive), words.Fixed(first.MCC.Mean, 2), bracketedInterval(first.MCC))
	p.Alerts = cohortAlerts(e.Cohort, e.Protocol)
	p.Caveat = strings.TrimSpace(permutationSentence(e, first) + " " + againstDiagonal(s.Differences, e.Estimators))
	p.Cards = metricCards(first.Figures, e.ClassNames, e.ClassNames[e.Positive])

	var classifiers []labelledCalls
	for at := range e.Estimators {
		classifiers = append(classifiers, heldOut(e, at))
	}
	confusion := lda.CountCalls(len(e.ClassNames), classifiers[0].classes, classifiers[0].called)
	p.Body = evaluationBody{Splits: len(e.Units), HasL0: slices.Contains(e.Estimators, pipeline.L0),
		Estimator: estimatorTitle(first.Name), Metrics: metricsListing(s.Estimators, e.Protocol.Paper),
		Differences: differencesListing(s.Differences), Probabilities: probabilitiesListing(s.Estimators),
		Threshold: splitThresholdsSentence(e),
		Confusion: newConfusionTable(e.ClassNames, confusion),
		Mistakes:  mistakesListing(e, classifiers[0])}
	tested := "the test samples of all splits"
	if len(e.Units) == 1 {
		tested = "the test samples"
	}
	p.Body.ROC, p.Body.Calibration = curvePanels(classifiers, e.ClassNames, e.Positive, tested)
	p.Body.Genes, p.Body.GenesNote = keptGenesListing(s.Genes, len(e.Units))
	p.Body.MCC, p.Body.AUC = spreadPanels(e, s)
	return p.files("evaluation", p.Body.MCC, p.Body.AUC, p.Body.ROC, p.Body.Calibration)
}

// heldOut pools one estimator's test samples over the splits.
func heldOut(e *pipeline.Evaluation, estimator int) labelledCalls {
	j := labelledCalls{name: estimatorLabel(e.Estimators[estimator])}
	for _, unit := range e.Units {
		for _, sample := range unit.Split.Test {
			j.classes = append(j.classes, e.Classes[sample])
		}
		j.samples = append(j.samples, unit.Split.Test...)
		outcome := unit.Split.Outcomes[estimator]
		j.scores = append(j.scores, outcome.Scores...)
		j.called = append(j.called, outcome.Decision.CallAll(outcome.Scores)...)
	}
	return j
}

func intervalText(f pipeline.Figure) string {
	if !f.Low.Defined() {
		return ""
	}
	return words.Fixed(f.Low, 2) + " to " + words.Fixed(f.High, 2)
}

func bracketedInterval(f pipeline.Figure) string {
	if !f.Low.Defined() {
		return ""
	}
	return " (95% interval " + intervalText(f) + ")"
}

// againstDiagonal returns a sentence that compares the first network estimator with diagonal LDA.
func againstDiagonal(differences []pipeline.Difference, estimators []string) string {
	at := slices.IndexFunc(differences, func(d pipeline.Difference) bool {
		return d.Against == precision.Diagonal || d.Name == precision.Diagonal && slices.Contains(estimators, d.Against)
	})
	if at < 0 {
		return ""
	}
	subject, mcc := "It", differences[at].MCC
	if differences[at].Name == precision.Diagonal {
		subject = "With the same samples, " + estimatorTitle(differences[at].Against)
		mcc.Mean, mcc.Low, mcc.High = -mcc.Mean, -mcc.High, -mcc.Low
	}
	verdict := "did not clearly beat"
	switch {
	case !mcc.Low.Defined():
		verdict = "cannot be told apart from"
	case mcc.Low > 0:
		verdict = "beat"
	case mcc.High < 0:
		verdict = "did worse than"
	}
	return fmt.Sprintf("%s %s diagonal LDA, the same classifier without edges: the difference in MCC is %s%s.",
		subject, verdict, words.Signed(mcc.Mean, 2), bracketedInterval(mcc))
}

func figureCells(f pipeline.Figures, format func(pipeline.Number, int) string) (cells []listingCell) {
	for _, figure := range []pipeline.Figure{f.MCC, f.AUC, f.Sensitivity, f.Specificity} {
		cells = append(cells, listingCell{Text: format(figure.Mean, 3), Detail: intervalText(figure)})
	}
	return cells
}

func metricsListing(estimators []pipeline.Performance, countsNonzeros bool) listing {
	size := "Edges"
	if countsNonzeros {
		size = "Nonzeros"
	}
	l := listing{Head: []string{"Estimator", "MCC", "AUC", "Sensitivity", "Specificity", size}}
	for _, p := range estimators {
		edges := listingCell{Text: words.Fixed(p.Edges.Mean, 0)}
		if countsNonzeros {
			edges.Text = words.Fixed(p.Nonzeros.Mean, 0)
		}
		if p.ProvenShare.Mean.Defined() {
			edges.Detail = words.AtLeast(p.ProvenShare.Mean) + " of the gain proven"
		}
		l.Rows = append(l.Rows,
			listingRow{Name: estimatorLabel(p.Name), Cells: append(figureCells(p.Figures, words.Fixed), edges)})
	}
	return l
}

func probabilitiesListing(estimators []pipeline.Performance) listing {
	l := listing{Head: []string{"Calls and probabilities", "PPV", "NPV", "Log loss", "Brier score"}}
	for _, p := range estimators {
		if !p.PPV.Mean.Defined() && !p.NPV.Mean.Defined() { // a score that only ranks
			continue
		}
		row := listingRow{Name: estimatorLabel(p.Name)}
		for _, figure := range []pipeline.Figure{p.PPV, p.NPV, p.LogLoss, p.Brier} {
			row.Cells = append(row.Cells, listingCell{Text: words.Fixed(figure.Mean, 3), Detail: intervalText(figure)})
		}
		l.Rows = append(l.Rows, row)
	}
	return l
}

func differencesListing(differences []pipeline.Difference) listing {
	l := listing{Head: []string{"Difference, split by split", "MCC", "AUC", "Sensitivity", "Specificity"}}
	for _, d := range differences {
		l.Rows = append(l.Rows, listingRow{Name: estimatorLabel(d.Name) + " − " + estimatorLabel(d.Against),
			Cells: figureCells(d.Figures, words.Signed)})
	}
	return l
}

func keptGenesListing(genes []pipeline.GeneUse, splits int) (l listing, note string) {
	l.Head = []string{"Gene", "Splits"}
	always := 0
	for at, use := range genes {
		if at < listedGenes {
			l.add(use.Gene, float64(use.Splits)/float64(splits), fmt.Sprintf("%d of %d", use.Splits, splits))
		}
		if use.Splits == splits {
			always++
		}
	}
	note = fmt.Sprintf("Screening kept %s in every split, and %s in at least one. ",
		words.Count(always, "gene"), words.Whole(len(genes)))
	if len(genes) > listedGenes && genes[listedGenes].Splits == genes[listedGenes-1].Splits {
		last := genes[listedGenes].Splits
		tied := slices.DeleteFunc(slices.Clone(genes), func(use pipeline.GeneUse) bool { return use.Splits != last })
		note += fmt.Sprintf("%s are tied at %d of %d, and only the first of those in alphabetical order are shown. ",
			words.Count(len(tied), "gene"), last, splits)
	}
	return l, note + "The genes table lists them all."
}

func mistakesListing(e *pipeline.Evaluation, j labelledCalls) listing {
	tested := make([]int, len(e.Samples))
	wrong := make([]int, len(e.Samples))
	var missed []int
	for at, sample := range j.samples {
		tested[sample]++
		if j.called[at] == j.classes[at] {
			continue
		}
		wrong[sample]++
		if wrong[sample] == 1 {
			missed = append(missed, sample)
		}
	}
	rate := func(sample int) float64 { return float64(wrong[sample]) / float64(tested[sample]) }
	slices.SortFunc(missed, func(a, b int) int { return cmp.Or(cmp.Compare(rate(b), rate(a)), wrong[b]-wrong[a], a-b) })
	l := listing{Head: []string{"Sample", "Class", "Wrong"}}
	for _, sample := range missed[:min(len(missed), listedSamples)] {
		l.add(e.Samples[sample], rate(sample), e.ClassNames[e.Classes[sample]],
			fmt.Sprintf("%d of %d", wrong[sample], tested[sample]))
	}
	return l
}
