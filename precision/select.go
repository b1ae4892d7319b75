package precision

import (
	"context"
	"slices"
	"time"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/precision/internal/tune"
)

// Selection is a tuned model, solved.
type Selection struct {
	*Result
	// Value is the γ or M that was chosen, or 0.
	Value    float64
	Path     []Trial
	Warnings []string
}

// Select tunes a problem and then solves it. It ignores the problem's Edges.
// Like Solve, it may return a result with ctx's error.
func Select(ctx context.Context, p Problem, tuning Tuning, settings Settings) (*Selection, error) {
	started := time.Now()
	p, settings, err := p.onPath(tuning.Edges, len(tuning.Folds), settings)
	if err != nil {
		return nil, err
	}
	if p.Candidates != nil && settings.Matrices == MatrixFree && !settings.linkedOnly {
		return selectAmongLinked(ctx, p, tuning, settings)
	}
	scorer, err := tuning.scorer(p.Covariance)
	if err != nil {
		return nil, err
	}
	grid := tuning.grid()
	if p.Regularizer.Value == 0 && len(grid.Values) == 1 {
		p.Regularizer.Value = grid.Values[0]
	}
	selection := &Selection{Value: p.Regularizer.Value}
	if !p.Regularizer.lacksValue() && (len(grid.Edges) == 1 || p.Graph != nil) {
		return selection.solveEach(ctx, p, scorer, grid.Edges, settings)
	}

	tuned, err := Tune(ctx, p, tuning, settings.ForTuning())
	if err != nil {
		return nil, err
	}
	p.Regularizer.Value = tuned.Best.Value
	p.Edges = tuned.Best.Edges
	selection = &Selection{Value: tuned.Best.Value, Path: tuned.Path, Warnings: tuned.Warnings}

	provesGrid := settings.Method == CuttingPlane && !settings.NoCertificate && len(grid.Edges) > 1
	if provesGrid && len(scorer.Training()) == 1 && scorer.FitsWhole() && p.Graph == nil &&
		!p.constraintSpec().Structural() {
		required := len(constraints.Pairs(p.Constraints.Require))
		budgets := slices.DeleteFunc(grid.Edges, func(k int) bool { return k < required && k != p.Edges })
		return selection.solveEach(ctx, p, scorer, budgets, settings)
	}
	settings = settings.Since(started)
	if settings.Start == nil && scorer.FitsWhole() && len(grid.Edges) != 1 {
		settings.Start = tuned.Best.Estimate.Graph()
		if tuned.searched && !p.constraintSpec().Structural() {
			settings.searched = &tuned.Best.Estimate
		}
	}
	selection.Result, err = Solve(ctx, p, settings)
	if selection.Result == nil {
		return nil, err
	}
	return selection, err
}

// solveEach solves every budget,
// from the largest down so that each inherits the cuts of the last (the paper's section 3.4).
func (s *Selection) solveEach(ctx context.Context, p Problem, scorer *tune.Scorer, budgets []int,
	settings Settings) (*Selection, error) {
	if p.Graph != nil {
		budgets = []int{len(p.Graph)}
	}
	if len(budgets) == 1 {
		scorer.Folds = nil // there is nothing to choose, so the one row of the path shows EBIC
	}
	bestScore := 0.0
	for _, k := range slices.Backward(budgets) {
		p.Edges = k
		result, err := Solve(ctx, p, settings)
		if result != nil {
			score := result.score(scorer)
			s.Path = append(s.Path, Trial{s.Value, len(result.Edges), score})
			if s.Result == nil || score <= bestScore {
				s.Result, bestScore = result, score
			}
		}
		switch {
		case err == nil:
			settings.Previous = result
		case ctx.Err() != nil && s.Result != nil:
			return s, err
		default:
			return nil, err
		}
	}
	return s, nil
}

// score returns the result's tuning score. EBIC takes the loss as the objective less the regularizer,
// which saves a factorization.
func (r *Result) score(scorer *tune.Scorer) float64 {
	if len(scorer.Folds) > 0 {
		return scorer.Score(r.sparse())
	}
	return scorer.EBIC(r.Objective-r.problem.Of(r.sparse()), len(r.Edges))
}
