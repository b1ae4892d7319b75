package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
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
	s, err := newStudy(data, options, true)
	if err != nil {
		return nil, err
	}
	if !slices.Contains(s.Estimators, "diagonal") {
		s.Estimators = append(s.Estimators, "diagonal")
	}
	// The default limit on work is for the whole job, not for each split.
	s.Solver.Effort = cmp.Or(s.Solver.Effort, 0.1/float64(s.Splits))
	if err := cmp.Or(s.checkFits(min(s.Threads, s.Splits)), s.checkTuningIsApart()); err != nil {
		return nil, err
	}
	if _, err := s.split(1); err != nil {
		return nil, err
	}
	e := &Evaluation{Cohort: s.Cohort, Protocol: s.protocol(), Estimators: s.Estimators}
	e.Units, err = s.Work.run(ctx, s.Threads, s.Splits, func(number, threads int) (Unit, error) {
		split, err := s.evaluateSplit(ctx, number, threads)
		if err != nil {
			err = fmt.Errorf("split %d: %w", number, err)
		}
		return Unit{Split: split}, err
	})
	e.Log = s.Log
	return e, err
}

func (s *study) checkTuningIsApart() error {
	if s.tuning == nil {
		return nil
	}
	own := indexOf(s.Samples)
	for _, sample := range s.tuning.Table.Samples {
		if _, shared := own[sample]; shared {
			return errs.Data("sample %q is in the tuning table too, so it would be tuned on and then tested: remove it from one", sample)
		}
	}
	return nil
}

func (s *study) evaluateSplit(ctx context.Context, number, threads int) (*Split, error) {
	d, err := s.split(number)
	if err != nil {
		return nil, err
	}
	p, err := s.prepare(d.train, threads)
	if err != nil {
		return nil, err
	}
	count := func(genes []int) GeneCount {
		return GeneCount{len(genes), append([]string(nil), pick(s.genes.names, genes[:min(3, len(genes))])...)}
	}
	split := &Split{Test: d.test, Genes: pick(s.genes.names, p.columns),
		Constant: count(p.dropped.Constant), Incomplete: count(p.dropped.Missing), Faint: count(p.dropped.Faint)}
	held := s.values(p, d.test)
	for at, a := range p.recipe.Adjustments {
		if a.Levels != nil && slices.ContainsFunc(d.test, func(sample int) bool { return !slices.Contains(a.Levels, s.data.Covariates[at].Levels[sample]) }) {
			split.Warnings = append(split.Warnings, fmt.Sprintf("a batch of %q had no training sample, so its test samples were not adjusted for it", a.Name))
		}
	}
	t := &task{study: s, prepared: p, ctx: ctx, number: number, threads: threads, classifier: true}
	for _, name := range s.Estimators {
		e, err := t.estimate(name)
		if err != nil {
			return nil, err
		}
		scores := scoreAll(p.rule(e.Estimate), held)
		if err := checkScores(scores, pick(s.Samples, d.test)); err != nil {
			return nil, err
		}
		split.Outcomes, split.Warnings = append(split.Outcomes, Outcome{e.Fitted, scores}), append(split.Warnings, e.warnings...)
	}
	return split, nil
}

func checkScores(scores [][]float64, samples []string) error {
	for s, row := range scores {
		if slices.ContainsFunc(row, func(v float64) bool { return !Number(v).Defined() }) {
			return errs.Data("sample %q has values so far from the training samples' that it cannot be scored: check them", samples[s])
		}
	}
	return nil
}
