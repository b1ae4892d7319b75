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

// Metrics returns the metrics of one estimator, by its index, on one split.
func (e *Evaluation) Metrics(split *Split, estimator int) Metrics {
	return e.judged(split, estimator).metrics()
}

func (e *Evaluation) judged(split *Split, estimator int) judged {
	outcome := &split.Outcomes[estimator]
	return judged{len(e.ClassNames), e.Positive, pick(e.Classes, split.Test), outcome.Decision.CallAll(outcome.Scores), outcome.Scores}
}

// Figure is a mean over splits.
type Figure struct {
	Mean Number `json:"mean"`
	// SE is sd/√splits. It describes the choice of splits, and understates the uncertainty about new samples.
	SE Number `json:"se"`
	// Low and High are a 95% interval for new samples.
	Low  Number `json:"low"`
	High Number `json:"high"`
}

// figureOf summarizes the defined values. Its interval is that of Nadeau and Bengio (2003), for splits that overlap by
// the given ratio of test to training samples.
func figureOf(all []Number, overlap float64) Figure {
	values := defined(all)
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

// within cuts the interval to a metric's range.
func (f Figure) within(which metric) Figure {
	f.Low = max(metricKinds[which].least, f.Low)
	f.High = min(metricKinds[which].most, f.High)
	return f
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
	// Threshold is the probability from which the positive class was called, as in Model.Threshold.
	Threshold Figure `json:"threshold"`
	// PermutationP is the share of label permutations with as high an MCC. It is nil without any.
	PermutationP *Number `json:"permutation_p,omitempty"`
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
	// Estimators are the evaluation's, in its order, and then the column that was compared, if any.
	Estimators  []Performance `json:"estimators"`
	Differences []Difference  `json:"differences"`
	// Genes are sorted from the most often kept.
	Genes []GeneUse `json:"-"`
	// Log is the evaluation's, with what the splits had to say.
	Log
}

// Summarize computes the metrics for each split and averages them.
func (e *Evaluation) Summarize() Summary {
	summary := Summary{Differences: []Difference{}, Genes: e.geneUse()}
	log := e.fullLog()
	mean := e.averager()
	var first []judged
	for at, name := range e.Estimators {
		splits := cellsOf(e.Units, func(unit Unit) judged { return e.judged(unit.Split, at) })
		outcomes := cellsOf(e.Units, func(unit Unit) *Outcome { return &unit.Split.Outcomes[at] })
		p := mean.performance(name, splits, outcomes)
		p.PermutationP = e.permutationP(at, p.MCC.Mean)
		summary.Estimators = append(summary.Estimators, p)
		if at == 0 {
			first = splits
		} else {
			summary.Differences = append(summary.Differences, Difference{e.Estimators[0], name, mean.difference(first, splits)})
		}
	}
	if e.Rival != nil {
		theirs := make([]judged, len(first))
		for at, unit := range e.Units {
			first[at], theirs[at] = e.Rival.beside(first[at], unit.Split.Test)
		}
		p := mean.performance(e.Rival.Name, theirs, nil)
		warnIfReversed(p.Name, p.AUC.Mean, e.ClassNames[e.Positive], log)
		summary.Estimators = append(summary.Estimators, p)
		summary.Differences = append(summary.Differences, Difference{e.Estimators[0], p.Name, mean.difference(first, theirs)})
	}
	summary.Log = log.Log
	return summary
}

// averager takes means over the splits of an evaluation.
type averager struct {
	Cohort
	// overlap is the ratio of test to training samples. repeats says that the splits give no interval.
	overlap float64
	repeats bool
	// weight is the number of independent samples that one test of one sample is worth.
	weight float64
}

func (e *Evaluation) averager() averager {
	// Each sample is tested by models that the others trained, and trains the models that test them. Without any signal,
	// that makes the variance of a mean over all samples twice that of a test on so many new ones.
	const reuse = 2
	a := averager{Cohort: e.Cohort, repeats: e.splitsRepeat(), weight: cmp.Or(e.IndependentShare, 1)}
	n, splits, tests := float64(len(e.Samples)), float64(len(e.Units)), 0.0
	for _, unit := range e.Units {
		tested := float64(len(unit.Split.Test))
		a.overlap += tested / (n - tested) / splits
		tests += tested
	}
	if splits > 1 {
		// The second term is the chance in the choice of splits, which more of them remove.
		variance := reuse/n + (splits/tests-1/n)/splits
		a.weight /= variance * tests
	}
	return a
}

// figures gives the means of the metrics, with the intervals of all tests taken together.
func (a averager) figures(splits []judged) (f Figures) {
	if len(splits) == 1 {
		return splits[0].figures(a.weight)
	}
	metrics := cellsOf(splits, judged.metrics)
	pooled := joinTests(splits)
	means := pooled.metrics()
	for which := range metricCount {
		*f.at(which) = over(a, metrics, func(m Metrics) Number { return *m.at(which) })
		*means.at(which) = f.at(which).Mean
	}
	for which, interval := range pooled.intervals(means, a.weight) {
		*f.at(metric(which)) = a.withInterval(*f.at(metric(which)), interval)
	}
	return f
}

// withInterval gives a mean its interval, unless the splits repeat. The mean of a ratio over splits is not the ratio of
// the sums, so the interval may have to reach out to it.
func (a averager) withInterval(f Figure, interval Interval) Figure {
	f.Low, f.High = min(f.Mean, interval.Low), max(f.Mean, interval.High)
	if a.repeats {
		f.Low, f.High = undefined, undefined
	}
	return f
}

// joinTests puts the test samples of all splits together, each as often as it was tested.
func joinTests(splits []judged) judged {
	var all judged
	for _, split := range splits {
		all.classCount, all.positive = split.classCount, split.positive
		all.classes = append(all.classes, split.classes...)
		all.called = append(all.called, split.called...)
		all.scores = append(all.scores, split.scores...)
	}
	return all
}

func over[Row any](a averager, splits []Row, value func(Row) Number) Figure {
	f := figureOf(cellsOf(splits, value), a.overlap)
	if a.repeats {
		f.Low, f.High = undefined, undefined
	}
	return f
}

// performance takes no outcomes for a classifier that was not fitted here.
func (a averager) performance(name string, splits []judged, outcomes []*Outcome) Performance {
	const share = sensitivity // any metric from 0 to 1
	metrics := cellsOf(splits, judged.metrics)
	p := Performance{Name: name, Classes: []ClassPerformance{},
		Edges:       over(a, outcomes, func(o *Outcome) Number { return Number(o.EdgeCount) }),
		Nonzeros:    over(a, outcomes, func(o *Outcome) Number { return Number(o.P + 2*o.EdgeCount) }),
		ProvenShare: over(a, outcomes, func(o *Outcome) Number { return o.ProvenShare }).within(share),
		Threshold:   over(a, outcomes, func(o *Outcome) Number { return Number(o.Decision.Threshold(a.Positive, len(a.ClassNames))) }).within(share)}
	p.Figures = a.figures(splits)
	for class, className := range a.ClassNames {
		counts := cellsOf(metrics, func(m Metrics) lda.Counts { return m.Confusion.Against(class) })
		p.Classes = append(p.Classes, ClassPerformance{className,
			a.proportion(counts, func(n lda.Counts) (int, int) { return n.TN, n.TN + n.FP }),
			a.proportion(counts, func(n lda.Counts) (int, int) { return n.TP, n.TP + n.FN })})
	}
	return p
}

func (a averager) proportion(splits []lda.Counts, of func(lda.Counts) (successes, trials int)) Figure {
	allSuccesses, allTrials := 0, 0
	f := over(a, splits, func(n lda.Counts) Number {
		successes, trials := of(n)
		allSuccesses += successes
		allTrials += trials
		return Number(successes) / Number(trials)
	})
	return a.withInterval(f, proportionInterval(allSuccesses, allTrials, a.weight))
}

func (a averager) difference(ours, theirs []judged) Figures {
	if len(ours) == 1 {
		return pairedDifference(ours[0], theirs[0], a.weight)
	}
	first, second := cellsOf(ours, judged.metrics), cellsOf(theirs, judged.metrics)
	f := differenceOf(a.figures(ours), a.figures(theirs), first, second, a.weight*joinTests(ours).rarestClassSize())
	differences := cellsOf(upTo(len(ours)), func(split int) Metrics { return subtract(first[split], second[split]) })
	for which := range metricCount {
		paired := over(a, differences, func(m Metrics) Number { return *m.at(which) })
		*f.at(which) = a.withInterval(paired, Interval{f.at(which).Low, f.at(which).High})
	}
	return f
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
func (e *Evaluation) fullLog() *logger {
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
	if failed := slices.DeleteFunc(slices.Clone(e.Permutations), func(u Unit) bool { return u.Permutation.MCC[0].Defined() }); len(failed) > 0 {
		log.warn("%d of %d permutations left too few samples of a class, and count against the classifier", len(failed), len(e.Permutations))
	}
	return log
}
