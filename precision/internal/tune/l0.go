package tune

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/problem"
	"github.com/thetacut/thetacut/precision/internal/search"
)

// Request is a problem whose budget, and perhaps whose regularizer's value, are to be chosen.
type Request struct {
	Grid
	// Penalty returns the regularizer at a value, and BigM says that this value is M and not γ.
	Penalty func(value float64) (problem.Penalty, error)
	BigM    bool
	// Pairs holds the required and the forbidden edges. Tuning ignores the structural constraints, but for the range of sizes.
	Pairs constraints.Spec
	// An allowed graph has from FewestEdges to MostEdges. GivenGraph says that there is only one.
	FewestEdges, MostEdges int
	GivenGraph             bool
	// Coarse settles for a number of edges within about an eighth of the best.
	Coarse  bool
	Threads int
}

// Candidate is the best model for one value of the regularizer.
type Candidate struct {
	Trial
	point search.Point
}

// Theta is loosely fitted, on the first fold if there are folds.
func (c Candidate) Theta() matrix.Sparse { return c.point.Estimates[0].Theta }

// Outcome is what tuning found.
type Outcome struct {
	// Candidates are in ascending order of value, and Best is the one with the lowest score.
	Candidates []Candidate
	Best       Candidate
	Path       []Trial
	// Warnings say where a grid may have cut the search short.
	Warnings []string
}

type tuner struct {
	*Scorer
	Request
	Outcome
	ctx   context.Context
	path  search.Path
	value float64
}

// heldOutPenaltyDivisor sets what an edge must take off a held-out loss, as a part of EBIC's price. Under a ridge that loss
// is nearly flat in the edges, and would lead the path on for thousands.
const heldOutPenaltyDivisor = 25

// L0 tunes thetacut's own estimator.
func L0(ctx context.Context, scorer *Scorer, request Request) (*Outcome, error) {
	t := &tuner{Scorer: scorer, Request: request, ctx: ctx}
	t.path = search.Path{
		Score: func(estimates []problem.Estimate) float64 { return t.Score(thetasOf(estimates)...) },
		Visit: func(p search.Point) { t.Path = append(t.Path, Trial{t.value, p.Edges, p.Score}) },
		Least: t.FewestEdges,
		Most:  max(t.FewestEdges, min(t.MostEdges, t.mostEdges())),
	}
	if len(t.Folds) > 0 {
		t.path.MinGainPerEdge = t.edgePenalty() / heldOutPenaltyDivisor
	}
	if err := t.tryValues(); err != nil {
		return nil, err
	}
	slices.SortStableFunc(t.Candidates, func(a, b Candidate) int { return cmp.Compare(a.Value, b.Value) })
	best := &t.Candidates[0]
	for at := range t.Candidates {
		if t.Candidates[at].Score < best.Score {
			best = &t.Candidates[at]
		}
	}
	if !t.Coarse && len(t.Edges) == 0 {
		if err := t.refine(best); err != nil {
			return nil, err
		}
	}
	t.Best = *best
	t.warn()
	return &t.Outcome, nil
}

func thetasOf(estimates []problem.Estimate) []matrix.Sparse {
	thetas := make([]matrix.Sparse, len(estimates))
	for at, e := range estimates {
		thetas[at] = e.Theta
	}
	return thetas
}

func (t *tuner) pairs() int { return matrix.CountPairs(t.Whole.Dim()) }

func (t *tuner) tryValues() error {
	if len(t.Values) == 0 {
		return t.searchGrid()
	}
	// A graph found under a weak regularizer is a good start for a strong one.
	for _, value := range slices.Backward(t.Values) {
		if err := t.try(value); err != nil {
			return err
		}
	}
	return nil
}

