package report

import (
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/table"
)

// proofSentence says in a sentence what was proven about a fit.
func proofSentence(n *pipeline.Network) string {
	return proofOfNetwork(n.Fitted) + onCandidates(n) + givenLoadings(n.Fitted)
}

func proofOfNetwork(f pipeline.Fitted) string {
	switch {
	case f.Status == precision.Optimal && f.BoundKind == precision.GivenGraph:
		return "These are proven to be the best values on the given graph. No other graph was considered."
	case f.Status == precision.Optimal:
		// The gap is printed to two digits. Adding 5% first keeps the claim true if that rounds it down.
		return fmt.Sprintf("Proven optimal: no allowed graph with at most %d edges is better by more than %.2g.",
			f.K, 1.05*float64(f.Gap))
	case f.Status == precision.Limit:
		// Rounding down keeps the claim true.
		return fmt.Sprintf("This graph has at least %.1f%% of the best possible gain; %s.",
			math.Floor(1000*float64(f.ProvenShare))/10, f.Reason)
	}
	return "Uncertified: " + f.Reason + "."
}

func textRegularizer(f pipeline.Fitted) string {
	r, text := f.Regularizer, "no regularizer"
	switch {
	case f.Penalty.Defined():
		return fmt.Sprintf("penalty λ = %.4g", float64(f.Penalty))
	case r.Kind == precision.None:
		return text
	case r.Kind == precision.Ridge:
		text = fmt.Sprintf("ridge γ = %.4g", float64(r.Value))
	case r.Value.Defined():
		text = fmt.Sprintf("big-M with M = %.4g", float64(r.Value))
	default:
		text = "big-M with a bound for each entry"
	}
	if r.FreeDiagonal {
		text += ", free diagonal"
	}
	return text
}

func textNumber(n pipeline.Number, format string) string {
	if !n.Defined() {
		return "n/a"
	}
	return fmt.Sprintf(format, float64(n))
}

func textFigure(f pipeline.Figure) string {
	if !f.SE.Defined() {
		return textNumber(f.Mean, "%.3f")
	}
	return fmt.Sprintf("%.3f ± %.3f", float64(f.Mean), float64(f.SE))
}

func textInterval(f pipeline.Figure) string {
	if !f.Low.Defined() {
		return "n/a"
	}
	return fmt.Sprintf("%.3f to %.3f", float64(f.Low), float64(f.High))
}

// textHeading repeats what was read, with the classes.
func textHeading(out *strings.Builder, run Run, cohort pipeline.Cohort) {
	if len(run.Read) == 0 {
		return
	}
	out.WriteString(table.Printable(run.Read[0]))
	separator := "; "
	if cohort.LeftOut > 0 {
		fmt.Fprintf(out, "; %d samples used", len(cohort.Samples))
		separator = ": "
	}
	if cohort.ClassNames != nil {
		out.WriteString(separator + table.Printable(cohort.DescribeClasses()))
	}
	out.WriteString("\n")
}

// EvaluationText is the summary of evaluate.
func EvaluationText(run Run, e *pipeline.Evaluation, s pipeline.Summary) string {
	var out strings.Builder
	textHeading(&out, run, e.Cohort)
	writeLines(&out, cohortAlerts(e.Cohort, e.Protocol))
	classes := "Positive class: " + table.Printable(e.ClassNames[e.Positive])
	if len(e.ClassNames) > 2 {
		classes = "Specificity, sensitivity and AUC are averaged over the classes"
	}
	fmt.Fprintf(&out, "Splits: %d. %s.", len(e.Units), classes)
	if len(e.Units) > 1 {
		out.WriteString(" Figures are means ± standard errors over the splits.")
	}
	out.WriteString("\n\n")
	aligned := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	if e.Protocol.Paper {
		writePaperTable(aligned, s.Estimators)
		aligned.Flush()
		return out.String() + "\n" + paperSentence() + "\n"
	}
	fmt.Fprintln(aligned, "estimator\tspecificity\tsensitivity\tMCC\tMCC, 95% interval\tAUC\tlog loss\tedges")
	for _, p := range s.Estimators {
		fmt.Fprintf(aligned, "%s\t%s\t%s\t%s\t%s\t%s\t%s\t%s\n", table.Printable(p.Name),
			textFigure(p.Specificity), textFigure(p.Sensitivity),
			textFigure(p.MCC), textInterval(p.MCC), textFigure(p.AUC), textFigure(p.LogLoss),
			textNumber(p.Edges.Mean, "%.0f"))
	}
	if first := s.Estimators[0]; len(first.Classes) > 2 {
		fmt.Fprintf(aligned, "\n%s by class\tspecificity\tsensitivity\n", first.Name)
		for _, c := range first.Classes {
			fmt.Fprintf(aligned, "%s\t%s\t%s\n", table.Printable(c.Class),
				textFigure(c.Specificity), textFigure(c.Sensitivity))
		}
	}
	aligned.Flush()
	out.WriteString("\n")
	writeLine(&out, splitThresholdsSentence(e))
	for _, d := range s.Differences {
		writeLine(&out, comparisonSentence(d.Name, d.Against, d.Figures))
	}
	if len(e.Units) > 1 {
		out.WriteString("The intervals allow for the overlap between splits, which the standard errors do not.\n")
	}
	writeLine(&out, permutationSentence(e, s.Estimators[0]))
	for _, p := range s.Estimators {
		if p.ProvenShare.Mean.Defined() {
			fmt.Fprintf(&out, "On average the graphs of %s are proven to have at least %.0f%% of the best possible "+
				"gain.\n", p.Name, math.Floor(100*float64(p.ProvenShare.Mean)))
		}
	}
	return out.String()
}

