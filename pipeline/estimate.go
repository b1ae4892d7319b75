package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/precision"
)

// Regularizer is the one that a fit used. Value is γ or M, and is undefined for none and for automatic bounds.
type Regularizer struct {
	Kind         precision.Kind `json:"kind"`
	Value        Number         `json:"value"`
	FreeDiagonal bool           `json:"free_diagonal"`
}

// Fitted is what was tuned and proven for one precision matrix.
type Fitted struct {
	P int `json:"p"`
	N int `json:"n"`
	// K is the budget, and EdgeCount the edges used.
	K           int         `json:"k"`
	EdgeCount   int         `json:"edges"`
	Regularizer Regularizer `json:"regularizer"`
	// Penalty is a baseline's λ.
	Penalty     Number           `json:"penalty"`
	Objective   Number           `json:"objective"`
	LowerBound  Number           `json:"lower_bound"`
	Gap         Number           `json:"gap"`
	RelativeGap Number           `json:"relative_gap"`
	ProvenShare Number           `json:"proven_share"`
	Status      precision.Status `json:"status"`
	// Reason says why the status is not optimal.
	Reason    string `json:"reason,omitempty"`
	BoundKind string `json:"bound_kind,omitempty"`
	// ActiveBounds counts the entries that sit at their bound M.
	ActiveBounds int `json:"active_bounds"`
	Nodes        int `json:"nodes"`
	Cuts         int `json:"cuts"`
}

// Trial is one model tried in tuning. A lower score is better.
type Trial struct {
	Criterion string `json:"criterion"`
	Value     Number `json:"value"`
	Edges     int    `json:"edges"`
	Score     Number `json:"score"`
}

// estimation is one estimator's answer for one training set.
type estimation struct {
	Fitted
	precision.Estimate
	result   *precision.Result // nil for a custom estimator
	path     []Trial
	warnings []string
}

// task is one training set's turn with the estimators.
type task struct {
	*study
	*prepared
	ctx        context.Context
	number     int // of the split, or 0
	threads    int
	classifier bool
}

func (t *task) rng() *rand.Rand { return t.random(foldStream, t.number) }

func (t *task) tuning() (precision.Tuning, error) {
	tuning := precision.Tuning{Edges: t.Edges, Values: t.Values, EBICWeight: t.EBICWeight}
	var divisions []division
	switch {
	case t.study.tuning != nil:
		held, err := t.study.tuning.covariance(t.prepared, t.threads)
		tuning.Folds = []precision.Fold{{Train: t.covariance, Test: held}}
		return tuning, err
	case t.Select == SelectHoldout:
		d, err := t.holdOut(t.rng(), t.samples, 1.0/3)
		if divisions = []division{d}; err != nil {
			return tuning, err
		}
	case t.Select == SelectCV:
		if divisions = t.folds(t.rng(), t.samples); divisions == nil {
			return tuning, errs.Data("there are too few samples or groups for cross-validation: use --select ebic")
		}
	}
	for _, d := range divisions {
		fold, err := t.fold(t.prepared, d, t.threads)
		if err != nil {
			return tuning, err
		}
		tuning.Folds = append(tuning.Folds, fold)
	}
	return tuning, nil
}

func (s *study) problem(p *prepared) precision.Problem {
	return precision.Problem{Covariance: p.covariance, Regularizer: s.Regularizer, Constraints: p.constraints(s.Constraints), Graph: p.pairs(s.Graph)}
}

// estimate runs the named estimator. Like precision.Solve it may return an answer together with ctx's error.
func (t *task) estimate(name string) (*estimation, error) {
	if custom := t.custom(name); custom != nil {
		return t.estimateCustom(custom)
	}
	tuning, err := precision.Tuning{}, error(nil)
	if name != "diagonal" {
		if tuning, err = t.tuning(); err != nil {
			return nil, err
		}
	}
	if name == L0 {
		return t.estimateL0(tuning)
	}
	if tuning.Values = t.Penalties; len(t.Penalties) > 0 {
		tuning.Edges = nil // the budget is then for l0 alone
	}
	selection, err := precision.Baseline(t.ctx, name, t.covariance, tuning, t.threads)
	if err != nil {
		return nil, t.explain(err)
	}
	e := t.describe(selection, precision.Regularizer{Kind: precision.None}, tuning)
	e.Penalty = positiveOrUndefined(selection.Value)
	return e, nil
}

func (t *task) estimateL0(tuning precision.Tuning) (*estimation, error) {
	problem, settings := t.problem(t.prepared), t.Solver
	settings.Threads, settings.Start, settings.NoSearch = t.threads, t.pairs(t.StartGraph), t.StartGraph != nil
	var inner []Trial
	if t.classifier && t.Select == SelectAuto && hasValueToTune(problem.Regularizer, t.Values) {
		var err error
		if problem.Regularizer.Value, inner, err = t.crossValidateValue(); err != nil {
			return nil, err
		}
		tuning.Values = nil
	}
	var before *precision.Tuned
	if settings.NoSearch || t.StartFrom != "" {
		var err error
		if before, err = t.fixStart(&problem, &tuning, &settings); err != nil {
			return nil, t.explain(err)
		}
	}
	selection, err := precision.Select(t.ctx, problem, tuning, settings)
	if selection == nil {
		return nil, t.explain(err)
	}
	if before != nil {
		selection.Path, selection.Warnings = before.Path, before.Warnings
	}
	e := t.describe(selection, problem.Regularizer, tuning)
	e.path = append(inner, e.path...)
	return e, err
}

