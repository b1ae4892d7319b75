package pipeline

import (
	"cmp"
	"math"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/pipeline/internal/scoring"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/table"
)

// The frames here are the tables of a result folder. docs/results.md describes their columns.

// NodeFrame has a row for each gene.
func (n *Network) NodeFrame() table.Frame {
	degrees := make([]int, len(n.Genes))
	strengths := make([]float64, len(n.Genes))
	for _, edge := range n.Estimate.Edges {
		for _, end := range []int{edge.I, edge.J} {
			degrees[end]++
			strengths[end] += math.Abs(n.Estimate.PartialCorrelation(edge))
		}
	}
	frame := table.Frame{
		table.TextSeries("name", n.Genes),
		table.FloatSeries("precision", n.Estimate.Diagonal),
		table.IntSeries("degree", degrees),
	}
	if n.Modules != nil {
		frame = append(frame, table.IntSeries("module", n.Modules))
	}
	frame = append(frame, table.FloatSeries("strength", strengths))
	if n.Memberships != nil {
		frame = append(frame, table.FloatsOf("membership", n.Memberships, func(m Number) Number { return m }))
	}
	if n.Contrast != nil {
		frame = append(frame, table.IntSeries("differences", n.DifferencesByGene()))
	}
	return frame
}

// EdgeFrame has a row for each edge.
func (n *Network) EdgeFrame() table.Frame {
	edges := n.Estimate.Edges
	frame := table.Frame{
		table.TextsOf("from", edges, func(e precision.Edge) string { return n.Genes[e.I] }),
		table.TextsOf("to", edges, func(e precision.Edge) string { return n.Genes[e.J] }),
		table.FloatsOf("precision", edges, func(e precision.Edge) float64 { return e.Precision }),
		table.FloatsOf("partial_correlation", edges, n.Estimate.PartialCorrelation),
	}
	if n.LikelihoodLoss != nil {
		frame = append(frame, table.FloatSeries("likelihood_loss", n.LikelihoodLoss))
	}
	if shares, _ := n.Stability(); shares != nil {
		frame = append(frame, table.FloatSeries("stability", shares))
	}
	if n.Correlations != nil {
		frame = append(frame, table.FloatSeries("correlation", n.Correlations))
	}
	if n.QValues != nil {
		frame = append(frame, table.FloatSeries("q_value", n.QValues))
	}
	return frame
}

// PairFrame has a row for each pair of genes that are expressed together, from the strongest.
func (n *Network) PairFrame() table.Frame {
	return table.Frame{
		table.TextsOf("from", n.Pairs, func(p Pair) string { return n.Genes[p.I] }),
		table.TextsOf("to", n.Pairs, func(p Pair) string { return n.Genes[p.J] }),
		table.FloatsOf("correlation", n.Pairs, func(p Pair) float64 { return p.Correlation }),
		table.FloatsOf("adjusted_correlation", n.Pairs, func(p Pair) float64 { return p.Adjusted }),
		table.FloatsOf("q_value", n.Pairs, func(p Pair) float64 { return p.QValue }),
		table.BoolSeries("edge", lists.Map(n.Pairs, func(p Pair) bool { return p.IsEdge })),
	}
}

// PathFrame has a row for each model that tuning tried.
func (n *Network) PathFrame() table.Frame {
	return table.Frame{
		table.TextsOf("criterion", n.Path, func(t Trial) string { return t.Criterion }),
		table.FloatsOf("value", n.Path, func(t Trial) Number { return t.Value }),
		table.IntsOf("edges", n.Path, func(t Trial) int { return t.Edges }),
		table.FloatsOf("score", n.Path, func(t Trial) Number { return t.Score }),
		table.IntsOf("genes", n.Path, func(t Trial) int { return cmp.Or(t.Genes, n.Fitted.P) }),
	}
}

