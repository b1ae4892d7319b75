package tune

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/problem"
	"github.com/thetacut/thetacut/precision/internal/search"
	"github.com/thetacut/thetacut/progress"
)

// Request is a problem whose budget, and perhaps whose regularizer's value, are to be chosen.
type Request struct {
	Grid
	// Penalty returns the regularizer at a value, and BigM says that this value is M and not γ.
	Penalty func(value float64) (problem.Penalty, error)
	BigM    bool
	// Pairs holds the required edges, the forbidden ones and the candidates.
	// Of the structural constraints, tuning obeys only the range of sizes.
	Pairs constraints.Spec
	// An allowed graph has from FewestEdges to MostEdges. GivenGraph says that there is only one.
	FewestEdges, MostEdges int
	GivenGraph             bool
	// FinalValues is as in precision.Tuning.
	FinalValues bool
	// Coarse settles for a number of edges within about an eighth of the best.
	Coarse bool
	// OneGraph keeps the first graph at every value.
	OneGraph bool
	// Effort scales the length of any annealing.
	Effort float64
	// Deadline, unless it is zero, is when tuning settles for the best model so far. It always tries one.
	Deadline time.Time
	Threads  int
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
	// Searched says that the best graph has been annealed, or that there was no time for it.
	Searched bool
	// Warnings say where a grid may have cut the search short.
	Warnings []string
}

type tuner struct {
	*Scorer
	Request
	Outcome
	ctx        context.Context
	sizeSearch sizeSearch
	// value is the regularizer's value that is being tried, and most is the largest number of edges.
	value float64
	most  int
	// timedOut says that the deadline has cut something short.
	timedOut bool
}

// sizeSearch finds the best number of edges at a value of the regularizer.
type sizeSearch interface {
	try(value float64) (Candidate, error)
	// refine searches the best candidate more thoroughly.
	refine(Candidate) (Candidate, error)
}

// L0 tunes thetacut's own estimator.
func L0(ctx context.Context, scorer *Scorer, request Request) (*Outcome, error) {
	t := &tuner{Scorer: scorer, Request: request, ctx: ctx}
	// Among many variables the held-out loss is so flat that a finer search would mostly follow its noise.
	t.Coarse = t.Coarse || len(t.Folds) > 1 && t.Whole.Dim() > mostPathVariables && t.Effort <= 1
	t.most = max(t.FewestEdges, min(t.MostEdges, t.mostEdges()))
	t.sizeSearch = t.newPathSearch()
	if !t.usesEBICSearch() {
		return t.run()
	}
	t.sizeSearch = &ebicSearch{tuner: t}
	outcome, err := t.run()
	if problem.IsNoEstimate(err) {
		// Without a regularizer, edges among collinear variables gain more than any price.
		// A path stops before it reaches them.
		t.Outcome, t.sizeSearch = Outcome{}, t.newPathSearch()
		return t.run()
	}
	return outcome, err
}

func (t *tuner) run() (*Outcome, error) {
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
	if !t.Coarse && len(t.Edges) == 0 && !t.outOfTime() {
		progress.Of(t.ctx).Begin("tuning the number of edges")
		refined, err := t.sizeSearch.refine(*best)
		if err != nil {
			return nil, err
		}
		*best = refined
	}
	t.Best = *best
	t.warn()
	t.Searched = t.Searched || t.timedOut && t.usesEBICSearch()
	return &t.Outcome, nil
}

func (t *tuner) outOfTime() bool {
	t.timedOut = t.timedOut || !t.Deadline.IsZero() && time.Now().After(t.Deadline)
	return t.timedOut
}

func (t *tuner) visit(p search.Point) {
	t.Path = append(t.Path, Trial{t.value, p.Edges, p.Score})
}

func (t *tuner) pairs() int { return matrix.CountPairs(t.Whole.Dim()) }

func (t *tuner) tryValues() error {
	if len(t.Values) == 0 {
		return t.searchGrid()
	}
	// A graph found under a weak regularizer is a good start for a strong one.
	for _, value := range slices.Backward(t.Values) {
		if t.Candidates != nil && t.outOfTime() {
			break
		}
		if err := t.try(value); err != nil {
			return err
		}
	}
	return nil
}

// try adds the candidate for one value.
func (t *tuner) try(value float64) error {
	phase := "tuning"
	if value > 0 {
		phase = fmt.Sprintf("tuning, with the regularizer at %.3g", value)
	}
	progress.Of(t.ctx).Begin(phase)
	c, err := t.sizeSearch.try(value)
	t.Candidates = append(t.Candidates, c)
	return err
}

func (t *tuner) candidate(p search.Point) Candidate {
	return Candidate{Trial{t.value, p.Edges, p.Score}, p}
}

func (t *tuner) warn() {
	if t.timedOut && !t.Searched {
		t.Warnings = append(t.Warnings, "the time limit cut the tuning short: a longer one may find a better model")
	}
	k, value := t.Best.Edges, t.Best.Value
	last := len(t.Edges) - 1
	if last > 0 && (k == t.Edges[0] && k > t.FewestEdges || k == t.Edges[last] && k < t.pairs()) {
		t.Warnings = append(t.Warnings, fmt.Sprintf("the best budget, %d edges, lies at the end of its grid: "+
			"extend the grid, or leave it out", k))
	}
	if len(t.Edges) == 0 && k >= t.mostEdges() && k < t.pairs() && !t.GivenGraph {
		t.Warnings = append(t.Warnings, fmt.Sprintf("tuning stopped at its limit of %d edges: "+
			"give a larger budget if you want more", k))
	}
	// The warning leaves out the value, which may differ in each split of an evaluation.
	if last := len(t.Values) - 1; last > 0 && !t.FinalValues && (value == t.Values[0] || value == t.Values[last]) {
		t.Warnings = append(t.Warnings,
			"the best value of the regularizer lies at the end of its grid: extend the grid, or leave it out")
	}
}
