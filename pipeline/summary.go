package pipeline

import (
	"cmp"
	"maps"
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/metrics"
	"github.com/thetacut/thetacut/table/ids"
)

// Metrics returns the metrics of one estimator, by its index, on one split.
func (e *Evaluation) Metrics(split *Split, estimator int) Metrics {
	return e.judged(split, estimator).Metrics()
}

func (e *Evaluation) judged(split *Split, estimator int) metrics.Tested {
	outcome := &split.Outcomes[estimator]
	return metrics.Tested{ClassCount: len(e.ClassNames), Positive: e.Positive,
		Classes: lists.Pick(e.Classes, split.Test), Called: outcome.Decision.CallAll(outcome.Scores),
		Scores: outcome.Scores}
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
	var first []metrics.Tested
	for at, name := range e.Estimators {
		splits := lists.Map(e.Units, func(unit Unit) metrics.Tested { return e.judged(unit.Split, at) })
		outcomes := lists.Map(e.Units, func(unit Unit) *Outcome { return &unit.Split.Outcomes[at] })
		p := e.performance(name, splits, outcomes)
		p.PermutationP = e.permutationP(at, p.MCC.Mean)
		summary.Estimators = append(summary.Estimators, p)
		if at == 0 {
			first = splits
		} else {
			summary.Differences = append(summary.Differences,
				Difference{e.Estimators[0], name, mean.Difference(first, splits)})
		}
	}
	if e.Rival != nil {
		theirs := make([]metrics.Tested, len(first))
		for at, unit := range e.Units {
			first[at], theirs[at] = e.Rival.Beside(first[at], unit.Split.Test)
		}
		p := e.performance(e.Rival.Name, theirs, nil)
		metrics.WarnIfReversed(p.Name, p.AUC.Mean, e.ClassNames[e.Positive], log)
		summary.Estimators = append(summary.Estimators, p)
		summary.Differences = append(summary.Differences,
			Difference{e.Estimators[0], p.Name, mean.Difference(first, theirs)})
	}
	summary.Log = log.Log
	return summary
}

// performance takes no outcomes for a classifier that was not fitted here.
func (e *Evaluation) performance(name string, splits []metrics.Tested, outcomes []*Outcome) Performance {
	a := e.averager()
	threshold := func(o *Outcome) Number { return Number(o.Decision.Threshold(e.Positive, len(e.ClassNames))) }
	return Performance{
		Name:        name,
		Figures:     a.Figures(splits),
		Classes:     a.ByClass(e.ClassNames, splits),
		Edges:       metrics.Over(a, outcomes, func(o *Outcome) Number { return Number(o.EdgeCount) }),
		Nonzeros:    metrics.Over(a, outcomes, func(o *Outcome) Number { return Number(o.P + 2*o.EdgeCount) }),
		ProvenShare: metrics.Over(a, outcomes, func(o *Outcome) Number { return o.ProvenShare }).AsShare(),
		Threshold:   metrics.Over(a, outcomes, threshold).AsShare(),
	}
}

func (e *Evaluation) averager() metrics.Averager {
	tested := lists.Map(e.Units, func(unit Unit) []int { return unit.Split.Test })
	return metrics.NewAverager(len(e.Samples), tested, cmp.Or(e.IndependentShare, 1))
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
func (e *Evaluation) fullLog() *notes.Logger {
	log := notes.NewLogger(nil)
	log.AddAll(e.Log)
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
		names = lists.Distinct(names)
		const examples = 5
		if splits > 0 {
			say("dropped %s in the training samples of %d of %d splits, at most %d in one, such as %s",
				what, splits, len(e.Units), most, ids.Some(names[:min(examples, len(names))]))
		}
	}
	dropped(log.Warn, "genes that are constant", func(s *Split) GeneCount { return s.Constant })
	dropped(log.Warn, "genes with missing values", func(s *Split) GeneCount { return s.Incomplete })
	dropped(log.Note, "genes below "+option.MinCount.String(), func(s *Split) GeneCount { return s.Faint })
	dropped(log.Note, "genes that are seen only once or twice", func(s *Split) GeneCount { return s.Rare })
	if e.averager().Repeats {
		log.Warn("there are so few groups or samples that the splits repeat, the first testing %d of %d samples, "+
			"so no intervals are given",
			len(e.Units[0].Split.Test), len(e.Samples))
	}
	counts := map[string]int{}
	for _, unit := range e.Units {
		for _, warning := range lists.Distinct(unit.Split.Warnings) {
			counts[warning]++
		}
	}
	for _, warning := range slices.Sorted(maps.Keys(counts)) {
		log.Warn("in %d of %d splits, %s", counts[warning], len(e.Units), warning)
	}
	if failed := slices.DeleteFunc(slices.Clone(e.Permutations), func(u Unit) bool {
		return u.Permutation.MCC[0].Defined()
	}); len(failed) > 0 {
		log.Warn("%d of %d permutations left too few samples of a class, and count against the classifier",
			len(failed), len(e.Permutations))
	}
	return log
}