// SplitFrame has a row for each estimator and split.
func (e *Evaluation) SplitFrame() table.Frame {
	type row struct {
		estimator string
		split     int
		lda.Counts
		metrics Metrics
		*Outcome
	}
	var rows []row
	for at, name := range e.Estimators {
		for _, unit := range e.Units {
			m := e.Metrics(unit.Split, at)
			rows = append(rows, row{name, unit.Number, m.Confusion.Against(e.Positive), m, &unit.Split.Outcomes[at]})
		}
	}
	return table.Frame{
		table.TextsOf("estimator", rows, func(r row) string { return r.estimator }),
		table.IntsOf("split", rows, func(r row) int { return r.split }),
		table.IntsOf("tp", rows, func(r row) int { return r.TP }),
		table.IntsOf("tn", rows, func(r row) int { return r.TN }),
		table.IntsOf("fp", rows, func(r row) int { return r.FP }),
		table.IntsOf("fn", rows, func(r row) int { return r.FN }),
		table.FloatsOf("specificity", rows, func(r row) Number { return r.metrics.Specificity }),
		table.FloatsOf("sensitivity", rows, func(r row) Number { return r.metrics.Sensitivity }),
		table.FloatsOf("mcc", rows, func(r row) Number { return r.metrics.MCC }),
		table.FloatsOf("auc", rows, func(r row) Number { return r.metrics.AUC }),
		table.IntsOf("genes", rows, func(r row) int { return r.P }),
		table.IntsOf("k", rows, func(r row) int { return r.K }),
		table.IntsOf("edges", rows, func(r row) int { return r.EdgeCount }),
		table.TextsOf("regularizer", rows, func(r row) string { return string(r.Regularizer.Kind) }),
		table.FloatsOf("value", rows, func(r row) Number { return r.Regularizer.Value }),
		table.FloatsOf("penalty", rows, func(r row) Number { return r.Penalty }),
		table.FloatsOf("objective", rows, func(r row) Number { return r.Objective }),
		table.FloatsOf("lower_bound", rows, func(r row) Number { return r.LowerBound }),
		table.FloatsOf("proven_share", rows, func(r row) Number { return r.ProvenShare }),
		table.TextsOf("status", rows, func(r row) string { return string(r.Status) }),
		table.FloatsOf("ppv", rows, func(r row) Number { return r.metrics.PPV }),
		table.FloatsOf("npv", rows, func(r row) Number { return r.metrics.NPV }),
		table.FloatsOf("log_loss", rows, func(r row) Number { return r.metrics.LogLoss }),
		table.FloatsOf("brier", rows, func(r row) Number { return r.metrics.Brier }),
		table.FloatsOf("threshold", rows, func(r row) float64 {
			return r.Decision.Threshold(e.Positive, len(e.ClassNames))
		}),
	}
}

// PredictionFrame has a row for each estimator, split and held-out sample.
func (e *Evaluation) PredictionFrame() table.Frame {
	var estimators []string
	var splits, samples, called []int
	var scores [][]float64
	for at, name := range e.Estimators {
		for _, unit := range e.Units {
			for _, sample := range unit.Split.Test {
				estimators = append(estimators, name)
				splits = append(splits, unit.Number)
				samples = append(samples, sample)
			}
			outcome := unit.Split.Outcomes[at]
			scores = append(scores, outcome.Scores...)
			called = append(called, outcome.Decision.CallAll(outcome.Scores)...)
		}
	}
	frame := table.Frame{
		table.TextSeries("estimator", estimators),
		table.IntSeries("split", splits),
		table.TextsOf("sample", samples, func(s int) string { return e.Samples[s] }),
		table.TextsOf("class", samples, func(s int) string { return e.ClassNames[e.Classes[s]] }),
		table.TextSeries("predicted", lists.Pick(e.ClassNames, called)),
		table.FloatsOf("probability", scores, func(s []float64) float64 { return lda.Probabilities(s)[e.Positive] }),
	}
	if len(e.ClassNames) > 2 {
		frame = append(frame, scoring.ProbabilitySeries(e.ClassNames, scores)...)
	}
	return append(frame, table.FloatsOf("log_odds", scores, func(s []float64) float64 {
		return lda.LogOdds(s, e.Positive)
	}))
}

// GeneFrame has a row for each gene that screening kept in some split, from the most often kept.
func (e *Evaluation) GeneFrame() table.Frame {
	uses := e.geneUse()
	return table.Frame{
		table.TextsOf("gene", uses, func(g GeneUse) string { return g.Gene }),
		table.IntsOf("kept", uses, func(g GeneUse) int { return g.Splits }),
		table.FloatsOf("frequency", uses, func(g GeneUse) float64 { return float64(g.Splits) / float64(len(e.Units)) }),
	}
}
