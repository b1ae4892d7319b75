package metrics

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/table"
)

// Figure is a mean over splits.
type Figure struct {
	Mean table.Number `json:"mean"`
	// SE is sd/√splits. It describes the choice of splits, and understates the uncertainty about new samples.
	SE table.Number `json:"se"`
	// Low and High are a 95% interval for new samples.
	Low  table.Number `json:"low"`
	High table.Number `json:"high"`
}

// figureOf summarizes the defined values. Its interval is that of Nadeau and Bengio (2003), for splits that overlap by
// the given ratio of test to training samples.
func figureOf(all []table.Number, overlap float64) Figure {
	values := table.DefinedValues(all)
	f := Figure{table.Undefined(), table.Undefined(), table.Undefined(), table.Undefined()}
	n := float64(len(values))
	if n > 0 {
		f.Mean = table.Number(stat.Mean(values, nil))
	}
	if n > 1 {
		sd := stat.StdDev(values, nil)
		reach := table.Number(distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * sd * math.Sqrt(1/n+overlap))
		f.SE = table.Number(sd / math.Sqrt(n))
		f.Low = f.Mean - reach
		f.High = f.Mean + reach
	}
	return f
}

// AsShare cuts the interval to the range from 0 to 1.
func (f Figure) AsShare() Figure {
	f.Low, f.High = max(0, f.Low), min(1, f.High)
	return f
}

// ClassPerformance sets one class against the rest.
type ClassPerformance struct {
	Class       string `json:"class"`
	Specificity Figure `json:"specificity"`
	Sensitivity Figure `json:"sensitivity"`
}

// Averager takes means over the splits of an evaluation, and gives them intervals.
type Averager struct {
	// overlap is the ratio of test to training samples.
	overlap float64
	// Repeats says that the splits are so alike that they give no interval.
	Repeats bool
	// weight is the number of independent samples that one test of one sample is worth.
	weight float64
}

// NewAverager takes the number of samples, the test samples of each split, and the share of the samples that are
// independent of each other.
func NewAverager(samples int, tested [][]int, independentShare float64) Averager {
	// Each sample is tested by models that the others trained, and trains the models that test them.
	// Without any signal, that makes the variance of a mean over all samples twice that of a test on so many new ones.
	const reuse = 2
	// The spread of fewer different splits than this is itself off by a third or more.
	const leastDifferent = 5
	a := Averager{weight: independentShare}
	n, splits, tests := float64(samples), float64(len(tested)), 0.0
	different := map[string]bool{}
	for _, test := range tested {
		size := float64(len(test))
		a.overlap += size / (n - size) / splits
		tests += size
		different[fmt.Sprint(test)] = true
	}
	a.Repeats = len(different) < min(leastDifferent, len(tested))
	if splits > 1 {
		// The second term is the chance in the choice of splits, which more of them remove.
		variance := reuse/n + (splits/tests-1/n)/splits
		a.weight /= variance * tests
	}
	return a
}

// Figures gives the means of the metrics, with the intervals of all tests taken together.
func (a Averager) Figures(splits []Tested) (f Figures) {
	if len(splits) == 1 {
		return splits[0].Figures(a.weight)
	}
	metrics := lists.Map(splits, Tested.Metrics)
	pooled := joinTests(splits)
	means := pooled.Metrics()
	for which := range metricCount {
		*f.at(which) = Over(a, metrics, func(m Metrics) table.Number { return *m.at(which) })
		*means.at(which) = f.at(which).Mean
	}
	for which, interval := range pooled.Intervals(means, a.weight) {
		*f.at(metric(which)) = a.withInterval(*f.at(metric(which)), interval)
	}
	return f
}

// withInterval gives a mean its interval, unless the splits repeat. The mean of a ratio over splits is not the ratio of
// the sums, so the interval may have to reach out to it.
func (a Averager) withInterval(f Figure, interval Interval) Figure {
	f.Low, f.High = min(f.Mean, interval.Low), max(f.Mean, interval.High)
	if a.Repeats {
		f.Low, f.High = table.Undefined(), table.Undefined()
	}
	return f
}

// joinTests puts the test samples of all splits together, each as often as it was tested.
func joinTests(splits []Tested) Tested {
	var all Tested
	for _, split := range splits {
		all.ClassCount, all.Positive = split.ClassCount, split.Positive
		all.Classes = append(all.Classes, split.Classes...)
		all.Called = append(all.Called, split.Called...)
		all.Scores = append(all.Scores, split.Scores...)
	}
	return all
}

// Over is the mean of a value over the splits, with the interval of figureOf.
func Over[Row any](a Averager, splits []Row, value func(Row) table.Number) Figure {
	f := figureOf(lists.Map(splits, value), a.overlap)
	if a.Repeats {
		f.Low, f.High = table.Undefined(), table.Undefined()
	}
	return f
}

// ByClass sets each of the named classes against the rest.
func (a Averager) ByClass(names []string, splits []Tested) []ClassPerformance {
	confusions := lists.Map(splits, func(split Tested) lda.Confusion { return split.confusion() })
	return lists.Map(lists.UpTo(len(names)), func(class int) ClassPerformance {
		counts := lists.Map(confusions, func(c lda.Confusion) lda.Counts { return c.Against(class) })
		return ClassPerformance{
			Class:       names[class],
			Specificity: a.proportion(counts, func(n lda.Counts) (int, int) { return n.TN, n.TN + n.FP }),
			Sensitivity: a.proportion(counts, func(n lda.Counts) (int, int) { return n.TP, n.TP + n.FN }),
		}
	})
}

func (a Averager) proportion(splits []lda.Counts, of func(lda.Counts) (successes, trials int)) Figure {
	allSuccesses, allTrials := 0, 0
	f := Over(a, splits, func(n lda.Counts) table.Number {
		successes, trials := of(n)
		allSuccesses += successes
		allTrials += trials
		return table.Number(successes) / table.Number(trials)
	})
	return a.withInterval(f, proportionInterval(allSuccesses, allTrials, a.weight))
}

// Difference is our metrics less theirs, split by split.
func (a Averager) Difference(ours, theirs []Tested) Figures {
	if len(ours) == 1 {
		return PairedDifference(ours[0], theirs[0], a.weight)
	}
	first, second := lists.Map(ours, Tested.Metrics), lists.Map(theirs, Tested.Metrics)
	f := differenceOf(a.Figures(ours), a.Figures(theirs), first, second, a.weight*joinTests(ours).rarestClassSize())
	differences := lists.Map(lists.UpTo(len(ours)), func(split int) Metrics {
		return subtract(first[split], second[split])
	})
	for which := range metricCount {
		paired := Over(a, differences, func(m Metrics) table.Number { return *m.at(which) })
		*f.at(which) = a.withInterval(paired, Interval{f.at(which).Low, f.at(which).High})
	}
	return f
}
