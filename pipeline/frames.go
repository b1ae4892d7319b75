package pipeline

import (
	"cmp"
	"math"
	"slices"

	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/table"
)

// The frames here are the tables of a result folder. docs/results.md describes their columns.

func cellsOf[Row, Cell any](rows []Row, cell func(Row) Cell) []Cell {
	cells := make([]Cell, len(rows))
	for at, row := range rows {
		cells[at] = cell(row)
	}
	return cells
}

func texts[Row any](name string, rows []Row, cell func(Row) string) table.Series {
	return table.TextSeries(name, cellsOf(rows, cell))
}

func counts[Row any](name string, rows []Row, cell func(Row) int) table.Series {
	return table.IntSeries(name, cellsOf(rows, cell))
}

func numbers[Row any, Cell ~float64](name string, rows []Row, cell func(Row) Cell) table.Series {
	return table.FloatSeries(name, cellsOf(rows, func(row Row) float64 { return float64(cell(row)) }))
}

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
	return append(frame, table.FloatSeries("strength", strengths))
}

// EdgeFrame has a row for each edge.
func (n *Network) EdgeFrame() table.Frame {
	edges := n.Estimate.Edges
	frame := table.Frame{
		texts("from", edges, func(e precision.Edge) string { return n.Genes[e.I] }),
		texts("to", edges, func(e precision.Edge) string { return n.Genes[e.J] }),
		numbers("precision", edges, func(e precision.Edge) float64 { return e.Precision }),
		numbers("partial_correlation", edges, n.Estimate.PartialCorrelation),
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
	return frame
}

// PathFrame has a row for each model that tuning tried.
func (n *Network) PathFrame() table.Frame {
	return table.Frame{
		texts("criterion", n.Path, func(t Trial) string { return t.Criterion }),
		numbers("value", n.Path, func(t Trial) Number { return t.Value }),
		counts("edges", n.Path, func(t Trial) int { return t.Edges }),
		numbers("score", n.Path, func(t Trial) Number { return t.Score }),
		counts("genes", n.Path, func(t Trial) int { return cmp.Or(t.Genes, n.Fitted.P) }),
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
		texts("estimator", rows, func(r row) string { return r.estimator }),
		counts("split", rows, func(r row) int { return r.split }),
		counts("tp", rows, func(r row) int { return r.TP }),
		counts("tn", rows, func(r row) int { return r.TN }),
		counts("fp", rows, func(r row) int { return r.FP }),
		counts("fn", rows, func(r row) int { return r.FN }),
		numbers("specificity", rows, func(r row) Number { return r.metrics.Specificity }),
		numbers("sensitivity", rows, func(r row) Number { return r.metrics.Sensitivity }),
		numbers("mcc", rows, func(r row) Number { return r.metrics.MCC }),
		numbers("auc", rows, func(r row) Number { return r.metrics.AUC }),
		counts("genes", rows, func(r row) int { return r.P }),
		counts("k", rows, func(r row) int { return r.K }),
		counts("edges", rows, func(r row) int { return r.EdgeCount }),
		texts("regularizer", rows, func(r row) string { return string(r.Regularizer.Kind) }),
		numbers("value", rows, func(r row) Number { return r.Regularizer.Value }),
		numbers("penalty", rows, func(r row) Number { return r.Penalty }),
		numbers("objective", rows, func(r row) Number { return r.Objective }),
		numbers("lower_bound", rows, func(r row) Number { return r.LowerBound }),
		numbers("proven_share", rows, func(r row) Number { return r.ProvenShare }),
		texts("status", rows, func(r row) string { return string(r.Status) }),
		numbers("ppv", rows, func(r row) Number { return r.metrics.PPV }),
		numbers("npv", rows, func(r row) Number { return r.metrics.NPV }),
		numbers("log_loss", rows, func(r row) Number { return r.metrics.LogLoss }),
		numbers("brier", rows, func(r row) Number { return r.metrics.Brier }),
		numbers("threshold", rows, func(r row) float64 { return r.Decision.Threshold(e.Positive, len(e.ClassNames)) }),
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
		texts("sample", samples, func(s int) string { return e.Samples[s] }),
		texts("class", samples, func(s int) string { return e.ClassNames[e.Classes[s]] }),
		table.TextSeries("predicted", pick(e.ClassNames, called)),
		numbers("probability", scores, func(s []float64) float64 { return lda.Probabilities(s)[e.Positive] }),
	}
	if len(e.ClassNames) > 2 {
		frame = append(frame, probabilitySeries(e.ClassNames, scores)...)
	}
	return append(frame, numbers("log_odds", scores, func(s []float64) float64 { return lda.LogOdds(s, e.Positive) }))
}

// GeneFrame has a row for each gene that screening kept in some split, from the most often kept.
func (e *Evaluation) GeneFrame() table.Frame {
	uses := e.geneUse()
	return table.Frame{
		texts("gene", uses, func(g GeneUse) string { return g.Gene }),
		counts("kept", uses, func(g GeneUse) int { return g.Splits }),
		numbers("frequency", uses, func(g GeneUse) float64 { return float64(g.Splits) / float64(len(e.Units)) }),
	}
}

// Frame has a row for each sample. The model is the one that scored them.
func (p *Predictions) Frame(model *Model) table.Frame {
	if p.Called == nil { // they were put together by hand
		p = new(*p)
		p.decide(model)
	}
	frame := table.Frame{table.TextSeries("sample", p.Samples)}
	if p.Classes != nil {
		frame = append(frame, texts("class", p.Classes, func(class int) string {
			if class < 0 {
				return ""
			}
			return model.Classes[class]
		}))
	}
	frame = append(frame, table.TextSeries("predicted", pick(model.Classes, p.Called)))
	frame = append(frame, probabilitySeries(model.Classes, p.Scores)...)
	frame = append(frame, table.FloatSeries("log_odds", p.LogOdds))
	if p.ModelID == "" {
		return frame
	}
	return append(frame, table.BoolSeries("outlier", p.Outliers), table.FloatSeries("distance", p.Distances),
		table.FloatSeries("missing", p.Missing), table.TextSeries("model_id", slices.Repeat([]string{p.ModelID}, len(p.Samples))))
}

func probabilitySeries(classNames []string, scores [][]float64) (frame table.Frame) {
	probabilities := cellsOf(scores, lda.Probabilities)
	for class, name := range classNames {
		frame = append(frame, numbers("probability_"+name, probabilities, func(p []float64) float64 { return p[class] }))
	}
	return frame
}
