package estimation

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/prepare"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/progress"
)

// L0 is the paper's estimator: at most k edges, with a proof. Package pipeline documents its fields as options.
type L0 struct {
	Regularizer precision.Regularizer
	Values      []float64
	GridTop     float64
	Edges       []int
	Constraints Constraints
	Graph       [][2]string
	StartGraph  [][2]string
	StartFrom   string
	Solver      precision.Settings
	// Significant lets only the significant pairs be edges.
	Significant bool
	// FinalValues is as in precision.Tuning.
	FinalValues bool
	// Coarse settles for a number of edges near the best.
	Coarse bool
}

func (l L0) problem(set *prepare.Set) precision.Problem {
	return precision.Problem{Covariance: set.Covariance, Regularizer: l.Regularizer,
		Constraints: l.Constraints.numbered(set.Variables), Graph: set.Pairs(l.Graph)}
}

func (l L0) Fit(ctx context.Context, t Task) (*Result, error) {
	started := time.Now()
	l.Solver.Threads = t.Threads
	tuning, err := t.tuning()
	if err != nil {
		return nil, err
	}
	tuning.Edges, tuning.Coarse = l.Edges, l.Coarse
	tuning.Values, tuning.FinalValues = l.valuesFor(t), l.FinalValues
	problem := l.problem(t.Set)
	problem.Candidates, err = l.candidates(ctx, t)
	if err != nil {
		return nil, err
	}

	// A starting graph must fit the budget, so with one the tuning comes first.
	var tuned *precision.Tuned
	hasStart := l.StartGraph != nil || l.StartFrom != ""
	if hasStart && (len(tuning.Edges) != 1 || HasValueToTune(problem.Regularizer, tuning.Values)) {
		tuned, err = precision.Tune(ctx, problem, tuning, l.Solver.Since(started).ForTuning())
		if err != nil {
			return nil, t.Explain(err)
		}
		problem.Regularizer.Value = tuned.Best.Value
		tuning.Edges = []int{tuned.Best.Edges}
		tuning.Values = nil
	}
	settings, err := l.settings(ctx, t, tuning.Edges)
	if err != nil {
		return nil, t.Explain(err)
	}

	if hasStart {
		settings = settings.Since(started)
	}
	selection, err := precision.Select(ctx, problem, tuning, settings)
	if selection == nil {
		return nil, t.Explain(err)
	}
	if tuned != nil {
		selection.Path = tuned.Path
		selection.Warnings = tuned.Warnings
	}
	e := t.describe(selection, problem.Regularizer, tuning)
	e.Searched = true
	e.Candidates = problem.Candidates
	return e, err
}

// candidates returns nil if all pairs may be edges.
func (l L0) candidates(ctx context.Context, t Task) (*precision.Candidates, error) {
	// A budget needs pairs to choose among, also where few are significant.
	const candidatesPerEdge = 3
	if !l.Significant || l.Graph != nil {
		return nil, nil
	}
	fewest := 0
	for _, budget := range l.Edges {
		fewest = max(fewest, candidatesPerEdge*min(budget, math.MaxInt32))
	}
	// A starting graph's edges are candidates too, and with them every stronger pair.
	if start := t.Pairs(l.StartGraph); len(start) > 0 {
		weakest := slices.Min(lists.Map(t.Covariance.Correlations(start), math.Abs))
		stronger, err := t.Covariance.StrongestPairs(ctx, 0, weakest*(1-1e-12), t.Threads)
		if err != nil {
			return nil, err
		}
		if len(stronger) >= precision.MostReaching {
			return nil, errs.Data("the starting graph has an edge that is weaker than %d pairs: leave it out, or use "+
				"%s all", len(stronger), option.Candidates)
		}
		fewest = max(fewest, len(stronger))
	}
	return t.Covariance.SignificantPairs(ctx, t.Tuner.EBICWeight, fewest, t.Threads)
}

// valuesFor returns the values of the regularizer that the options set, if any.
func (l L0) valuesFor(t Task) []float64 {
	if l.GridTop > 0 {
		return precision.PaperGrid(t.Covariance, l.Regularizer.Kind, l.GridTop)
	}
	return l.Values
}

