package pipeline

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/lda"
)

// Metrics judge a classifier on one set of samples.
// With more than two classes, the four rates and the AUC are means over the classes, each set against the rest.
type Metrics struct {
	Specificity Number `json:"specificity"`
	Sensitivity Number `json:"sensitivity"`
	// MCC is 0 if only one class was called, and undefined if the samples have only one.
	MCC Number `json:"mcc"`
	AUC Number `json:"auc"`
	// PPV and NPV hold for the shares that the classes have among these samples.
	PPV     Number `json:"ppv"`
	NPV     Number `json:"npv"`
	LogLoss Number `json:"log_loss"`
	Brier   Number `json:"brier"`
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

// metricKinds has each metric's key in JSON, and its range.
var metricKinds = [metricCount]struct {
	key         string
	least, most Number
}{{"specificity", 0, 1}, {"sensitivity", 0, 1}, {"mcc", -1, 1}, {"auc", 0, 1}, {"ppv", 0, 1}, {"npv", 0, 1},
	{"log_loss", 0, Number(math.Inf(1))}, {"brier", 0, 1}}

func (m *Metrics) at(which metric) *Number {
	return [metricCount]*Number{&m.Specificity, &m.Sensitivity, &m.MCC, &m.AUC, &m.PPV, &m.NPV, &m.LogLoss, &m.Brier}[which]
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
	return [metricCount]*Figure{&f.Specificity, &f.Sensitivity, &f.MCC, &f.AUC, &f.PPV, &f.NPV, &f.LogLoss, &f.Brier}[which]
}

// judged is some samples, with their classes and what a classifier said about them.
type judged struct {
	classCount, positive int
	classes              []int
	// called is nil if the classifier only ranks, and scores is nil if it only calls.
	called []int
	scores [][]float64
}

func (j judged) subset(samples []int) judged {
	return judged{j.classCount, j.positive, pick(j.classes, samples), pick(j.called, samples), pick(j.scores, samples)}
}

func (j judged) metrics() Metrics {
	var confusion lda.Confusion
	if j.called != nil {
		confusion = lda.CountCalls(j.classCount, j.classes, j.called)
	}
	m := metricsOfCalls(confusion, j.positive)
	if j.scores != nil {
		m.AUC = meanOverClasses(j.classCount, j.positive, func(class int) float64 { return lda.AUC(j.classes, j.scores, class) })
	}
	if j.hasProbabilities() {
		m.LogLoss = figureOf(j.losses(lda.LogLoss), 0).Mean
		m.Brier = figureOf(j.losses(lda.Brier), 0).Mean
	}
	return m
}

func (j judged) hasProbabilities() bool { return j.called != nil && j.scores != nil }

func (j judged) losses(loss func(scores []float64, class int) float64) []Number {
	losses := make([]Number, len(j.classes))
	for s, class := range j.classes {
		losses[s] = Number(loss(j.scores[s], class))
	}
	return losses
}

// metricsOfCalls leaves undefined what needs scores, and everything for a nil confusion.
func metricsOfCalls(confusion lda.Confusion, positive int) Metrics {
	m := Metrics{Confusion: confusion}
	for which := range metricCount {
		*m.at(which) = undefined
	}
	counts := cellsOf(upTo(len(confusion)), confusion.Against)
	rate := func(of func(lda.Counts) float64) Number {
		return meanOverClasses(len(confusion), positive, func(class int) float64 { return of(counts[class]) })
	}
	m.Specificity = rate(lda.Counts.Specificity)
	m.Sensitivity = rate(lda.Counts.Sensitivity)
	m.PPV = rate(lda.Counts.PPV)
	m.NPV = rate(lda.Counts.NPV)
	if slices.ContainsFunc(counts, func(n lda.Counts) bool { return n.TP+n.FN > 0 && n.TN+n.FP > 0 }) {
		m.MCC = Number(confusion.MCC())
	}
	return m
}

// meanOverClasses takes only the positive class of two, and skips the undefined.
func meanOverClasses(classCount, positive int, of func(class int) float64) Number {
	var values []Number
	for class := range classCount {
		if classCount > 2 || class == positive {
			values = append(values, Number(of(class)))
		}
	}
	return figureOf(values, 0).Mean
}