// moveTo sets the searchers to a value, making and seeding them if there are none.
func (t *tuner) moveTo(value float64) error {
	penalty, err := t.Penalty(value)
	if err != nil {
		return err
	}
	t.value = value
	t.path.Best = search.Point{}
	if t.path.Searchers != nil {
		for _, s := range t.path.Searchers {
			s.SetPenalty(penalty)
		}
		return nil
	}
	for _, training := range t.Training() {
		p := problem.New(training, penalty, t.Pairs.Resolve(training.Dim(), math.MaxInt32))
		s := search.New(t.ctx, p, t.Threads)
		s.SetCoarse(t.Coarse)
		t.path.Searchers = append(t.path.Searchers, s)
		if err := t.seed(s, training.N); err != nil {
			return err
		}
	}
	return nil
}

func (t *tuner) seed(s *search.Searcher, samples int) error {
	if len(t.Edges) > 0 {
		return s.Seed(min(slices.Max(t.Edges), t.pairs()))
	}
	return s.SeedAbove(t.edgePenalty(), samples, t.path.Most)
}

// try adds the candidate for one value.
func (t *tuner) try(value float64) error {
	if err := t.moveTo(value); err != nil {
		return err
	}
	if len(t.Edges) > 0 {
		return t.tryBudgets()
	}
	if err := t.path.Walk(search.WidestStep); err != nil {
		return err
	}
	t.Candidates = append(t.Candidates, t.candidate())
	return nil
}

// tryBudgets goes through the grid from the largest budget down, as the paper does.
func (t *tuner) tryBudgets() error {
	bestBudget := 0
	for at, k := range slices.Backward(t.Edges) {
		point, err := t.path.At(min(k, t.pairs()))
		var dependent *problem.NoEstimate
		if errors.As(err, &dependent) && at > 0 {
			// This budget is too large for the samples, but a smaller one may do.
			t.Edges = t.Edges[:at]
			t.path.Searchers = nil
			return t.try(t.value)
		}
		if err != nil {
			return err
		}
		if point.Score <= t.path.Best.Score {
			bestBudget = k
		}
	}
	c := t.candidate()
	c.Edges = bestBudget
	t.Candidates = append(t.Candidates, c)
	return nil
}

func (t *tuner) candidate() Candidate {
	p := t.path.Best
	return Candidate{Trial{t.value, p.Edges, p.Score}, p}
}

// refine searches the best value's number of edges down to the single edge.
func (t *tuner) refine(best *Candidate) error {
	// The second walk starts from a graph that has been searched at its own size. A third changes next to nothing.
	const walks = 2
	if err := t.moveTo(best.Value); err != nil {
		return err
	}
	t.path.Best = best.point
	if len(t.Candidates) > 1 {
		// The graph was inherited from other values, so a fresh start may beat it.
		for _, s := range t.path.Searchers {
			if err := s.Reseed(best.Edges); err != nil {
				return err
			}
		}
	}
	for range walks {
		if _, err := t.path.At(t.path.Best.Edges); err != nil {
			return err
		}
		if err := t.path.Walk(0); err != nil {
			return err
		}
		t.path.Return()
	}
	*best = t.candidate()
	return nil
}

func (t *tuner) warn() {
	k, value := t.Best.Edges, t.Best.Value
	if last := len(t.Edges) - 1; last > 0 && (k == t.Edges[0] && k > t.FewestEdges || k == t.Edges[last] && k < t.pairs()) {
		t.Warnings = append(t.Warnings, fmt.Sprintf("the best budget, %d edges, lies at the end of its grid: extend the grid, or leave it out", k))
	}
	if len(t.Edges) == 0 && k >= t.mostEdges() && k < t.pairs() && !t.GivenGraph {
		t.Warnings = append(t.Warnings, fmt.Sprintf("tuning stopped at its limit of %d edges: give a larger budget if you want more", k))
	}
	if last := len(t.Values) - 1; last > 0 && (value == t.Values[0] || value == t.Values[last]) {
		t.Warnings = append(t.Warnings,
			fmt.Sprintf("the best value of the regularizer, %g, lies at the end of its grid: extend the grid, or leave it out", value))
	}
}
