package pipeline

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

	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/progress"
)

// LogLossCriterion marks the trials of the inner folds. Their score is the mean log loss after calibration.
const LogLossCriterion = "log_loss"

// trainer makes classifiers from one set of samples. Its estimators share the screening and the inner folds.
// It serves one goroutine.
type trainer struct {
	classifier
	tuner         tuner
	unit, threads int
	// sets has one for each number of genes.
	sets []*trainingSet
	// folds is nil if the samples are too few for them.
	folds    []innerFold
	warnings []string
}

// innerFold is screened anew for each number of genes, once it is needed.
type innerFold struct {
	partition
	sets []*trainingSet
	held []*mat.Dense
}

// newTrainer learns from the listed samples, and from no others.
func (s *study) newTrainer(samples []int, unit, threads int) (*trainer, error) {
	// With fewer samples the scale would say more about the draw of the folds than about the rule.
	const leastToCalibrate = 10
	t := &trainer{classifier: s.classifier, tuner: s.tuner, unit: unit, threads: threads}
	for _, count := range t.geneCounts {
		set, err := s.preparer.keeping(count).prepare(samples, threads)
		if err != nil {
			return nil, err
		}
		t.sets = append(t.sets, set)
	}
	folds := s.sampler.folds(unit, samples)
	var held []int
	for _, fold := range folds {
		held = append(held, fold.test...)
	}
	if len(folds) > 1 && len(held) >= leastToCalibrate && slices.Min(s.sampler.classSizes(held)) > 0 {
		t.folds = cellsOf(folds, func(fold partition) innerFold { return innerFold{partition: fold} })
	} else if t.calibrate {
		t.calibrate = false
		t.warnings = append(t.warnings, fmt.Sprintf("the training samples are too few to calibrate, which takes %d, and %d of each class, "+
			"so read the probabilities only as a ranking", leastToCalibrate, leastToTrain+1))
	}
	return t, nil
}

func (t *trainer) training(set *trainingSet, threads int) training {
	return training{trainingSet: set, tuner: t.tuner, unit: t.unit, threads: threads}
}

// choice is what the inner folds have settled for an estimator.
type choice struct {
	training
	// estimator has its regularizer, if that was chosen here.
	estimator estimator
	heldOut
	trials []Trial
}

// choose picks the number of genes, the regularizer and the mixture by the log loss of held-out samples.
// It takes no notice of a time limit, since a value that only some folds have tried cannot be judged.
func (t *trainer) choose(ctx context.Context, e estimator) (choice, error) {
	started := time.Now()
	var choices []choice
	var trials []Trial
	var values []float64
	for at, set := range t.sets {
		whole := t.training(set, t.threads)
		grid := e.classifierGrid(whole)
		terms := t.terms(set)
		isOpen := t.calibrate || t.threshold.isLearned() || len(grid) > 1 || len(t.sets) > 1 || len(terms) > 1
		if !isOpen || t.folds == nil {
			return t.middleChoice(e), nil
		}
		mixtures, edges, err := t.crossValidate(ctx, e, at, grid, terms)
		if err != nil {
			return choice{}, err
		}
		for place, h := range mixtures {
			value := math.NaN()
			if grid != nil {
				value = grid[place]
			}
			values = append(values, value)
			choices = append(choices, choice{training: whole, estimator: e, heldOut: h})
			trials = append(trials, Trial{Criterion: LogLossCriterion, Value: Number(value), Edges: edges[place],
				Score: Number(h.Loss / float64(len(h.classes))), Genes: len(set.columns)})
		}
	}
	best := firstAsGoodAsBest(cellsOf(choices, func(c choice) lda.Calibration { return c.Calibration }))
	chosen := choices[best]
	if !math.IsNaN(values[best]) {
		chosen.estimator = e.at(values[best], started)
	}
	if len(trials) > 1 {
		chosen.trials = trials
	}
	return chosen, nil
}

// middleChoice is for a rule with nothing to choose, or with no folds to choose by.
func (t *trainer) middleChoice(e estimator) choice {
	whole := t.training(t.sets[(len(t.sets)-1)/2], t.threads)
	if grid := e.classifierGrid(whole); grid != nil {
		e = e.at(grid[(len(grid)-1)/2], time.Now())
	}
	return choice{training: whole, estimator: e, heldOut: heldOut{terms: t.soleTerm()}}
}

// foldScores is what one estimate made of the held-out side of one fold.
type foldScores struct {
	byTerm [][][]float64
	edges  int
}

// crossValidate returns, for one of the sets, the mixture and the mean number of edges at each value of the grid.
// Without a grid it returns one.
func (t *trainer) crossValidate(ctx context.Context, e estimator, set int, grid []float64, terms []lda.Term) (mixtures []heldOut, edges []int, err error) {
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
		classes = append(classes, pick(t.tuner.preparer.data.Classes, fold.test)...)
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
		mixtures = append(mixtures, mix(terms, classes, pooled, t.sets[set].priors))
		edges = append(edges, edgeCount/len(t.folds))
	}
	return mixtures, edges, nil
}

// scoreFold trains on one side of a fold, and scores the other side. The sets are taken in their order.
func (t *trainer) scoreFold(ctx context.Context, e estimator, fold *innerFold, set int, grid []float64, terms []lda.Term) ([]foldScores, error) {
	if set == len(fold.sets) {
		inner, err := t.tuner.preparer.keeping(t.geneCounts[set]).prepare(fold.train, 1)
		if err != nil {
			return nil, err
		}
		fold.sets = append(fold.sets, inner)
		fold.held = append(fold.held, t.tuner.preparer.values(inner, fold.test))
	}
	inner := fold.sets[set]
	estimates, err := e.fitQuickly(ctx, t.training(inner, 1), grid)
	if err != nil {
		return nil, fmt.Errorf("in an inner fold: %w", err)
	}
	return cellsOf(estimates, func(estimate precision.Estimate) foldScores {
		builder := inner.builder(estimate)
		return foldScores{edges: len(estimate.Edges), byTerm: cellsOf(terms, func(term lda.Term) [][]float64 {
			rule, _ := builder.Term(term)
			return scoreAll(rule, fold.held[set])
		})}
	}), nil
}

// firstAsGoodAsBest returns the first candidate whose loss is within half a standard error of the best.
// The error is that of the paired difference.
func firstAsGoodAsBest(candidates []lda.Calibration) int {
	// With so few samples the very best is often luck, and fewer genes or a stronger regularizer is the safer of two equals.
	// A whole standard error gives away too much where the network does help.
	const standardErrors = 0.5
	best := floats.MinIdx(cellsOf(candidates, func(c lda.Calibration) float64 { return c.Loss }))
	for at, candidate := range candidates[:best] {
		differences := floats.SubTo(make([]float64, len(candidate.Losses)), candidate.Losses, candidates[best].Losses)
		standardError := stat.StdDev(differences, nil) * math.Sqrt(float64(len(differences)))
		if candidate.Loss-candidates[best].Loss <= standardErrors*standardError {
			return at
		}
	}
	return best
}
