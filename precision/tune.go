package precision

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/precision/internal/feasible"
	"github.com/thetacut/thetacut/precision/internal/problem"
	"github.com/thetacut/thetacut/precision/internal/tune"
)

// Fold is a covariance to fit on and one, of other samples, to score on.
type Fold struct{ Train, Test *Covariance }

// Tuning says what to try and how to score it, as in the paper's section 3.4. The zero value tunes everything by EBIC.
type Tuning struct {
	// Edges lists the budgets to try. Without any, the number of edges is searched down to the single edge.
	Edges []int
	// Values lists the γ or M to try, unless the problem's regularizer has its value. Without any, they climb from
	// the paper's γ₀ or M₀ until the graph stops changing.
	Values []float64
	// Folds score a model by its mean Loss on held-out samples. Without any, the score is EBIC:
	// (ν + 1)·Loss + edges·(log n + 4·EBICWeight·log p), for n samples with ν degrees of freedom.
	Folds []Fold
	// EBICWeight defaults to DefaultEBICWeight; 0 gives the ordinary BIC.
	EBICWeight *float64
	// FinalValues says that the Values cannot be extended, so that a best one at their end gets no warning.
	FinalValues bool
	// Coarse settles for a number of edges within about an eighth of the best, which is several times faster.
	Coarse bool
	// OneGraph goes further: it takes the first graph, from regressions, at every value. Only its entries are fitted
	// again. That is enough to compare values by what they predict. It needs Coarse, and no Edges.
	OneGraph bool
	// Refit scores each graph of a baseline by its maximum-likelihood estimate, and not by the baseline's shrunken one.
	Refit bool
}

// PaperGrid returns the paper's γ₀ or M₀ and its doublings (section 3.4).
// The last value is top times the first, for a top of at least 1.
func PaperGrid(c *Covariance, kind Kind, top float64) []float64 {
	first := tune.PaperValue(c.checked, kind == BigM)
	var grid []float64
	for multiple := 1.0; multiple < top; multiple *= 2 {
		grid = append(grid, multiple*first)
	}
	return append(grid, top*first)
}

// DefaultEBICWeight gives the paper's criterion BIC½.
const DefaultEBICWeight = 0.5

// mostEBICWeight is far above any weight at which EBIC keeps an edge.
const mostEBICWeight = 100

// Trial is one model tried in tuning.
type Trial struct {
	// Value is γ, M, a baseline's penalty, or 0.
	Value float64
	Edges int
	Score float64
}

// Candidate is the best model for one value of the regularizer.
type Candidate struct {
	Trial
	// Estimate is loosely fitted, on the first fold if there are folds, and ignores structural constraints.
	Estimate Estimate
}

// Tuned is the outcome of tuning.
type Tuned struct {
	// Candidates are in ascending order of value, and Best is the one with the lowest score.
	Candidates []Candidate
	Best       Candidate
	Path       []Trial
	// Warnings say where a grid may have cut the search short.
	Warnings []string

	// searched says that the best graph needs no further search.
	searched bool
}

// Validate reports settings that are wrong for any covariance. The error matches ErrUsage.
func (t Tuning) Validate() error {
	switch {
	case slices.ContainsFunc(t.Edges, func(k int) bool { return k < 0 }):
		return errs.Usage("an edge budget cannot be negative")
	case t.EBICWeight != nil && !(*t.EBICWeight >= 0 && *t.EBICWeight <= mostEBICWeight):
		return errs.Usage("the EBIC weight must lie between 0 and %d", mostEBICWeight)
	}
	return nil
}

func (t Tuning) scorer(c *Covariance) (*tune.Scorer, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	if err := t.Validate(); err != nil {
		return nil, err
	}
	scorer := &tune.Scorer{Whole: c.checked, EBICWeight: *cmp.Or(t.EBICWeight, new(DefaultEBICWeight))}
	for _, f := range t.Folds {
		if f.Train.check() != nil || f.Test.check() != nil || f.Train.Variables() != c.Variables() ||
			f.Test.Variables() != c.Variables() {
			return nil, errs.Usage("every fold needs two covariances of %d variables", c.Variables())
		}
		scorer.Folds = append(scorer.Folds, tune.Fold{Train: f.Train.checked, Test: f.Test.checked})
	}
	return scorer, nil
}

func (t Tuning) grid() tune.Grid {
	return tune.Grid{
		Edges:  slices.Compact(slices.Sorted(slices.Values(t.Edges))),
		Values: slices.Compact(slices.Sorted(slices.Values(t.Values))),
	}
}

// Tune chooses the number of edges and the regularizer's value by search alone, and ignores the problem's Edges.
// It takes the same path, dense or matrix-free, as Select would, and keeps to the settings' time limit.
func Tune(ctx context.Context, p Problem, tuning Tuning, settings Settings) (*Tuned, error) {
	p, settings, err := p.onPath(tuning.Edges, len(tuning.Folds), settings)
	if err != nil {
		return nil, err
	}
	scorer, err := tuning.scorer(p.Covariance)
	if err != nil {
		return nil, err
	}
	request, err := p.tuningRequest(ctx, tuning.grid())
	if err != nil {
		return nil, err
	}
	request.FinalValues = tuning.FinalValues
	request.Coarse, request.OneGraph = tuning.Coarse, tuning.OneGraph
	request.Threads = threadsOrAll(settings.Threads)
	request.Effort = settings.annealing().Multiple
	request.Deadline = settings.deadline(1)
	outcome, err := tune.L0(ctx, scorer, request)
	if err != nil {
		return nil, explain(err)
	}
	return &Tuned{Candidates: lists.Map(outcome.Candidates, candidateOf), Best: candidateOf(outcome.Best),
		Path: trialsOf(outcome.Path), Warnings: outcome.Warnings, searched: outcome.Searched}, nil
}

// tuningRequest finds the range of sizes that the constraints allow, and cuts the grid to it.
func (p Problem) tuningRequest(ctx context.Context, grid tune.Grid) (tune.Request, error) {
	unlimited := p
	unlimited.Edges = math.MaxInt32
	allowed, err := unlimited.allowedGraphs()
	if err != nil {
		return tune.Request{}, err
	}
	smallest, err := feasible.Smallest(ctx, allowed)
	if err != nil {
		return tune.Request{}, err
	}
	if p.Graph != nil {
		grid.Edges = nil
	}
	// If no budget is large enough, Solve will say which constraint is in the way.
	for len(grid.Edges) > 1 && grid.Edges[0] < max(allowed.MinEdges, len(allowed.Required)) {
		grid.Edges = grid.Edges[1:]
	}
	if !p.Regularizer.lacksValue() {
		grid.Values = []float64{p.Regularizer.Value}
	}
	return tune.Request{
		Grid: grid,
		Penalty: func(value float64) (problem.Penalty, error) {
			r := p.Regularizer
			r.Value = value
			return r.penalty(allowed.P)
		},
		BigM:        p.Regularizer.Kind == BigM,
		Pairs:       constraints.Spec{Require: allowed.Require, Forbid: allowed.Forbid, Candidates: allowed.Candidates},
		FewestEdges: len(smallest),
		MostEdges:   allowed.MaxEdges,
		GivenGraph:  p.Graph != nil,
	}, nil
}

func candidateOf(c tune.Candidate) Candidate { return Candidate{Trial(c.Trial), estimateOf(c.Theta())} }

func trialsOf(path []tune.Trial) (trials []Trial) {
	for _, trial := range path {
		trials = append(trials, Trial(trial))
	}
	return trials
}