// ClassifierGrid lets the inner folds choose the regularizer. EBIC would choose the weakest, which fits the genes best
// and often classifies worst. For genes of unit variance, the default grid runs from nearly diagonal LDA to nearly no
// shrinkage. M acts like √γ.
func (l L0) ClassifierGrid(t Task) []float64 {
	values := l.valuesFor(t)
	switch {
	case t.Tuner.Selection != SelectAuto || !HasValueToTune(l.Regularizer, values):
		return nil
	case len(values) > 0:
		return slices.Compact(slices.Sorted(slices.Values(values)))
	case l.Regularizer.Kind == precision.BigM:
		return []float64{1, 2, 4, 8}
	}
	return []float64{1, 4, 16, 64}
}

func (l L0) FitQuickly(ctx context.Context, t Task, grid []float64) ([]precision.Estimate, error) {
	if grid == nil {
		return soleEstimate(ctx, l.quick(), t)
	}
	tuning := precision.Tuning{Edges: l.Edges, Values: grid, EBICWeight: t.Tuner.EBICWeight, Coarse: true,
		OneGraph: true}
	tuned, err := precision.Tune(ctx, l.problem(t.Set), tuning, precision.Settings{Matrices: l.Solver.Matrices,
		Threads: t.Threads})
	if err != nil {
		return nil, t.Explain(err)
	}
	return lists.Map(tuned.Candidates, func(c precision.Candidate) precision.Estimate { return c.Estimate }), nil
}

func (l L0) At(value float64, started time.Time) Estimator {
	l.Regularizer.Value = value
	l.Values, l.GridTop = nil, 0
	l.Solver = l.Solver.Since(started)
	return l
}

// HasValueToTune reports whether the regularizer has a γ or an M that is still to be chosen.
func HasValueToTune(r precision.Regularizer, values []float64) bool {
	return r.Kind != precision.None && r.Value == 0 && !r.Auto && r.Bounds == nil && len(values) != 1
}

// settings gives the solver its starting graph, if there is one. There is then exactly one budget.
func (l L0) settings(ctx context.Context, t Task, budgets []int) (precision.Settings, error) {
	settings := l.Solver
	settings.Start = t.Pairs(l.StartGraph)
	settings.NoSearch = l.StartGraph != nil
	if l.StartFrom == "" {
		return settings, nil
	}
	start, err := precision.Baseline(progress.Untracked(ctx), l.StartFrom, t.Covariance,
		precision.Tuning{Edges: budgets}, t.Threads)
	if err != nil {
		return settings, err
	}
	settings.Start = strongestEdges(start.Estimate, budgets[0])
	// A baseline knows nothing of constraints, so under them its graph can only set the search going.
	settings.NoSearch = l.Constraints.IsEmpty() && !l.Significant
	return settings, nil
}

// strongestEdges returns at most k edges, by their partial correlation.
func strongestEdges(e precision.Estimate, k int) [][2]int {
	edges := slices.SortedStableFunc(slices.Values(e.Edges), func(a, b precision.Edge) int {
		return cmp.Compare(math.Abs(e.PartialCorrelation(b)), math.Abs(e.PartialCorrelation(a)))
	})
	return precision.Estimate{Edges: edges[:min(k, len(edges))]}.Graph()
}

// quick returns the estimator for one of many refits, each of which gets a short search and no proof.
func (l L0) quick() L0 {
	const refitEffort = 0.05
	l.Solver = precision.Settings{NoCertificate: true, Effort: refitEffort, Matrices: l.Solver.Matrices}
	l.StartGraph, l.StartFrom = nil, ""
	if l.Regularizer.Auto { // those bounds serve only the proof
		l.Regularizer = precision.Regularizer{Kind: precision.None}
	}
	return l
}

func (l L0) FixedAt(f Fitted) Estimator { return l.quickAt(f) }

func (l L0) quickAt(f Fitted) L0 {
	fixed := l.quick()
	fixed.Edges = []int{f.K}
	fixed.Values, fixed.GridTop = nil, 0
	if f.Regularizer.Value.Defined() {
		fixed.Regularizer.Value = float64(f.Regularizer.Value)
	}
	return fixed
}
