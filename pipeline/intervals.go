package pipeline

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/lda"
)

// The intervals here are for one set of independent samples and one fixed classifier.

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

func (j judged) intervals() intervals {
	m := j.metrics()
	all := intervalsOfCalls(m, j.positive)
	if m.AUC.Defined() {
		all[auc] = j.aucInterval()
	}
	if j.hasProbabilities() {
		for which, loss := range map[metric]func([]float64, int) float64{logLoss: lda.LogLoss, brier: lda.Brier} {
			mean := figureOf(j.losses(loss), 0).within(which)
			all[which] = Interval{mean.Low, mean.High}
		}
	}
	return all
}

// aucInterval takes the mean of the limits over more than two classes, which errs on the wide side.
func (j judged) aucInterval() Interval {
	sizes := make([]int, j.classCount)
	for _, class := range j.classes {
		sizes[class]++
	}
	lows := make([]float64, j.classCount)
	highs := make([]float64, j.classCount)
	for class, size := range sizes {
		lows[class], highs[class] = lda.AUCInterval(lda.AUC(j.classes, j.scores, class), size, len(j.classes)-size)
	}
	mean := func(limits []float64) Number {
		return meanOverClasses(j.classCount, j.positive, func(class int) float64 { return limits[class] })
	}
	return Interval{mean(lows), mean(highs)}
}

// intervalsOfCalls gives Wilson's interval for a proportion, and the posterior's for the MCC and for means over classes.
// Both keep a width when every call is right, which a bootstrap's would not.
func intervalsOfCalls(m Metrics, positive int) (all intervals) {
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
		population := metricsOfCalls(m.Confusion.Posterior(source), positive)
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
		all[sensitivity] = intervalOf(lda.WilsonInterval(n.TP, n.TP+n.FN))
		all[specificity] = intervalOf(lda.WilsonInterval(n.TN, n.TN+n.FP))
		all[ppv] = intervalOf(lda.WilsonInterval(n.TP, n.TP+n.FP))
		all[npv] = intervalOf(lda.WilsonInterval(n.TN, n.TN+n.FN))
	}
	return all
}

// figures gives each metric with its interval, and no standard error.
func (j judged) figures() (f Figures) {
	m := j.metrics()
	for which, interval := range j.intervals() {
		*f.at(metric(which)) = Figure{Mean: *m.at(metric(which)), SE: undefined, Low: interval.Low, High: interval.High}
	}
	return f
}

// pairedDifference is a's metrics less b's on the same samples. Its intervals come from a bootstrap's standard error,
// with the samples drawn within their classes.
func pairedDifference(a, b judged) (f Figures) {
	// The most draws give a standard error to a fiftieth. A large cohort gets fewer, and so about a second.
	const fewestDraws, mostDraws, drawnSamples = 50, 1000, 1e6
	members := make([][]int, a.classCount)
	for s, class := range a.classes {
		members[class] = append(members[class], s)
	}
	random := rand.New(fixedSource())
	var drawn [metricCount][]Number
	for range max(fewestDraws, min(mostDraws, drawnSamples/max(1, len(a.classes)))) {
		samples := cellsOf(a.classes, func(class int) int { return members[class][random.IntN(len(members[class]))] })
		difference := subtract(a.subset(samples).metrics(), b.subset(samples).metrics())
		for which := range metricCount {
			drawn[which] = append(drawn[which], *difference.at(which))
		}
	}
	difference := subtract(a.metrics(), b.metrics())
	for which := range metricCount {
		mean := *difference.at(which)
		values := defined(drawn[which])
		reach := undefined
		if len(values) > 1 {
			reach = Number(lda.Z95 * stat.StdDev(values, nil))
		}
		*f.at(which) = Figure{Mean: mean, SE: undefined, Low: mean - reach, High: mean + reach}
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
