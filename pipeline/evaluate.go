package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/memlimit"
	"github.com/thetacut/thetacut/lda"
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
	// Permutations holds those that were computed, out of Protocol.Permutations.
	Permutations []Unit `json:"permutations,omitempty"`
	// IndependentShare is the number of groups within classes over the number of samples. It is 0 without groups.
	IndependentShare float64 `json:"independent_share,omitempty"`
	// Rival is nil unless a column was compared.
	Rival *Rival `json:"rival,omitempty"`
}

// SetUnits puts splits and permutations, which are in order, into their places.
func (e *Evaluation) SetUnits(units []Unit) {
	e.Units, e.Permutations = nil, nil
	for _, unit := range units {
		if unit.Permutation == nil {
			e.Units = append(e.Units, unit)
		} else {
			e.Permutations = append(e.Permutations, unit)
		}
	}
}

// Split is one division of the samples, with what each estimator made of it.
type Split struct {
	// Test lists the held-out samples, as indices into Cohort.Samples.
	Test []int `json:"test"`
	// Genes were kept by screening for the first estimator. Constant and Incomplete genes could not be used.
	Genes      []string  `json:"genes"`
	Constant   GeneCount `json:"constant"`
	Incomplete GeneCount `json:"incomplete"`
	Faint      GeneCount `json:"faint"`
	Warnings   []string  `json:"warnings,omitempty"`
	// NoFolds is as in ClassifierProtocol.
	NoFolds bool `json:"no_folds,omitempty"`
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
	// Decision turns them into classes.
	Decision lda.Decision `json:"decision,omitzero"`
}

// Evaluate screens, estimates and classifies inside each stratified split.
// After an error, ctx's included, it may also return the splits that were finished.
func Evaluate(ctx context.Context, data Data, options Options) (*Evaluation, error) {
	if err := options.validateClassifying(); err != nil {
		return nil, err
	}
	o := options.withDefaults()
	if !slices.Contains(o.Estimators, precision.Diagonal) {
		o.Estimators = append(o.Estimators, precision.Diagonal)
	}
	// A fixed split is fitted exactly as Train would fit it. A random split gets a thousandth of that work, since its
	// proof is a side result. A longer search or proof can find another graph, so the share must not depend on the
	// number of splits.
	const randomSplitEffort = 0.001
	if o.SplitColumn == "" {
		o.Solver.Effort = cmp.Or(o.Solver.Effort, randomSplitEffort)
	}

	s, err := newStudy(data, o, true)
	if err != nil {
		return nil, err
	}
	if err := s.checkMemory(o.footprint(min(o.Threads, o.Splits+o.Permutations)), memlimit.Memory()); err != nil {
		return nil, err
	}
	if err := s.tuner.table.checkApartFrom(s.Samples); err != nil {
		return nil, err
	}
	// A table that cannot be split is at fault whichever split is first, so its error gets no number.
	if _, err := s.sampler.split(1); err != nil {
		return nil, err
	}
	estimators := o.estimators()
	o.Solver.NoCertificate = true
	unproven := o.estimators()
	s.protocol = s.protocol.withSplits(o)
	e := &Evaluation{Cohort: s.Cohort, Log: s.log.Log, Protocol: s.protocol, Estimators: o.Estimators, Rival: s.rival,
		IndependentShare: s.sampler.independentShare()}
	units, err := o.Work.run(ctx, o.Threads, o.Splits+o.Permutations, func(ctx context.Context, number, threads int) (Unit, error) {
		if number > o.Splits {
			permutation, err := s.permutation(ctx, unproven, number-o.Splits, threads)
			return Unit{Permutation: permutation}, err
		}
		split, err := s.evaluateSplit(ctx, estimators, number, threads)
		if err != nil {
			return Unit{}, fmt.Errorf("split %d: %w", number, err)
		}
		return Unit{Split: split}, nil
	})
	e.SetUnits(units)
	return e, err
}

func (o Options) estimators() []estimator {
	registry := o.registry()
	return cellsOf(o.Estimators, func(name string) estimator { return registry[name] })
}

func (s *study) evaluateSplit(ctx context.Context, estimators []estimator, number, threads int) (*Split, error) {
	part, err := s.sampler.split(number)
	if err != nil {
		return nil, err
	}
	unit := number
	if s.protocol.SplitColumn != "" {
		unit = wholeCohort
	}
	trainer, err := s.newTrainer(part.train, unit, threads)
	if err != nil {
		return nil, err
	}
	set := trainer.sets[0]
	split := &Split{
		Test:       part.test,
		NoFolds:    trainer.folds == nil,
		Constant:   set.genes.count(set.dropped.Constant),
		Incomplete: set.genes.count(set.dropped.Missing),
		Faint:      set.genes.count(set.dropped.Faint),
		Warnings:   slices.Concat(trainer.warnings, warnOfUnseenBatches(set.recipe.Adjustments, s.preparer.data.Covariates, part.test)),
	}
	for at, estimator := range estimators {
		chosen, err := trainer.choose(ctx, estimator)
		if err != nil {
			return nil, err
		}
		e, err := chosen.estimator.fit(ctx, chosen.training)
		if err != nil {
			return nil, err
		}
		rule, err := trainer.rule(chosen.trainingSet, e.Estimate, chosen.heldOut)
		if err != nil {
			return nil, err
		}
		scores := scoreAll(rule, s.preparer.values(chosen.trainingSet, part.test))
		if err := checkScores(scores, pick(s.Samples, part.test)); err != nil {
			return nil, err
		}
		if at == 0 {
			split.Genes = chosen.names()[:len(chosen.columns)-chosen.covariates]
		}
		split.Outcomes = append(split.Outcomes, Outcome{Fitted: e.Fitted, Scores: scores, Decision: rule.Decision})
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
