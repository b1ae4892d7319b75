package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/memlimit"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/estimation"
	"github.com/thetacut/thetacut/pipeline/internal/metrics"
	"github.com/thetacut/thetacut/pipeline/internal/prepare"
	"github.com/thetacut/thetacut/pipeline/internal/sampling"
	"github.com/thetacut/thetacut/pipeline/internal/scoring"
	"github.com/thetacut/thetacut/pipeline/internal/training"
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
	// Untested counts the test samples of a fixed split that were left out, because a replicate of theirs trains.
	Untested int `json:"untested,omitempty"`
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
	Rare       GeneCount `json:"rare,omitzero"`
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
	if err := options.validateFor(evaluating); err != nil {
		return nil, err
	}
	o := options.withDefaults()
	if !slices.Contains(o.Estimators, precision.Diagonal) {
		o.Estimators = append(o.Estimators, precision.Diagonal)
	}
	// A fixed split is fitted exactly as Train would fit it. A random split gets a thousandth of that work, and a
	// coarse tuning, since neither changes how it classifies. A longer search or proof can find another graph, so the
	// share must not depend on the number of splits.
	const randomSplitEffort = 0.001
	if o.SplitColumn == "" {
		o.coarse = o.Solver.Effort == 0 && !o.Solver.IsThorough()
		o.Solver.Effort = cmp.Or(o.Solver.Effort, randomSplitEffort)
	}

	s, err := newStudy(data, o, evaluating)
	if err != nil {
		return nil, err
	}
	if o.Paper && len(s.ClassNames) != 2 {
		return nil, errs.Data("%s is for two classes, and there are %d: choose two with %s",
			option.Paper, len(s.ClassNames), option.Where)
	}
	if o.Paper && !highs.Available && len(options.Estimators) == 0 {
		s.log.Warn("CLIME is left out, since this build has no HiGHS")
	}
	if err := s.checkMemory(o.footprint(min(o.Threads, o.Splits+o.Permutations)), memlimit.Memory()); err != nil {
		return nil, err
	}
	if err := s.tuner.Table.CheckApartFrom(s.Samples); err != nil {
		return nil, err
	}
	// A table that cannot be split is at fault whichever split is first, so its error gets no number.
	first, err := s.tuner.Sampler.Split(1)
	if err != nil {
		return nil, err
	}
	untested := len(s.Samples) - len(first.Train) - len(first.Test)
	if untested > 0 {
		s.log.Warn("left out %d test samples that are replicates of training samples: %s keeps them",
			untested, option.NoGroup)
	}
	rival, err := s.rival(o.Compare)
	if err != nil {
		return nil, err
	}
	estimators := o.estimators()
	o.Solver.NoCertificate = true
	unproven := o.estimators()
	s.protocol = s.protocol.withSplits(o)
	e := &Evaluation{Cohort: s.Cohort, Log: s.log.Log, Protocol: s.protocol, Estimators: o.Estimators, Rival: rival,
		IndependentShare: s.tuner.Sampler.IndependentShare(), Untested: untested}
	units, err := o.Work.run(ctx, o.Threads, o.Splits+o.Permutations,
		func(ctx context.Context, number, threads int) (Unit, error) {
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

// rival returns nil unless there is a column to compare.
func (s *study) rival(column string) (*Rival, error) {
	if column == "" {
		return nil, nil
	}
	cells, err := s.Column(column)
	if err != nil {
		return nil, err
	}
	return metrics.NewRival(column, cells, s.Samples, s.ClassNames, s.log)
}

func (s *study) evaluateSplit(ctx context.Context, estimators []estimation.Estimator, number,
	threads int) (*Split, error) {
	part, err := s.tuner.Sampler.Split(number)
	if err != nil {
		return nil, err
	}
	if s.protocol.SplitColumn == "" {
		s = s.readBy(part.Train)
	}
	unit, tuner, sound := number, s.tuner, s.WithoutFailed(part.Train)
	if s.protocol.SplitColumn != "" {
		// The folds are those that Train would make of these samples alone.
		unit, tuner.Sampler = sampling.WholeCohort, new(*tuner.Sampler)
		tuner.Sampler.Groups = s.TrainingGroups(sound)
	}
	trainer, err := training.NewTrainer(s.classifier, tuner, sound, unit, threads)
	if err != nil {
		return nil, err
	}
	set := trainer.Sets[0]
	split := &Split{
		Test:       part.Test,
		NoFolds:    !trainer.HasFolds(),
		Constant:   s.countGenes(set.Dropped.Constant),
		Incomplete: s.countGenes(set.Dropped.Missing),
		Faint:      s.countGenes(set.Dropped.Faint),
		Rare:       s.countGenes(set.Dropped.Rare),
		Warnings: slices.Concat(trainer.Warnings,
			warnOfUnseenBatches(set.Recipe.Adjustments, s.tuner.Preparer.Data.Covariates, part.Test)),
	}
	for at, estimator := range estimators {
		chosen, err := trainer.Choose(ctx, estimator)
		if err != nil {
			return nil, err
		}
		e, err := chosen.Estimator.Fit(ctx, chosen.Task)
		if err != nil {
			return nil, err
		}
		rule, err := trainer.Rule(chosen, e.Estimate)
		if err != nil {
			return nil, err
		}
		scores := rule.ScoreAll(s.tuner.Preparer.Values(chosen.Set, part.Test))
		if err := scoring.CheckScores(scores, lists.Pick(s.Samples, part.Test)); err != nil {
			return nil, err
		}
		if at == 0 {
			split.Genes = chosen.Names()[:len(chosen.Columns)-chosen.Covariates]
		}
		split.Outcomes = append(split.Outcomes, Outcome{Fitted: e.Fitted, Scores: scores, Decision: rule.Decision})
		split.Warnings = append(split.Warnings, e.Warnings...)
	}
	return split, nil
}

// readBy returns the study with the transform and the codes for missing values that a training set alone asks for.
func (s *study) readBy(training []int) *study {
	assembled := s.ReadBy(training)
	if assembled == s.Assembly {
		return s
	}
	own, screening := *s, s.tuner.Preparer.Screening
	screening.MinCount, screening.Rank = assembled.MinCount, assembled.Transform == screen.Rank
	own.Assembly, own.tuner.Preparer = assembled, prepare.New(assembled, screening)
	return &own
}

func (s *study) countGenes(genes []int) GeneCount {
	// Each split keeps only enough names for an example in the warning.
	const named = 3
	count := GeneCount{Count: len(genes)}
	for _, gene := range genes[:min(named, len(genes))] {
		count.First = append(count.First, s.Genes.Names[gene])
	}
	return count
}

func warnOfUnseenBatches(adjustments []screen.Adjustment, covariates []screen.Covariate,
	test []int) (warnings []string) {
	for at, a := range adjustments {
		unseen := func(sample int) bool { return !slices.Contains(a.Levels, covariates[at].Levels[sample]) }
		if a.Levels != nil && slices.ContainsFunc(test, unseen) {
			warnings = append(warnings, fmt.Sprintf("a batch of %q had no training sample, "+
				"so its test samples were not adjusted for it", a.Name))
		}
	}
	return warnings
}

// Matrices returns the path on which l0 solved the first split, or nothing if it did not run.
func (e *Evaluation) Matrices() precision.Matrices {
	at := slices.Index(e.Estimators, L0)
	if at < 0 || len(e.Units) == 0 {
		return ""
	}
	return e.Units[0].Split.Outcomes[at].Matrices
}
