package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/pipeline/internal/memlimit"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
)

// Evaluation is the outcome of every split. Summarize turns it into metrics.
type Evaluation struct {
	Cohort
	Log
	Protocol Protocol `json:"protocol"`
	// Estimators are those asked for, and then "diagonal" unless it was among them.
	Estimators []string `json:"estimators"`
	// Units holds the splits that were computed, out of Protocol.Splits.
	Units []Unit `json:"units"`
}

// Split is one division of the samples, with what each estimator made of it.
type Split struct {
	// Test lists the held-out samples, as indices into Cohort.Samples.
	Test []int `json:"test"`
	// Genes were kept by screening. Constant and Incomplete genes could not be used.
	Genes      []string  `json:"genes"`
	Constant   GeneCount `json:"constant"`
	Incomplete GeneCount `json:"incomplete"`
	Faint      GeneCount `json:"faint"`
	Warnings   []string  `json:"warnings,omitempty"`
	// Outcomes has an entry for each estimator.
	Outcomes []Outcome `json:"outcomes"`
}

// GeneCount is a number of genes, with the first few of their names.
type GeneCount struct {
	Count int      `json:"count"`
	First []string `json:"first,omitempty"`
}

// Outcome is one estimator's fit to one split.
type Outcome struct {
	Fitted
	// Scores holds each test sample's discriminant score for each class.
	Scores [][]float64 `json:"scores"`
}

// Evaluate screens, estimates and classifies inside each stratified split.
// After an error, ctx's included, it may also return the splits that were finished.
func Evaluate(ctx context.Context, data Data, options Options) (*Evaluation, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	o := options.withDefaults()
	if !slices.Contains(o.Estimators, precision.Diagonal) {
		o.Estimators = append(o.Estimators, precision.Diagonal)
	}
	// The proofs are a side result here, so all splits together get a tenth of the work of one fit.
	const jobEffort = 0.1
	o.Solver.Effort = cmp.Or(o.Solver.Effort, jobEffort/float64(o.Splits))

	s, err := newStudy(data, o, true)
	if err != nil {
		return nil, err
	}
	if err := s.checkMemory(o.footprint(min(o.Threads, o.Splits)), memlimit.Memory()); err != nil {
		return nil, err
	}
	if err := s.tuner.table.checkApartFrom(s.Samples); err != nil {
		return nil, err
	}
	// A table that cannot be split is at fault whichever split is first, so its error gets no number.
	if _, err := s.sampler.split(1); err != nil {
		return nil, err
	}
	registry := o.registry()
	var estimators []estimator
	for _, name := range o.Estimators {
		estimators = append(estimators, registry[name])
	}
	e := &Evaluation{Cohort: s.Cohort, Log: s.log.Log, Protocol: s.protocol, Estimators: o.Estimators}
	e.Units, err = o.Work.run(ctx, o.Threads, o.Splits, func(ctx context.Context, number, threads int) (Unit, error) {
		split, err := s.evaluateSplit(ctx, estimators, number, threads)
		if err != nil {
			return Unit{}, fmt.Errorf("split %d: %w", number, err)
		}
		return Unit{Split: split}, nil
	})
	return e, err
}

func (s *study) evaluateSplit(ctx context.Context, estimators []estimator, number, threads int) (*Split, error) {
	part, err := s.sampler.split(number)
	if err != nil {
		return nil, err
	}
	set, err := s.preparer.prepare(part.train, threads)
	if err != nil {
		return nil, err
	}
	split := &Split{
		Test:       part.test,
		Genes:      set.names(),
		Constant:   set.genes.count(set.dropped.Constant),
		Incomplete: set.genes.count(set.dropped.Missing),
		Faint:      set.genes.count(set.dropped.Faint),
		Warnings:   warnOfUnseenBatches(set.recipe.Adjustments, s.preparer.data.Covariates, part.test),
	}
	held := s.preparer.values(set, part.test)
	for _, estimator := range estimators {
		e, err := estimator.fit(ctx, training{trainingSet: set, tuner: s.tuner, unit: number, threads: threads, classifies: true})
		if err != nil {
			return nil, err
		}
		scores := scoreAll(set.rule(e.Estimate), held)
		if err := checkScores(scores, pick(s.Samples, part.test)); err != nil {
			return nil, err
		}
		split.Outcomes = append(split.Outcomes, Outcome{Fitted: e.Fitted, Scores: scores})
		split.Warnings = append(split.Warnings, e.warnings...)
	}
	return split, nil
}

func (g *geneNames) count(genes []int) GeneCount {
	// Each split keeps only enough names for an example in the warning.
	const named = 3
	count := GeneCount{Count: len(genes)}
	for _, gene := range genes[:min(named, len(genes))] {
		count.First = append(count.First, g.names[gene])
	}
	return count
}

func warnOfUnseenBatches(adjustments []screen.Adjustment, covariates []screen.Covariate, test []int) (warnings []string) {
	for at, a := range adjustments {
		unseen := func(sample int) bool { return !slices.Contains(a.Levels, covariates[at].Levels[sample]) }
		if a.Levels != nil && slices.ContainsFunc(test, unseen) {
			warnings = append(warnings, fmt.Sprintf("a batch of %q had no training sample, so its test samples were not adjusted for it", a.Name))
		}
	}
	return warnings
}

func checkScores(scores [][]float64, samples []string) error {
	for s, row := range scores {
		if slices.ContainsFunc(row, func(v float64) bool { return !Number(v).Defined() }) {
			return errs.Data("sample %q has values so far from the training samples' that it cannot be scored: check them", samples[s])
		}
	}
	return nil
}

// Matrices returns the path on which l0 solved the first split, or nothing if it did not run.
func (e *Evaluation) Matrices() precision.Matrices {
	at := slices.Index(e.Estimators, L0)
	if at < 0 || len(e.Units) == 0 {
		return ""
	}
	return e.Units[0].Split.Outcomes[at].Matrices
}