func hasValueToTune(r precision.Regularizer, values []float64) bool {
	return r.Kind != precision.None && r.Value == 0 && !r.Auto && r.Bounds == nil && len(values) != 1
}

// fixStart tunes first, so that the starting graph can be made to fit the budget.
func (t *task) fixStart(problem *precision.Problem, tuning *precision.Tuning, settings *precision.Settings) (tuned *precision.Tuned, err error) {
	if len(tuning.Edges) != 1 || hasValueToTune(problem.Regularizer, tuning.Values) {
		if tuned, err = precision.Tune(t.ctx, *problem, *tuning, t.threads); err != nil {
			return nil, err
		}
		problem.Regularizer.Value, tuning.Edges, tuning.Values = tuned.Best.Value, []int{tuned.Best.Edges}, nil
	}
	if t.StartFrom == "" {
		return tuned, nil
	}
	k := tuning.Edges[0]
	start, err := precision.Baseline(t.ctx, t.StartFrom, t.covariance, precision.Tuning{Edges: []int{k}}, t.threads)
	if err != nil {
		return nil, err
	}
	strength := func(e precision.Edge) float64 { return math.Abs(start.PartialCorrelation(e)) }
	strongest := slices.SortedStableFunc(slices.Values(start.Edges), func(a, b precision.Edge) int { return cmp.Compare(strength(b), strength(a)) })
	settings.Start = precision.Estimate{Edges: strongest[:min(k, len(strongest))]}.Graph()
	// A baseline knows nothing of constraints, so under them its graph can only set the search going.
	settings.NoSearch = t.Constraints.isEmpty()
	return tuned, nil
}

func (t *task) estimateCustom(custom Estimator) (*estimation, error) {
	estimate, err := custom.Estimate(t.ctx, t.covariance)
	if err != nil {
		return nil, fmt.Errorf("estimator %q: %w", custom.Name(), t.explain(err))
	}
	p := t.covariance.Variables()
	if len(estimate.Diagonal) != p || slices.ContainsFunc(estimate.Edges, func(e precision.Edge) bool { return e.I < 0 || e.I >= e.J || e.J >= p }) ||
		len(indexOfPairs(estimate.Graph())) != len(estimate.Edges) || !Number(estimate.Loss(t.covariance)).Defined() {
		return nil, errs.Usage("estimator %q must return a positive definite matrix of %d variables, with each edge once and I < J", custom.Name(), p)
	}
	result := &precision.Result{Estimate: estimate, Budget: len(estimate.Edges), Objective: estimate.Loss(t.covariance), Status: precision.Uncertified,
		LowerBound: math.NaN(), Gap: math.NaN(), RelativeGap: math.NaN(), ProvenShare: math.NaN(), Reason: "a custom estimator has no certificate"}
	e := t.describe(&precision.Selection{Result: result}, precision.Regularizer{Kind: precision.None}, precision.Tuning{})
	e.result = nil
	return e, nil
}

func indexOfPairs(pairs [][2]int) map[[2]int]int {
	index := make(map[[2]int]int, len(pairs))
	for at, pair := range pairs {
		index[pair] = at
	}
	return index
}

func positiveOrUndefined(v float64) Number {
	if v > 0 {
		return Number(v)
	}
	return undefined
}

func (t *task) describe(s *precision.Selection, r precision.Regularizer, tuning precision.Tuning) *estimation {
	e := &estimation{Estimate: s.Estimate, result: s.Result, warnings: s.Warnings, Fitted: Fitted{
		P: t.covariance.Variables(), N: t.covariance.Samples(), K: s.Budget, EdgeCount: len(s.Edges), Penalty: undefined,
		Regularizer: Regularizer{r.Kind, undefined, r.FreeDiagonal}, Objective: Number(s.Objective), LowerBound: Number(s.LowerBound),
		Gap: Number(s.Gap), RelativeGap: Number(s.RelativeGap), ProvenShare: Number(s.ProvenShare), Status: s.Status,
		Reason: s.Reason, BoundKind: s.BoundKind, ActiveBounds: s.ActiveBounds, Nodes: s.Nodes, Cuts: s.Cuts}}
	if r.Kind != precision.None {
		e.Regularizer.Value = positiveOrUndefined(s.Value)
	}
	criterion := string(SelectEBIC)
	if tuning.Folds != nil && len(s.Path) > 1 {
		criterion = string(t.Select)
	}
	for _, trial := range s.Path {
		e.path = append(e.path, Trial{criterion, positiveOrUndefined(trial.Value), trial.Edges, Number(trial.Score)})
	}
	return e
}
