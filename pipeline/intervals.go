package pipeline

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/lda"
)

// Each interval here takes a weight: the number of independent samples that one judged sample is worth. It is 1 for a
// fixed classifier on new patients, and less for replicates and for splits that test a sample many times.

// Interval is a 95% interval.
type Interval struct {
	Low  Number `json:"low"`
	High Number `json:"high"`
}

// intervals has one for each metric.
type intervals [metricCount]Interval

func intervalOf(low, high float64) Interval { return Interval{Number(low), Number(high)} }

func (all intervals) byKey() map[string]Interval {
	keyed := map[string]Interval{}
	for which, interval := range all {
		keyed[metricKinds[which].key] = interval
	}
	return keyed
}

// fixedSource makes an interval a function of its samples alone.
func fixedSource() *rand.PCG { return rand.NewPCG(1, 1) }

// intervals are those of the metrics m, which were measured on these samples.
func (j judged) intervals(m Metrics, weight float64) intervals {
	all := intervalsOfCalls(m, j.positive, weight)
	if m.AUC.Defined() {
		all[auc] = j.aucInterval(m.AUC, weight)
	}
	if j.hasProbabilities() && len(j.classes) > 1 {
		samples := weight * float64(len(j.classes))
		logLosses, briers := defined(j.losses(lda.LogLoss)), defined(j.losses(lda.Brier))
		// An event that so many samples have not shown has a probability of about one in their number.
		unseenLogLoss := math.Log(float64(j.classCount) * (samples + 1))
		all[logLoss] = intervalOf(lda.MeanLossInterval(float64(m.LogLoss), stat.StdDev(logLosses, nil), samples, max(unseenLogLoss, slices.Max(logLosses))))
		all[brier] = intervalOf(lda.MeanLossInterval(float64(m.Brier), stat.StdDev(briers, nil), samples, 1))
		all[brier].High = min(1, all[brier].High)
	}
	return all
}

// aucInterval takes the mean of the limits over more than two classes, which errs on the wide side.
func (j judged) aucInterval(area Number, weight float64) Interval {
	sizes := make([]int, j.classCount)
	for _, class := range j.classes {
		sizes[class]++
	}
	lows := make([]float64, j.classCount)
	highs := make([]float64, j.classCount)
	for class, size := range sizes {
		if size == 0 {
			lows[class], highs[class] = math.NaN(), math.NaN()
			continue
		}
		lows[class], highs[class] = lda.AUCInterval(float64(area), weight*float64(size), weight*float64(len(j.classes)-size))
	}
	mean := func(limits []float64) Number {
		return meanOverClasses(j.classCount, j.positive, func(class int) float64 { return limits[class] })
	}
	return Interval{mean(lows), mean(highs)}
}

func proportionInterval(successes, trials int, weight float64) Interval {
	return intervalOf(lda.WilsonInterval(weight*float64(successes), weight*float64(trials)))
}

// intervalsOfCalls gives Wilson's interval for a proportion, and the posterior's for the MCC and for means over classes.
// Both keep a width when every call is right, which a bootstrap's would not.
func intervalsOfCalls(m Metrics, positive int, weight float64) (all intervals) {
	// So many draws place the limits to about a hundredth of the width.
	const draws, tail = 4000, 0.025
	for which := range all {
		all[which] = Interval{undefined, undefined}
	}
	if m.Confusion == nil {
		return all
	}
	source := fixedSource()
	var drawn [metricCount][]float64
	for range draws {
		population := metricsOfCalls(m.Confusion.Posterior(weight, source), positive)
		for which := range metricCount {
			if value := *population.at(which); value.Defined() {
				drawn[which] = append(drawn[which], float64(value))
			}
		}
	}
	for which, values := range drawn {
		if estimate := *m.at(metric(which)); estimate.Defined() && values != nil {
			slices.Sort(values)
			all[which].Low = min(estimate, Number(stat.Quantile(tail, stat.Empirical, values, nil)))
			all[which].High = max(estimate, Number(stat.Quantile(1-tail, stat.Empirical, values, nil)))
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

// figures gives each metric with its interval, and no standard error.
func (j judged) figures(weight float64) (f Figures) {
	m := j.metrics()
	for which, interval := range j.intervals(m, weight) {
		*f.at(metric(which)) = Figure{Mean: *m.at(metric(which)), SE: undefined, Low: interval.Low, High: interval.High}
	}
	return f
}

// pairedDifference is a's metrics less b's on the same samples. A bootstrap within the classes tells how closely the two
// move together.
func pairedDifference(a, b judged, weight float64) Figures {
	// The most draws give a correlation to a few hundredths. A large cohort gets fewer, and so about a second.
	const fewestDraws, mostDraws, drawnSamples = 50, 1000, 1e6
	members := make([][]int, a.classCount)
	for s, class := range a.classes {
		members[class] = append(members[class], s)
	}
	random := rand.New(fixedSource())
	var drawnA, drawnB []Metrics
	for range max(fewestDraws, min(mostDraws, drawnSamples/max(1, len(a.classes)))) {
		samples := cellsOf(a.classes, func(class int) int { return members[class][random.IntN(len(members[class]))] })
		drawnA = append(drawnA, a.subset(samples).metrics())
		drawnB = append(drawnB, b.subset(samples).metrics())
	}
	return differenceOf(a.figures(weight), b.figures(weight), drawnA, drawnB, weight*a.rarestClassSize())
}

// rarestClassSize passes over the classes without samples.
func (j judged) rarestClassSize() float64 {
	sizes := map[int]int{}
	for _, class := range j.classes {
		sizes[class]++
	}
	rarest := len(j.classes)
	for _, size := range sizes {
		rarest = min(rarest, size)
	}
	return float64(rarest)
}

// differenceOf is a less b. Its intervals join those of a and b by the method of Zou and Donner (2008), with the
// correlation of the two among some draws of the same samples. It needs the size of the rarest class.
func differenceOf(a, b Figures, drawnA, drawnB []Metrics, rarest float64) (f Figures) {
	// Two classifiers may agree on a few samples by chance, so the correlation is shrunk as if they had differed on this
	// part of one more sample. The interval then keeps a width where they agree on all.
	const disagreement = 0.25
	trust := rarest / (rarest + disagreement)
	for which := range metricCount {
		var first, second []float64
		for draw := range drawnA {
			if x, y := *drawnA[draw].at(which), *drawnB[draw].at(which); x.Defined() && y.Defined() {
				first, second = append(first, float64(x)), append(second, float64(y))
			}
		}
		correlation := Number(trust * stat.Correlation(first, second, nil))
		if !correlation.Defined() {
			correlation = 0
		}
		reach := func(x, y Number) Number { return Number(math.Sqrt(float64(x*x + y*y - 2*correlation*x*y))) }
		x, y := a.at(which), b.at(which)
		mean := x.Mean - y.Mean
		*f.at(which) = Figure{Mean: mean, SE: undefined, Low: mean - reach(x.Mean-x.Low, y.High-y.Mean), High: mean + reach(x.High-x.Mean, y.Mean-y.Low)}
	}
	return f
}

func subtract(a, b Metrics) (difference Metrics) {
	for which := range metricCount {
		*difference.at(which) = *a.at(which) - *b.at(which)
	}
	return difference
}

func defined(numbers []Number) (values []float64) {
	for _, v := range numbers {
		if v.Defined() {
			values = append(values, float64(v))
		}
	}
	return values
}
