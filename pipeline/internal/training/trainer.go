package training

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/pipeline/internal/estimation"
	"github.com/thetacut/thetacut/pipeline/internal/prepare"
	"github.com/thetacut/thetacut/pipeline/internal/sampling"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/progress"
	"github.com/thetacut/thetacut/table"
)

// LogLossCriterion marks the trials of the inner folds. Their score is the mean log loss after calibration.
const LogLossCriterion = "log_loss"

// Trainer makes classifiers from one set of samples. Its estimators share the screening and the inner folds.
// It serves one goroutine.
type Trainer struct {
	Settings
	tuner         estimation.Tuner
	unit, threads int
	// Sets has one for each number of genes.
	Sets []*prepare.Set
	// folds is nil if the samples are too few for them.
	folds    []innerFold
	Warnings []string
}

// innerFold is screened anew for each number of genes, once it is needed.
type innerFold struct {
	sampling.Partition
	sets []*prepare.Set
	held []*mat.Dense
}

// NewTrainer learns from the listed samples, and from no others.
func NewTrainer(c Settings, tuner estimation.Tuner, samples []int, unit, threads int) (*Trainer, error) {
	// With fewer samples, the calibration would depend more on the draw of the folds than on the rule.
	const leastToCalibrate = 10
	tuner.Preparer = tuner.Preparer.Within(samples)
	t := &Trainer{Settings: c, tuner: tuner, unit: unit, threads: threads}
	for _, count := range t.GeneCounts {
		set, err := tuner.Preparer.Keeping(count).Prepare(samples, threads)
		if err != nil {
			return nil, err
		}
		t.Sets = append(t.Sets, set)
	}
	folds := tuner.Sampler.Folds(unit, samples)
	var held []int
	for _, fold := range folds {
		held = append(held, fold.Test...)
	}
	if len(folds) > 1 && len(held) >= leastToCalibrate && slices.Min(tuner.Sampler.ClassSizes(held)) > 0 {
		t.folds = lists.Map(folds, func(fold sampling.Partition) innerFold { return innerFold{Partition: fold} })
	} else if t.Calibrate {
		t.Calibrate = false
		t.Warnings = append(t.Warnings, fmt.Sprintf("the training samples are too few to calibrate, which takes %d, "+
			"and %d of each class, so read the probabilities only as a ranking",
			leastToCalibrate, cohort.LeastToTrain+1))
	}
	return t, nil
}

// HasFolds is false if the samples are too few for inner folds. Nothing is then chosen or calibrated.
func (t *Trainer) HasFolds() bool { return t.folds != nil }

// Rule returns the discriminant rule of a choice, once its network has been estimated.
func (t *Trainer) Rule(chosen Choice, e precision.Estimate) (*lda.Rule, error) {
	return t.rule(chosen.Set, e, chosen.heldOut)
}

func (t *Trainer) task(set *prepare.Set, threads int) estimation.Task {
	return estimation.Task{Set: set, Tuner: t.tuner, Unit: t.unit, Threads: threads}
}

// Choice is what the inner folds have settled for an estimator.
type Choice struct {
	estimation.Task
	// Estimator has its regularizer, if that was chosen here.
	Estimator estimation.Estimator
	heldOut
	Trials []estimation.Trial
}

// Choose picks the number of genes, the regularizer and the mixture by the log loss of held-out samples.
// It takes no notice of a time limit, since a value that only some folds have tried cannot be judged.
func (t *Trainer) Choose(ctx context.Context, e estimation.Estimator) (Choice, error) {
	started := time.Now()
	var choices []Choice
	var trials []estimation.Trial
	var values []float64
	for at, set := range t.Sets {
		whole := t.task(set, t.threads)
		grid := e.ClassifierGrid(whole)
		terms := t.terms(set)
		isOpen := t.Calibrate || t.Threshold.IsLearned() || len(grid) > 1 || len(t.Sets) > 1 || len(terms) > 1
		if !isOpen || t.folds == nil {
			return t.middleChoice(e), nil
		}
		mixtures, edges, err := t.crossValidate(ctx, e, at, grid, terms)
		if err != nil {
			return Choice{}, err
		}
		for place, h := range mixtures {
			value := math.NaN()
			if grid != nil {
				value = grid[place]
			}
			values = append(values, value)
			choices = append(choices, Choice{Task: whole, Estimator: e, heldOut: h})
			trials = append(trials, estimation.Trial{Criterion: LogLossCriterion, Value: table.Number(value),
				Edges: edges[place], Score: table.Number(h.Loss / float64(len(h.classes))), Genes: len(set.Columns)})
		}
	}
	best := firstAsGoodAsBest(lists.Map(choices, func(c Choice) lda.Calibration { return c.Calibration }))
	chosen := choices[best]
	if !math.IsNaN(values[best]) {
		chosen.Estimator = e.At(values[best], started)
	}
	if len(trials) > 1 {
		chosen.Trials = trials
	}
	return chosen, nil
}

