package pipeline

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/thetacut/thetacut/lda"
)

// Metrics judge a classifier on one set of samples.
// With more than two classes, specificity, sensitivity and AUC are means over the classes, each set against the rest.
type Metrics struct {
	Specificity Number `json:"specificity"`
	Sensitivity Number `json:"sensitivity"`
	MCC         Number `json:"mcc"`
	AUC         Number `json:"auc"`
	// Confusion has a row for each true class and a column for each predicted one.
	Confusion lda.Confusion `json:"confusion"`
}

func measure(classCount, positive int, classes []int, scores [][]float64) Metrics {
	return metricsOf(lda.NewConfusion(classCount, classes, scores), positive, func(class int) float64 { return lda.AUC(classes, scores, class) })
}

func metricsOf(confusion lda.Confusion, positive int, aucOf func(class int) float64) Metrics {
	var specificity, sensitivity, auc []Number
	for class := range confusion {
		if len(confusion) > 2 || class == positive {
			counts := confusion.Against(class)
			specificity = append(specificity, Number(counts.Specificity()))
			sensitivity = append(sensitivity, Number(counts.Sensitivity()))
			auc = append(auc, Number(aucOf(class)))
		}
	}
	return Metrics{figureOf(specificity, 0).Mean, figureOf(sensitivity, 0).Mean, Number(confusion.MCC()), figureOf(auc, 0).Mean, confusion}
}

// Metrics returns the metrics of one estimator, by its index, on one split.
func (e *Evaluation) Metrics(split *Split, estimator int) Metrics {
	return measure(len(e.ClassNames), e.Positive, pick(e.Classes, split.Test), split.Outcomes[estimator].Scores)
}

// Figure is a mean over splits.
type Figure struct {
	Mean Number `json:"mean"`
	// SE is sd/√splits. It describes the choice of splits, and understates the uncertainty about new samples.
	SE Number `json:"se"`
	// Low and High are a 95% interval that allows for the overlap between splits (Nadeau and Bengio, 2003).
	Low  Number `json:"low"`
	High Number `json:"high"`
}

// figureOf summarizes the defined values. overlap is the ratio of test to training samples.
func figureOf(all []Number, overlap float64) Figure {
	var values []float64
	for _, v := range all {
		if v.Defined() {
			values = append(values, float64(v))
		}
	}
	f := Figure{undefined, undefined, undefined, undefined}
	n := float64(len(values))
	if n > 0 {
		f.Mean = Number(stat.Mean(values, nil))
	}
	if n > 1 {
		sd := stat.StdDev(values, nil)
		reach := Number(distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * sd * math.Sqrt(1/n+overlap))
		f.SE = Number(sd / math.Sqrt(n))
		f.Low = f.Mean - reach
		f.High = f.Mean + reach
	}
	return f
}

// from cuts the interval to the metric's range, which ends at 1.
func (f Figure) from(low Number) Figure {
	f.Low = max(low, f.Low)
	f.High = min(1, f.High)
	return f
}

// Figures are the four metrics over splits.
type Figures struct {
	Specificity Figure `json:"specificity"`
	Sensitivity Figure `json:"sensitivity"`
	MCC         Figure `json:"mcc"`
	AUC         Figure `json:"auc"`
}

// Performance is one estimator's over all splits.
type Performance struct {
	Name string `json:"name"`
	Figures
	Edges Figure `json:"edges"`
	// Nonzeros counts the entries of Θ: p + 2·edges.
	Nonzeros    Figure             `json:"nonzeros"`
	ProvenShare Figure             `json:"proven_share"`
	Classes     []ClassPerformance `json:"classes"`
}

// ClassPerformance sets one class against the rest.
type ClassPerformance struct {
	Class       string `json:"class"`
	Specificity Figure `json:"specificity"`
	Sensitivity Figure `json:"sensitivity"`
}

// Difference is the first estimator's metrics less another's, split by split.
type Difference struct {
	Name    string `json:"name"`
	Against string `json:"against"`
	Figures
}

// GeneUse says in how many splits screening kept a gene.
type GeneUse struct {
	Gene   string
	Splits int
}

// Summary is an Evaluation in figures.
type Summary struct {
	Estimators  []Performance `json:"estimators"`
	Differences []Difference  `json:"differences"`
	// Genes are sorted from the most often kept.
	Genes []GeneUse `json:"-"`
	// Log is the evaluation's, with what the splits had to say.
	Log
}

