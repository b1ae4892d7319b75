package pipeline

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/progress"
)

// classifierGrid returns the values of the regularizer to try, from strong to weak. For genes of unit variance the default
// runs from nearly diagonal LDA to nearly no shrinkage; M acts like √γ.
func (l l0Estimator) classifierGrid() []float64 {
	switch {
	case len(l.values) > 0:
		return slices.Compact(slices.Sorted(slices.Values(l.values)))
	case l.regularizer.Kind == precision.BigM:
		return []float64{1, 2, 4, 8}
	}
	return []float64{1, 4, 16, 64}
}

// heldOut is how one value of the regularizer did on held-out samples.
type heldOut struct {
	scores [][]float64
	edges  int
}

// crossValidateValue picks γ or M by how well held-out scores separate the classes, screening again in each fold.
// It takes no notice of a time limit, since a value that only some folds have tried cannot be judged.
func (l l0Estimator) crossValidateValue(ctx context.Context, t training) (float64, []Trial, error) {
	grid := l.classifierGrid()
	folds := t.tuner.sampler.folds(t.unit, t.samples)
	if len(folds) < 2 {
		return grid[(len(grid)-1)/2], nil, nil
	}
	tracker := progress.Of(ctx)
	tracker.Begin("cross-validating")
	var done atomic.Int64
	byFold := make([][]heldOut, len(folds))
	err := parallel.Try(t.threads, len(folds), func(fold int) (err error) {
		byFold[fold], err = l.scoreFold(progress.Untracked(ctx), t.tuner, folds[fold], grid)
		tracker.SetShare(float64(done.Add(1)) / float64(len(folds)))
		return err
	})
	if err != nil {
		return 0, nil, err
	}

	classCount := t.tuner.preparer.classCount
	var classes []int
	for _, fold := range folds {
		classes = append(classes, pick(t.tuner.preparer.data.Classes, fold.test)...)
	}
	trials := make([]Trial, len(grid))
	pooled := make([][][]float64, len(grid))
	for at, value := range grid {
		edges := 0
		for _, byValue := range byFold {
			pooled[at] = append(pooled[at], byValue[at].scores...)
			edges += byValue[at].edges
		}
		separation := lda.Separation(classCount, classes, pooled[at])
		trials[at] = Trial{Criterion: "separation", Value: Number(value), Edges: edges / len(folds), Score: Number(-separation)}
	}
	return grid[firstAsGoodAsBest(classCount, classes, pooled)], trials, nil
}

// scoreFold trains on one side of a fold with each value of the grid, and scores the other side.
func (l l0Estimator) scoreFold(ctx context.Context, t tuner, fold partition, grid []float64) ([]heldOut, error) {
	inner, err := t.preparer.prepare(fold.train, 1)
	if err != nil {
		return nil, err
	}
	tuning := precision.Tuning{Edges: l.edges, Values: grid, EBICWeight: t.ebicWeight, Coarse: true}
	tuned, err := precision.TuneWith(ctx, l.problem(inner), tuning, precision.Settings{Matrices: l.solver.Matrices, Threads: 1})
	if err != nil {
		return nil, inner.explain(err)
	}
	held := t.preparer.values(inner, fold.test)
	var byValue []heldOut
	for _, c := range tuned.Candidates {
		byValue = append(byValue, heldOut{scores: scoreAll(inner.rule(c.Estimate), held), edges: c.Edges})
	}
	return byValue, nil
}

// firstAsGoodAsBest returns the first set of scores whose separation is within half a standard error of the best.
// The error is that of the paired difference, by a jackknife over blocks of samples.
func firstAsGoodAsBest(classCount int, classes []int, candidates [][][]float64) int {
	const (
		// With so few samples the very best is often luck, and a stronger regularizer is the safer of two equals.
		// A whole standard error gives away too much where the network does help.
		standardErrors = 0.5
		// So many blocks give the standard error to about a sixth.
		mostBlocks = 20
	)
	blocks := min(mostBlocks, len(classes))
	whole := make([]float64, len(candidates))
	leftOut := make([][]float64, len(candidates))
	for at, scores := range candidates {
		whole[at] = lda.Separation(classCount, classes, scores)
		for block := range blocks {
			kept := slices.DeleteFunc(upTo(len(classes)), func(s int) bool { return s%blocks == block })
			leftOut[at] = append(leftOut[at], lda.Separation(classCount, pick(classes, kept), pick(scores, kept)))
		}
	}
	best := floats.MaxIdx(whole)
	for at := range best {
		floats.Sub(leftOut[at], leftOut[best])
		standardError := math.Sqrt(float64(blocks-1) * stat.PopVariance(leftOut[at], nil))
		if whole[best]-whole[at] <= standardErrors*standardError {
			return at
		}
	}
	return best
}
