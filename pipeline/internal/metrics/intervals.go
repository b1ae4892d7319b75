package metrics

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/table"
)

// Each interval here takes a weight: the number of independent samples that one test of a sample is worth.
// It is 1 for a fixed classifier on new patients, and less for replicates and for splits that test a sample many times.

// Interval is a 95% interval.
type Interval struct {
	Low  table.Number `json:"low"`
	High table.Number `json:"high"`
}

// intervals has one for each metric.
type intervals [metricCount]Interval

func intervalOf(low, high float64) Interval { return Interval{table.Number(low), table.Number(high)} }

// ByKey returns the intervals under their metrics' keys in JSON.
func (all intervals) ByKey() map[string]Interval {
	keyed := map[string]Interval{}
	for which, interval := range all {
		keyed[metricKeys[which]] = interval
	}
	return keyed
}

// fixedSource returns the same random numbers each time, so that the same samples always give the same interval.
func fixedSource() *rand.PCG { return rand.NewPCG(1, 1) }

// Intervals are those of the metrics m, which were measured on these samples.
func (t Tested) Intervals(m Metrics, weight float64) intervals {
	all := intervalsOfCalls(m, t.Positive, weight)
	if m.AUC.Defined() {
		all[auc] = t.aucInterval(m.AUC, weight)
	}
	if t.hasProbabilities() && len(t.Classes) > 1 {
		samples := weight * float64(len(t.Classes))
		logLosses, briers := table.DefinedValues(t.losses(lda.LogLoss)), table.DefinedValues(t.losses(lda.Brier))
		// An event that so many samples have not shown has a probability of about one in their number.
		unseenLogLoss := math.Log(float64(t.ClassCount) * (samples + 1))
		all[logLoss] = intervalOf(lda.MeanLossInterval(float64(m.LogLoss), stat.StdDev(logLosses, nil), samples,
			max(unseenLogLoss, slices.Max(logLosses))))
		all[brier] = intervalOf(lda.MeanLossInterval(float64(m.Brier), stat.StdDev(briers, nil), samples, 1))
		all[brier].High = min(1, all[brier].High)
	}
	return all
}

// aucInterval takes the mean of the limits over more than two classes, which errs on the wide side.
func (t Tested) aucInterval(area table.Number, weight float64) Interval {
	sizes := make([]int, t.ClassCount)
	for _, class := range t.Classes {
		sizes[class]++
	}
	lows := make([]float64, t.ClassCount)
	highs := make([]float64, t.ClassCount)
	for class, size := range sizes {
		if size == 0 {
			lows[class], highs[class] = math.NaN(), math.NaN()
			continue
		}
		lows[class], highs[class] = lda.AUCInterval(float64(area), weight*float64(size),
			weight*float64(len(t.Classes)-size))
	}
	mean := func(limits []float64) table.Number {
		return meanOverClasses(t.ClassCount, t.Positive, func(class int) float64 { return limits[class] })
	}
	return Interval{mean(lows), mean(highs)}
}

func proportionInterval(successes, trials int, weight float64) Interval {
	return intervalOf(lda.WilsonInterval(weight*float64(successes), weight*float64(trials)))
}

// intervalsOfCalls gives Wilson's interval for a proportion, and the posterior's for the MCC and for means over
// classes. Both keep a width when every call is right, which a bootstrap's would not.
func intervalsOfCalls(m Metrics, positive int, weight float64) (all intervals) {
	// So many draws place the limits to about a hundredth of the width.
	const draws, tail = 4000, 0.025
	for which := range all {
		all[which] = Interval{table.Undefined(), table.Undefined()}
	}
	if m.Confusion == nil {
		return all
	}
	source := fixedSource()
	var drawn [metricCount][]float64
	for range draws {
		population := ofCalls(m.Confusion.Posterior(weight, source), positive)
		for which := range metricCount {
			if value := *population.at(which); value.Defined() {
				drawn[which] = append(drawn[which], float64(value))
			}
		}
	}
	for which, values := range drawn {
		if estimate := *m.at(metric(which)); estimate.Defined() && values != nil {
			slices.Sort(values)
			all[which].Low = min(estimate, table.Number(stat.Quantile(tail, stat.Empirical, values, nil)))
			all[which].High = max(estimate, table.Number(stat.Quantile(1-tail, stat.Empirical, values, nil)))
		}
	}
	if len(m.Confusion) == 2 {
		n := m.Confusion.Against(positive)
		all[sensitivity] = proportionInterval(n.TP, n.TP+n.FN, weight)
		all[specificity] = proportionInterval(n.TN, n.TN+n.FP, weight)
		all[ppv] = proportionInterval(n.TP, n.TP+n.FP, weight)
		all[npv] = proportionInterval(n.TN, n.TN+n.FN, weight)
	}
	return all
}

