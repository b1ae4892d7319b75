package precision

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/model"
	"github.com/thetacut/thetacut/precision/internal/search"
)

// Candidate is the best model for one value of the regularizer.
type Candidate struct {
	Trial
	// Estimate is loosely fitted, on the first fold if there are folds, and ignores structural rules.
	Estimate Estimate
	point    search.Point
}

// Tuned is the outcome of tuning.
type Tuned struct {
	// Candidates are in ascending order of value, and Best is the one with the lowest score.
	Candidates []Candidate
	Best       Candidate
	Path       []Trial
	// Warnings say where a grid may have cut the search short.
	Warnings []string
}

type tuner struct {
	*scorer
	ctx     context.Context
	problem Problem
	threads int
	path    search.Path
	value   float64
	Tuned
}

// Tune chooses the number of edges and the regularizer's value, by search alone. It ignores problem.Edges.
func Tune(ctx context.Context, problem Problem, tuning Tuning, threads int) (*Tuned, error) {
	s, err := newScorer(problem.Covariance, tuning)
	if err != nil {
		return nil, err
	}
	t := &tuner{scorer: s, ctx: ctx, problem: problem, threads: threadsOrAll(threads)}
	t.path.Score = func(estimates []model.Estimate) float64 { return s.score(thetasOf(estimates)) }
	t.path.Visit = func(p search.Point) { t.Path = append(t.Path, Trial{t.value, p.Edges, p.Score}) }
	if len(s.Folds) > 0 {
		// Under a ridge the held-out loss is nearly flat in the edges, and would lead the path on for thousands.
		t.path.Worthwhile = s.edgePrice() / 25
	}
	if err := t.limitEdges(); err != nil {
		return nil, err
	}
	if err := t.tryValues(); err != nil {
		return nil, explain(err)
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
			return nil, explain(err)
		}
	}
	t.Best = *best
	t.warn()
	return &t.Tuned, nil
}

func thetasOf(estimates []model.Estimate) []matrix.Sparse {
	thetas := make([]matrix.Sparse, len(estimates))
	for at, e := range estimates {
		thetas[at] = e.Theta
	}
	return thetas
}

// limitEdges finds the range of sizes that the constraints allow, and cuts the grid to it.
func (t *tuner) limitEdges() error {
	unlimited := t.problem
	unlimited.Edges, unlimited.Regularizer = math.MaxInt32, Regularizer{}
	j, err := newJob(t.ctx, unlimited, Settings{})
	if err != nil {
		return err
	}
	smallest, err := j.anyGraph()
	if err != nil {
		return err
	}
	t.path.Least = len(smallest)
	t.path.Most = max(len(smallest), min(j.problem.Limits.MaxEdges, t.mostEdges()))
	if t.problem.Graph != nil {
		t.Edges = nil
	}
	// If no budget is large enough, Solve will say which rule is in the way.
	for len(t.Edges) > 1 && t.Edges[0] < max(j.problem.Limits.MinEdges, len(j.problem.Limits.Required)) {
		t.Edges = t.Edges[1:]
	}
	return nil
}

func (t *tuner) tryValues() error {
	r := t.problem.Regularizer
	if r.Kind != Ridge && r.Kind != BigM || r.Value != 0 || r.Auto || r.Bounds != nil {
		t.Values = []float64{r.Value}
	}
	// A graph found under a weak regularizer is a good start for a strong one.
	for _, value := range slices.Backward(t.Values) {
		if err := t.try(value); err != nil {
			return err
		}
	}
	if len(t.Values) > 0 {
		return nil
	}
	return t.climb()
}

// moveTo sets the searchers to a value, making and seeding them if there are none.
func (t *tuner) moveTo(value float64) error {
	t.value, t.path.Best = value, search.Point{}
	fresh := t.path.Searchers == nil
	for at, covariance := range t.training() {
		loose := Problem{Covariance: covariance, Edges: math.MaxInt32, Regularizer: t.problem.Regularizer,
			Constraints: Constraints{Require: slices.Concat(t.problem.Constraints.Require, t.problem.Graph), Forbid: t.problem.Constraints.Forbid}}
		loose.Regularizer.Value = value
		p, err := loose.model()
		if err != nil {
			return err
		}
		if !fresh {
			t.path.Searchers[at].Reweigh(p.Penalty)
			continue
		}
		t.path.Searchers = append(t.path.Searchers, search.New(t.ctx, p, t.threads))
		t.path.Searchers[at].SetCoarse(t.Coarse)
		if err := t.seed(t.path.Searchers[at], covariance.n); err != nil {
			return err
		}
	}
	return nil
}

func (t *tuner) seed(s *search.Searcher, n int) error {
	if len(t.Edges) > 0 {
		return s.Seed(min(slices.Max(t.Edges), matrix.CountPairs(t.covariance.s.N)))
	}
	return s.SeedAbove(t.edgePrice(), n, t.path.Most)
}

func (t *tuner) try(value float64) error {
	if err := t.moveTo(value); err != nil {
		return err
	}
	if len(t.Edges) == 0 {
		if err := t.path.Walk(0.125); err != nil {
			return err
		}
		t.Candidates = append(t.Candidates, t.candidate())
		return nil
	}
	budget := 0
	for at, k := range slices.Backward(t.Edges) {
		point, err := t.path.At(min(k, matrix.CountPairs(t.covariance.s.N)))
		var dependent *model.NoEstimate
		if errors.As(err, &dependent) && at > 0 {
			// This budget is too large for the samples, but a smaller one may do.
			t.Edges, t.path.Searchers = t.Edges[:at], nil
			return t.try(value)
		} else if err != nil {
			return err
		}
		if point.Score <= t.path.Best.Score {
			budget = k
		}
	}
	c := t.candidate()
	c.Edges = budget
	t.Candidates = append(t.Candidates, c)
	return nil
}

func (t *tuner) candidate() Candidate {
	p := t.path.Best
	return Candidate{Trial{t.value, p.Edges, p.Score}, estimateOf(p.Estimates[0].Theta), p}
}

// refine searches the best value's number of edges down to the single edge.
func (t *tuner) refine(best *Candidate) error {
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
	for range 2 {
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
	pairs, k := matrix.CountPairs(t.covariance.s.N), t.Best.Edges
	if last := len(t.Edges) - 1; last > 0 && (k == t.Edges[0] && k > t.path.Least || k == t.Edges[last] && k < pairs) {
		t.Warnings = append(t.Warnings, fmt.Sprintf("the best budget, %d edges, lies at the end of its grid: extend the grid, or leave it out", k))
	}
	if len(t.Edges) == 0 && k >= t.mostEdges() && k < pairs && t.problem.Graph == nil {
		t.Warnings = append(t.Warnings, fmt.Sprintf("tuning stopped at its limit of %d edges: give a larger budget if you want more", k))
	}
	if last := len(t.Values) - 1; last > 0 && (t.Best.Value == t.Values[0] || t.Best.Value == t.Values[last]) {
		t.Warnings = append(t.Warnings, fmt.Sprintf("the best value of the regularizer, %g, lies at the end of its grid: extend the grid, or leave it out", t.Best.Value))
	}
}