// middleChoice takes the middle number of genes and the middle value of the grid. It serves when there is nothing to
// choose, or no folds to choose by.
func (t *Trainer) middleChoice(e estimation.Estimator) Choice {
	whole := t.task(t.Sets[(len(t.Sets)-1)/2], t.threads)
	if grid := e.ClassifierGrid(whole); grid != nil {
		e = e.At(grid[(len(grid)-1)/2], time.Now())
	}
	return Choice{Task: whole, Estimator: e, heldOut: heldOut{terms: t.soleTerm()}}
}

// foldScores is what one estimate made of the held-out side of one fold.
type foldScores struct {
	byTerm [][][]float64
	edges  int
}

// crossValidate returns, for one of the sets, the mixture and the mean number of edges at each value of the grid.
// Without a grid it returns one.
func (t *Trainer) crossValidate(ctx context.Context, e estimation.Estimator, set int, grid []float64,
	terms []lda.Term) (mixtures []heldOut, edges []int, err error) {
	tracker := progress.Of(ctx)
	tracker.Begin("cross-validating")
	var done atomic.Int64
	byFold := make([][]foldScores, len(t.folds))
	err = parallel.Try(t.threads, len(t.folds), func(fold int) (err error) {
		byFold[fold], err = t.scoreFold(progress.Untracked(ctx), e, &t.folds[fold], set, grid, terms)
		tracker.SetShare(float64(done.Add(1)) / float64(len(t.folds)))
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	var classes []int
	for _, fold := range t.folds {
		classes = append(classes, lists.Pick(t.tuner.Preparer.Data.Classes, fold.Test)...)
	}
	for place := range byFold[0] {
		pooled := make([][][]float64, len(terms))
		edgeCount := 0
		for _, byValue := range byFold {
			edgeCount += byValue[place].edges
			for term, scores := range byValue[place].byTerm {
				pooled[term] = append(pooled[term], scores...)
			}
		}
		mixtures = append(mixtures, mix(terms, classes, pooled, t.Sets[set].Priors))
		edges = append(edges, edgeCount/len(t.folds))
	}
	return mixtures, edges, nil
}

// scoreFold trains on one side of a fold, and scores the other side. The sets are taken in their order.
func (t *Trainer) scoreFold(ctx context.Context, e estimation.Estimator, fold *innerFold, set int, grid []float64,
	terms []lda.Term) ([]foldScores, error) {
	if set == len(fold.sets) {
		inner, err := t.tuner.Preparer.Keeping(t.GeneCounts[set]).Prepare(fold.Train, 1)
		if err != nil {
			return nil, err
		}
		fold.sets = append(fold.sets, inner)
		fold.held = append(fold.held, t.tuner.Preparer.Values(inner, fold.Test))
	}
	inner := fold.sets[set]
	estimates, err := e.FitQuickly(ctx, t.task(inner, 1), grid)
	if err != nil {
		return nil, fmt.Errorf("in an inner fold: %w", err)
	}
	return lists.Map(estimates, func(estimate precision.Estimate) foldScores {
		builder := inner.Builder(estimate)
		return foldScores{edges: len(estimate.Edges), byTerm: lists.Map(terms, func(term lda.Term) [][]float64 {
			rule, _ := builder.Term(term)
			return rule.ScoreAll(fold.held[set])
		})}
	}), nil
}

// firstAsGoodAsBest returns the first candidate whose loss is within half a standard error of the best.
// The error is that of the paired difference.
func firstAsGoodAsBest(candidates []lda.Calibration) int {
	// With few samples the very best candidate is often luck, so fewer genes or a stronger regularizer is safer.
	// A whole standard error would give up too much where the network does help.
	const standardErrors = 0.5
	best := floats.MinIdx(lists.Map(candidates, func(c lda.Calibration) float64 { return c.Loss }))
	for at, candidate := range candidates[:best] {
		differences := floats.SubTo(make([]float64, len(candidate.Losses)), candidate.Losses, candidates[best].Losses)
		standardError := stat.StdDev(differences, nil) * math.Sqrt(float64(len(differences)))
		if candidate.Loss-candidates[best].Loss <= standardErrors*standardError {
			return at
		}
	}
	return best
}