// Figures gives each metric with its interval, and no standard error.
func (t Tested) Figures(weight float64) (f Figures) {
	m := t.Metrics()
	for which, interval := range t.Intervals(m, weight) {
		*f.at(metric(which)) = Figure{Mean: *m.at(metric(which)), SE: table.Undefined(), Low: interval.Low,
			High: interval.High}
	}
	return f
}

// PairedDifference is a's metrics less b's on the same samples.
// A bootstrap within the classes tells how closely the two move together.
func PairedDifference(a, b Tested, weight float64) Figures {
	// The most draws give a correlation to a few hundredths. A large cohort gets fewer, and so about a second.
	const fewestDraws, mostDraws, drawnSamples = 50, 1000, 1e6
	members := make([][]int, a.ClassCount)
	for s, class := range a.Classes {
		members[class] = append(members[class], s)
	}
	random := rand.New(fixedSource())
	var drawnA, drawnB []Metrics
	for range max(fewestDraws, min(mostDraws, drawnSamples/max(1, len(a.Classes)))) {
		samples := lists.Map(a.Classes, func(class int) int { return members[class][random.IntN(len(members[class]))] })
		drawnA = append(drawnA, a.subset(samples).Metrics())
		drawnB = append(drawnB, b.subset(samples).Metrics())
	}
	return differenceOf(a.Figures(weight), b.Figures(weight), drawnA, drawnB, weight*a.rarestClassSize())
}

// rarestClassSize passes over the classes without samples.
func (t Tested) rarestClassSize() float64 {
	sizes := map[int]int{}
	for _, class := range t.Classes {
		sizes[class]++
	}
	rarest := len(t.Classes)
	for _, size := range sizes {
		rarest = min(rarest, size)
	}
	return float64(rarest)
}

// differenceOf is a less b. Its intervals join those of a and b by the method of Zou and Donner (2008), with the
// correlation of the two among some draws of the same samples. It needs the size of the rarest class.
func differenceOf(a, b Figures, drawnA, drawnB []Metrics, rarest float64) (f Figures) {
	// Two classifiers may agree on a few samples by chance, so the correlation is shrunk as if they had differed on
	// this part of one more sample. The interval then keeps a width where they agree on all.
	const disagreement = 0.25
	trust := rarest / (rarest + disagreement)
	for which := range metricCount {
		var first, second []float64
		for draw := range drawnA {
			if x, y := *drawnA[draw].at(which), *drawnB[draw].at(which); x.Defined() && y.Defined() {
				first, second = append(first, float64(x)), append(second, float64(y))
			}
		}
		correlation := table.Number(trust * stat.Correlation(first, second, nil))
		if !correlation.Defined() {
			correlation = 0
		}
		reach := func(x, y table.Number) table.Number {
			return table.Number(math.Sqrt(float64(x*x + y*y - 2*correlation*x*y)))
		}
		x, y := a.at(which), b.at(which)
		mean := x.Mean - y.Mean
		*f.at(which) = Figure{Mean: mean, SE: table.Undefined(), Low: mean - reach(x.Mean-x.Low, y.High-y.Mean),
			High: mean + reach(x.High-x.Mean, y.Mean-y.Low)}
	}
	return f
}

func subtract(a, b Metrics) (difference Metrics) {
	for which := range metricCount {
		*difference.at(which) = *a.at(which) - *b.at(which)
	}
	return difference
}
