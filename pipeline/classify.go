package pipeline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/precision"
)

func (p *prepared) rule(e precision.Estimate) *lda.Rule {
	return lda.NewRule(p.means, p.priors, e.Times)
}

// scoreAll scores each column of x.
func scoreAll(rule *lda.Rule, x *mat.Dense) [][]float64 {
	genes, n := x.Dims()
	scores, sample := make([][]float64, n), make([]float64, genes)
	for s := range scores {
		scores[s] = rule.Scores(mat.Col(sample, s, x))
	}
	return scores
}

// classifierGrid returns the values of the regularizer to try, from strong to weak, for genes of unit variance.
func (t *task) classifierGrid() []float64 {
	switch {
	case len(t.Values) > 0:
		return slices.Compact(slices.Sorted(slices.Values(t.Values)))
	case t.Regularizer.Kind == precision.BigM:
		return []float64{1, 2, 4, 8}
	}
	return []float64{1, 4, 16, 64}
}

// crossValidateValue picks γ or M by how well held-out scores separate the classes, screening again in each fold.
// EBIC would pick the weakest, which fits the genes best and often classifies worst.
func (t *task) crossValidateValue() (float64, []Trial, error) {
	grid, folds := t.classifierGrid(), t.folds(t.rng(), t.samples)
	if len(folds) < 2 {
		return grid[(len(grid)-1)/2], nil, nil
	}
	scores, edges := make([][][][]float64, len(folds)), make([][]int, len(folds)) // by fold, then by value
	err := parallel.Try(t.threads, len(folds), func(fold int) error {
		inner, err := t.prepare(folds[fold].train, 1)
		if err != nil {
			return err
		}
		tuned, err := precision.Tune(t.ctx, t.problem(inner), precision.Tuning{Edges: t.Edges, Values: grid, EBICWeight: t.EBICWeight, Coarse: true}, 1)
		if err != nil {
			return inner.explain(err)
		}
		held := t.values(inner, folds[fold].test)
		for _, c := range tuned.Candidates {
			scores[fold], edges[fold] = append(scores[fold], scoreAll(inner.rule(c.Estimate), held)), append(edges[fold], c.Edges)
		}
		return nil
	})
	if err != nil {
		return 0, nil, err
	}
	var classes []int
	for _, d := range folds {
		classes = append(classes, pick(t.Classes, d.test)...)
	}
	trials, pooled := make([]Trial, len(grid)), make([][][]float64, len(grid))
	for at, value := range grid {
		total := 0
		for fold := range folds {
			pooled[at], total = append(pooled[at], scores[fold][at]...), total+edges[fold][at]
		}
		trials[at] = Trial{"separation", Number(value), total / len(folds), Number(-lda.Separation(len(t.ClassNames), classes, pooled[at]))}
	}
	return grid[firstAsGoodAsBest(len(t.ClassNames), classes, pooled)], trials, nil
}

// firstAsGoodAsBest returns the first set of scores whose separation is within half a standard error of the best.
// With so few samples the very best is often luck, and a stronger regularizer is the safer of two equals.
// A whole standard error gives away too much where the network does help.
// The error is that of the paired difference, by a jackknife over blocks of samples.
func firstAsGoodAsBest(classCount int, classes []int, candidates [][][]float64) int {
	blocks := min(20, len(classes))
	whole, partial := make([]float64, len(candidates)), make([][]float64, len(candidates))
	for at, scores := range candidates {
		whole[at] = lda.Separation(classCount, classes, scores)
		for block := range blocks {
			kept := slices.DeleteFunc(upTo(len(classes)), func(s int) bool { return s%blocks == block })
			partial[at] = append(partial[at], lda.Separation(classCount, pick(classes, kept), pick(scores, kept)))
		}
	}
	best := floats.MaxIdx(whole)
	for at := range best {
		floats.Sub(partial[at], partial[best])
		if whole[best]-whole[at] <= math.Sqrt(float64(blocks-1)*stat.PopVariance(partial[at], nil))/2 {
			return at
		}
	}
	return best
}