// writeLine skips an empty line, and keeps a name with a line break from starting another.
func writeLine(out *strings.Builder, line string) {
	if line != "" {
		out.WriteString(table.Printable(line) + "\n")
	}
}

func writeLines(out *strings.Builder, lines []string) {
	for _, line := range lines {
		writeLine(out, line)
	}
}

// ModelText is what the summary of train adds to the network's. It is empty for a nil model.
func ModelText(model *pipeline.Model) string {
	var out strings.Builder
	if model != nil {
		writeLine(&out, thresholdSentence(model.Threshold(), model.Classes[model.Positive]))
	}
	return out.String()
}

// NetworkText is the summary of fit and train.
func NetworkText(run Run, n *pipeline.Network) string {
	var out strings.Builder
	f := n.Fitted
	textHeading(&out, run, n.Cohort)
	writeLines(&out, cohortAlerts(n.Cohort, n.Protocol))
	writeLine(&out, basisSentence(n))
	modules := n.ListModules()
	writeLine(&out, modulesSentence(n, modules))
	writeLines(&out, findings(n, modules))
	v := variablesOf(n)
	among := fmt.Sprintf("%d genes", v.geneCount)
	if terms := len(v.covariateTerms()); terms > 0 {
		among += " and " + countVariables(0, terms)
	}
	fmt.Fprintf(&out, "%d %s among %s by %s, %s.\n", f.EdgeCount,
		byCount(f.EdgeCount, "edge", "edges"), among, n.Estimator, textRegularizer(f))
	fmt.Fprintf(&out, "Objective %.10g, lower bound %s, status %s.\n%s\n",
		float64(f.Objective), textNumber(f.LowerBound, "%.10g"), f.Status, proofSentence(n))
	out.WriteString(factorsText(n.Hidden))
	if shares, failed := n.Stability(); shares != nil && len(n.Units) == failed {
		out.WriteString("No subsample was fitted, so the edges have no stability.\n")
	} else if shares != nil {
		stable := 0
		for _, share := range shares {
			if share >= stableShare {
				stable++
			}
		}
		fmt.Fprintf(&out, "%d edges appear in at least 80%% of %d subsamples.\n", stable, len(n.Units)-failed)
	}
	if s := n.Scores; s != nil && s.Accuracy.Defined() {
		fmt.Fprintf(&out, "Accuracy %.3f, false detection rate %.3f.\n", s.Accuracy, s.FalseDetectionRate)
	}
	if s := n.Scores; s != nil && s.TestLoss.Defined() {
		fmt.Fprintf(&out, "Test negative log-likelihood %.4f.\n", s.TestLoss)
	}
	return out.String()
}

// PredictionText is the summary of predict.
func PredictionText(model *pipeline.Model, v *pipeline.Verdict) string {
	var parts []string
	for class, count := range v.Predicted {
		parts = append(parts, fmt.Sprintf("%d %s", count, table.Printable(model.Classes[class])))
	}
	var out strings.Builder
	fmt.Fprintf(&out, "Classified %d samples: %s.\n", v.Samples, strings.Join(parts, ", "))
	writeLine(&out, agreementSentence(v))
	writeLine(&out, thresholdSentence(v.Threshold, v.Positive))
	writeLine(&out, driftSentence(v))
	writeLine(&out, inTrainingSentence(v))
	if m := v.Metrics; m != nil {
		fmt.Fprintf(&out, "On %d labelled samples, with %s positive: specificity %s, sensitivity %s, MCC %s, AUC %s.\n",
			v.Labelled, table.Printable(v.Positive),
			textNumber(m.Specificity, "%.3f"), textNumber(m.Sensitivity, "%.3f"), textNumber(m.MCC, "%.3f"),
			textNumber(m.AUC, "%.3f"))
		f := verdictFigures(v)
		fmt.Fprintf(&out, "95%% intervals: MCC %s, AUC %s. PPV %s, NPV %s, log loss %s, Brier score %s.\n",
			textInterval(f.MCC), textInterval(f.AUC), textNumber(m.PPV, "%.3f"), textNumber(m.NPV, "%.3f"),
			textNumber(m.LogLoss, "%.3f"), textNumber(m.Brier, "%.3f"))
	}
	if c := v.Comparison; c != nil {
		writeLine(&out, comparisonSentence("the model", c.Name, c.Difference))
	}
	return out.String()
}

// writePaperTable has the columns of the paper's table of the breast-cancer study.
func writePaperTable(w io.Writer, estimators []pipeline.Performance) {
	fmt.Fprintln(w, "estimator\tspecificity\tsensitivity\tMCC\tnonzeros")
	for _, p := range estimators {
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\t%s\n", table.Printable(p.Name), textFigure(p.Specificity),
			textFigure(p.Sensitivity), textFigure(p.MCC), textNumber(p.Nonzeros.Mean, "%.0f"))
	}
}
