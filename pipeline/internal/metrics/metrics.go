// Package metrics measures a classifier on labelled samples, and gives each figure an interval.
package metrics

import (
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/table"
)

// Metrics judge a classifier on one set of samples.
// With more than two classes, the four rates and the AUC are means over the classes, each set against the rest.
type Metrics struct {
	Specificity table.Number `json:"specificity"`
	Sensitivity table.Number `json:"sensitivity"`
	// MCC is 0 if only one class was called, and undefined if the samples have only one.
	MCC table.Number `json:"mcc"`
	AUC table.Number `json:"auc"`
	// PPV and NPV hold for the shares that the classes have among these samples.
	PPV     table.Number `json:"ppv"`
	NPV     table.Number `json:"npv"`
	LogLoss table.Number `json:"log_loss"`
	Brier   table.Number `json:"brier"`
	// Confusion has a row for each true class and a column for each predicted one.
	Confusion lda.Confusion `json:"confusion"`
}

// metric is one field of Metrics and of Figures.
type metric int

const (
	specificity metric = iota
	sensitivity
	mcc
	auc
	ppv
	npv
	logLoss
	brier
	metricCount
)

// metricKeys has each metric's key in JSON.
var metricKeys = [metricCount]string{"specificity", "sensitivity", "mcc", "auc", "ppv", "npv", "log_loss", "brier"}

func (m *Metrics) at(which metric) *table.Number {
	return [metricCount]*table.Number{&m.Specificity, &m.Sensitivity, &m.MCC, &m.AUC, &m.PPV, &m.NPV, &m.LogLoss,
		&m.Brier}[which]
}

// Figures are the metrics over splits.
type Figures struct {
	Specificity Figure `json:"specificity"`
	Sensitivity Figure `json:"sensitivity"`
	MCC         Figure `json:"mcc"`
	AUC         Figure `json:"auc"`
	PPV         Figure `json:"ppv"`
	NPV         Figure `json:"npv"`
	LogLoss     Figure `json:"log_loss"`
	Brier       Figure `json:"brier"`
}

func (f *Figures) at(which metric) *Figure {
	return [metricCount]*Figure{&f.Specificity, &f.Sensitivity, &f.MCC, &f.AUC, &f.PPV, &f.NPV, &f.LogLoss,
		&f.Brier}[which]
}

// Tested is some test samples, with their true classes and what a classifier said about them.
type Tested struct {
	ClassCount, Positive int
	Classes              []int
	// Called is nil if the classifier only ranks, and Scores is nil if it only calls.
	Called []int
	Scores [][]float64
}

func (t Tested) subset(samples []int) Tested {
	return Tested{t.ClassCount, t.Positive, lists.Pick(t.Classes, samples), lists.Pick(t.Called, samples),
		lists.Pick(t.Scores, samples)}
}

// confusion is nil if the classifier only ranks.
func (t Tested) confusion() lda.Confusion {
	if t.Called == nil {
		return nil
	}
	return lda.CountCalls(t.ClassCount, t.Classes, t.Called)
}

// Metrics leaves undefined what the calls or the scores cannot give.
func (t Tested) Metrics() Metrics {
	m := ofCalls(t.confusion(), t.Positive)
	if t.Scores != nil {
		m.AUC = meanOverClasses(t.ClassCount, t.Positive, func(class int) float64 {
			return lda.AUC(t.Classes, t.Scores, class)
		})
	}
	if t.hasProbabilities() {
		m.LogLoss = MeanOf(t.losses(lda.LogLoss))
		m.Brier = MeanOf(t.losses(lda.Brier))
	}
	return m
}

func (t Tested) hasProbabilities() bool { return t.Called != nil && t.Scores != nil }

func (t Tested) losses(loss func(scores []float64, class int) float64) []table.Number {
	losses := make([]table.Number, len(t.Classes))
	for s, class := range t.Classes {
		losses[s] = table.Number(loss(t.Scores[s], class))
	}
	return losses
}

// ofCalls leaves undefined what needs scores, and everything for a nil confusion.
func ofCalls(confusion lda.Confusion, positive int) Metrics {
	m := Metrics{Confusion: confusion}
	for which := range metricCount {
		*m.at(which) = table.Undefined()
	}
	counts := lists.Map(lists.UpTo(len(confusion)), confusion.Against)
	rate := func(of func(lda.Counts) float64) table.Number {
		return meanOverClasses(len(confusion), positive, func(class int) float64 { return of(counts[class]) })
	}
	m.Specificity = rate(lda.Counts.Specificity)
	m.Sensitivity = rate(lda.Counts.Sensitivity)
	m.PPV = rate(lda.Counts.PPV)
	m.NPV = rate(lda.Counts.NPV)
	if slices.ContainsFunc(counts, func(n lda.Counts) bool { return n.TP+n.FN > 0 && n.TN+n.FP > 0 }) {
		m.MCC = table.Number(confusion.MCC())
	}
	return m
}

// meanOverClasses takes only the positive class of two, and skips the undefined.
func meanOverClasses(classCount, positive int, of func(class int) float64) table.Number {
	var values []table.Number
	for class := range classCount {
		if classCount > 2 || class == positive {
			values = append(values, table.Number(of(class)))
		}
	}
	return MeanOf(values)
}

// MeanOf is the mean of the defined values.
func MeanOf(values []table.Number) table.Number { return figureOf(values, 0).Mean }
