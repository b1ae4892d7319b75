package pipeline

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/team"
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
		return []float64{0.5, 1, 2, 4, 8}
	}
	return []float64{0.25, 1, 4, 16, 64}
}

// crossValidateValue picks the γ or M whose held-out scores separate the classes best, screening again in each fold.
// EBIC would pick the weakest, which fits the genes best and often classifies worst.
func (t *task) crossValidateValue() (float64, []Trial, error) {
	grid, folds := t.classifierGrid(), t.folds(t.rng(), t.samples)
	if len(folds) < 2 {
		return grid[len(grid)/2], nil, nil
	}
	scores, edges := make([][][][]float64, len(folds)), make([][]int, len(folds)) // by fold, then by value
	err := team.Try(t.threads, len(folds), func(fold int) error {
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
	trials, separations := make([]Trial, len(grid)), make([]float64, len(grid))
	for at, value := range grid {
		var classes []int
		var pooled [][]float64
		total := 0
		for fold, d := range folds {
			classes, pooled, total = append(classes, pick(t.Classes, d.test)...), append(pooled, scores[fold][at]...), total+edges[fold][at]
		}
		separations[at] = lda.Separation(len(t.ClassNames), classes, pooled)
		trials[at] = Trial{"separation", Number(value), total / len(folds), Number(-separations[at])}
	}
	return grid[floats.MaxIdx(separations)], trials, nil
}
