package precision

import (
	"context"
	"slices"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/matrix"
)

// Selection is a tuned model, solved.
type Selection struct {
	*Result
	// Value is the γ or M that was chosen, or 0.
	Value    float64
	Path     []Trial
	Warnings []string
}

// Select tunes a problem and then solves it. It ignores problem.Edges. Like Solve, it may return a result with ctx's error.
func Select(ctx context.Context, problem Problem, tuning Tuning, settings Settings) (*Selection, error) {
	s, err := newScorer(problem.Covariance, tuning)
	if err != nil {
		return nil, err
	}
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	r := &problem.Regularizer
	if r.Value == 0 && len(s.Values) == 1 {
		r.Value = s.Values[0]
	}
	selection := &Selection{Value: r.Value}
	valueIsSet := r.Kind != Ridge && r.Kind != BigM || r.Value != 0 || r.Auto || r.Bounds != nil
	if valueIsSet && (len(s.Edges) == 1 || problem.Graph != nil) {
		return selection.solveEach(ctx, problem, s, settings)
	}
	tuned, err := Tune(ctx, problem, tuning, settings.Threads)
	if err != nil {
		return nil, err
	}
	r.Value, problem.Edges = tuned.Best.Value, tuned.Best.Edges
	selection.Value, selection.Path, selection.Warnings = r.Value, tuned.Path, tuned.Warnings
	if settings.Method == CuttingPlane && !settings.NoCertificate && len(s.Edges) > 1 && len(s.training()) == 1 && s.fitsAll() &&
		problem.Graph == nil && !problem.rules().Structural() {
		s.Edges = slices.DeleteFunc(s.Edges, func(k int) bool { return k < len(constraints.Pairs(problem.Constraints.Require)) && k != problem.Edges })
		return selection.solveEach(ctx, problem, s, settings)
	}
	if settings.Start == nil && s.fitsAll() && len(s.Edges) != 1 {
		settings.Start = tuned.Best.Estimate.Graph()
	}
	if selection.Result, err = Solve(ctx, problem, settings); selection.Result == nil {
		return nil, err
	}
	return selection, err
}

// solveEach solves every budget of the grid, from the largest down so that each inherits the cuts of the last.
func (selection *Selection) solveEach(ctx context.Context, problem Problem, s *scorer, settings Settings) (*Selection, error) {
	if problem.Graph != nil {
		s.Edges = []int{len(problem.Graph)}
	}
	if len(s.Edges) == 1 {
		s.Folds = nil // there is nothing to choose, so the one row of the path shows EBIC
	}
	best := 0.0
	for _, problem.Edges = range slices.Backward(s.Edges) {
		result, err := Solve(ctx, problem, settings)
		if result != nil {
			score := s.score([]matrix.Sparse{result.sparse()})
			selection.Path = append(selection.Path, Trial{selection.Value, len(result.Edges), score})
			if selection.Result == nil || score <= best {
				selection.Result, best = result, score
			}
		}
		if err != nil && (ctx.Err() == nil || selection.Result == nil) {
			return nil, err
		} else if err != nil {
			return selection, err
		}
		settings.Previous = result
	}
	return selection, nil
}