// Summarize computes the metrics for each split and averages them.
func (e *Evaluation) Summarize() Summary {
	summary := Summary{Differences: []Difference{}, Genes: e.geneUse(), Log: e.fullLog()}
	overlap := 0.0
	metrics := make([][]Metrics, len(e.Estimators))
	for _, unit := range e.Units {
		overlap += float64(len(unit.Split.Test)) / float64(len(e.Samples)-len(unit.Split.Test)) / float64(len(e.Units))
		for at := range metrics {
			metrics[at] = append(metrics[at], e.Metrics(unit.Split, at))
		}
	}
	repeats := e.splitsRepeat()
	over := func(value func(split int) Number) Figure {
		values := make([]Number, len(e.Units))
		for split := range values {
			values[split] = value(split)
		}
		f := figureOf(values, overlap)
		if repeats {
			f.Low, f.High = undefined, undefined
		}
		return f
	}
	figures := func(of func(split int, metric func(Metrics) Number) Number) Figures {
		one := func(metric func(Metrics) Number) Figure {
			return over(func(split int) Number { return of(split, metric) })
		}
		return Figures{one(func(m Metrics) Number { return m.Specificity }), one(func(m Metrics) Number { return m.Sensitivity }),
			one(func(m Metrics) Number { return m.MCC }), one(func(m Metrics) Number { return m.AUC })}
	}
	for at, name := range e.Estimators {
		fitted := func(split int) *Fitted { return &e.Units[split].Split.Outcomes[at].Fitted }
		f := figures(func(split int, metric func(Metrics) Number) Number { return metric(metrics[at][split]) })
		p := Performance{Name: name, Figures: Figures{f.Specificity.from(0), f.Sensitivity.from(0), f.MCC.from(-1), f.AUC.from(0)},
			Edges:       over(func(split int) Number { return Number(fitted(split).EdgeCount) }),
			Nonzeros:    over(func(split int) Number { return Number(fitted(split).P + 2*fitted(split).EdgeCount) }),
			ProvenShare: over(func(split int) Number { return fitted(split).ProvenShare }).from(0)}
		for class, className := range e.ClassNames {
			counts := func(split int) lda.Counts { return metrics[at][split].Confusion.Against(class) }
			p.Classes = append(p.Classes, ClassPerformance{className,
				over(func(split int) Number { return Number(counts(split).Specificity()) }).from(0),
				over(func(split int) Number { return Number(counts(split).Sensitivity()) }).from(0)})
		}
		summary.Estimators = append(summary.Estimators, p)
		if at > 0 {
			summary.Differences = append(summary.Differences, Difference{e.Estimators[0], name,
				figures(func(split int, metric func(Metrics) Number) Number {
					return metric(metrics[0][split]) - metric(metrics[at][split])
				})})
		}
	}
	return summary
}

// splitsRepeat reports whether there are so few different splits that their spread says nothing about new samples.
func (e *Evaluation) splitsRepeat() bool {
	different := map[string]bool{}
	for _, unit := range e.Units {
		different[fmt.Sprint(unit.Split.Test)] = true
	}
	// A spread of fewer values is itself off by a third or more.
	const leastDifferent = 5
	return len(different) < min(leastDifferent, len(e.Units))
}

func (e *Evaluation) geneUse() []GeneUse {
	counts := map[string]int{}
	for _, unit := range e.Units {
		for _, gene := range unit.Split.Genes {
			counts[gene]++
		}
	}
	var uses []GeneUse
	for gene, count := range counts {
		uses = append(uses, GeneUse{gene, count})
	}
	slices.SortFunc(uses, func(a, b GeneUse) int { return cmp.Or(b.Splits-a.Splits, cmp.Compare(a.Gene, b.Gene)) })
	return uses
}

// fullLog says once what any number of splits had to say.
func (e *Evaluation) fullLog() Log {
	log := &logger{Log: Log{slices.Clone(e.Notes), slices.Clone(e.Warnings)}}
	dropped := func(say func(string, ...any), what string, of func(*Split) GeneCount) {
		var names []string
		most, splits := 0, 0
		for _, unit := range e.Units {
			if genes := of(unit.Split); genes.Count > 0 {
				names = append(names, genes.First...)
				most = max(most, genes.Count)
				splits++
			}
		}
		names = distinct(names)
		if splits > 0 {
			say("dropped %s in the training samples of %d of %d splits, at most %d in one, such as %s", what, splits, len(e.Units), most, some(names[:min(shownNames, len(names))]))
		}
	}
	dropped(log.warn, "genes that are constant", func(s *Split) GeneCount { return s.Constant })
	dropped(log.warn, "genes with missing values", func(s *Split) GeneCount { return s.Incomplete })
	dropped(log.note, "genes below Options.MinCount", func(s *Split) GeneCount { return s.Faint })
	if e.splitsRepeat() {
		log.warn("there are so few groups or samples that the splits repeat, the first testing %d of %d samples, so no intervals are given",
			len(e.Units[0].Split.Test), len(e.Samples))
	}
	counts := map[string]int{}
	for _, unit := range e.Units {
		for _, warning := range distinct(unit.Split.Warnings) {
			counts[warning]++
		}
	}
	for _, warning := range slices.Sorted(maps.Keys(counts)) {
		log.warn("in %d of %d splits, %s", counts[warning], len(e.Units), warning)
	}
	return log.Log
}
