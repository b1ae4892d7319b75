package pipeline

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/progress"
)

// l0Estimator is the paper's: at most k edges, with a proof. Its fields are those of Options.
type l0Estimator struct {
	regularizer precision.Regularizer
	values      []float64
	gridTop     float64
	edges       []int
	constraints Constraints
	graph       [][2]string
	startGraph  [][2]string
	startFrom   string
	solver      precision.Settings
}

func (o Options) l0() l0Estimator {
	return l0Estimator{regularizer: o.Regularizer, values: o.Values, gridTop: o.GridTop, edges: o.Edges, constraints: o.Constraints, graph: o.Graph,
		startGraph: o.StartGraph, startFrom: o.StartFrom, solver: o.Solver}
}

func (l l0Estimator) problem(set *trainingSet) precision.Problem {
	return precision.Problem{Covariance: set.covariance, Regularizer: l.regularizer, Constraints: set.constraints(l.constraints), Graph: set.pairs(l.graph)}
}

func (l l0Estimator) fit(ctx context.Context, t training) (*estimation, error) {
	started := time.Now()
	l.solver.Threads = t.threads
	tuning, err := t.tuning()
	if err != nil {
		return nil, err
	}
	tuning.Edges = l.edges
	tuning.Values = l.valuesFor(t)
	problem := l.problem(t.trainingSet)

	// A starting graph must fit the budget, so with one the tuning comes first.
	var tuned *precision.Tuned
	hasStart := l.startGraph != nil || l.startFrom != ""
	if hasStart && (len(tuning.Edges) != 1 || hasValueToTune(problem.Regularizer, tuning.Values)) {
		tuned, err = precision.TuneWith(ctx, problem, tuning, l.solver.Since(started).ForTuning())
		if err != nil {
			return nil, t.explain(err)
		}
		problem.Regularizer.Value = tuned.Best.Value
		tuning.Edges = []int{tuned.Best.Edges}
		tuning.Values = nil
	}
	settings, err := l.settings(ctx, t, tuning.Edges)
	if err != nil {
		return nil, t.explain(err)
	}

	if hasStart {
		settings = settings.Since(started)
	}
	selection, err := precision.Select(ctx, problem, tuning, settings)
	if selection == nil {
		return nil, t.explain(err)
	}
	if tuned != nil {
		selection.Path = tuned.Path
		selection.Warnings = tuned.Warnings
	}
	e := t.describe(selection, problem.Regularizer, tuning)
	e.searched = true
	return e, err
}

// valuesFor returns the values of the regularizer that the options set, if any.
func (l l0Estimator) valuesFor(t training) []float64 {
	if l.gridTop > 0 {
		return precision.PaperGrid(t.covariance, l.regularizer.Kind, l.gridTop)
	}
	return l.values
}

// classifierGrid takes the choice from EBIC, which would pick the weakest regularizer: that fits the genes best, and often
// classifies worst. For genes of unit variance the default runs from nearly diagonal LDA to nearly no shrinkage; M acts like √γ.
func (l l0Estimator) classifierGrid(t training) []float64 {
	values := l.valuesFor(t)
	switch {
	case t.tuner.selection != SelectAuto || !hasValueToTune(l.regularizer, values):
		return nil
	case len(values) > 0:
		return slices.Compact(slices.Sorted(slices.Values(values)))
	case l.regularizer.Kind == precision.BigM:
		return []float64{1, 2, 4, 8}
	}
	return []float64{1, 4, 16, 64}
}

func (l l0Estimator) fitQuickly(ctx context.Context, t training, grid []float64) ([]precision.Estimate, error) {
	if grid == nil {
		return soleEstimate(ctx, l.quick(), t)
	}
	tuning := precision.Tuning{Edges: l.edges, Values: grid, EBICWeight: t.tuner.ebicWeight, Coarse: true}
	tuned, err := precision.TuneWith(ctx, l.problem(t.trainingSet), tuning, precision.Settings{Matrices: l.solver.Matrices, Threads: t.threads})
	if err != nil {
		return nil, t.explain(err)
	}
	return cellsOf(tuned.Candidates, func(c precision.Candidate) precision.Estimate { return c.Estimate }), nil
}

func (l l0Estimator) at(value float64, started time.Time) estimator {
	l.regularizer.Value = value
	l.values, l.gridTop = nil, 0
	l.solver = l.solver.Since(started)
	return l
}

func hasValueToTune(r precision.Regularizer, values []float64) bool {
	return r.Kind != precision.None && r.Value == 0 && !r.Auto && r.Bounds == nil && len(values) != 1
}

// settings gives the solver its starting graph, if there is one. There is then exactly one budget.
func (l l0Estimator) settings(ctx context.Context, t training, budgets []int) (precision.Settings, error) {
	settings := l.solver
	settings.Start = t.pairs(l.startGraph)
	settings.NoSearch = l.startGraph != nil
	if l.startFrom == "" {
		return settings, nil
	}
	start, err := precision.Baseline(progress.Untracked(ctx), l.startFrom, t.covariance, precision.Tuning{Edges: budgets}, t.threads)
	if err != nil {
		return settings, err
	}
	settings.Start = strongestEdges(start.Estimate, budgets[0])
	// A baseline knows nothing of constraints, so under them its graph can only set the search going.
	settings.NoSearch = l.constraints.isEmpty()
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
func (l l0Estimator) quick() l0Estimator {
	const refitEffort = 0.05
	l.solver = precision.Settings{NoCertificate: true, Effort: refitEffort, Matrices: l.solver.Matrices}
	l.startGraph, l.startFrom = nil, ""
	if l.regularizer.Auto { // those bounds serve only the proof
		l.regularizer = precision.Regularizer{Kind: precision.None}
	}
	return l
}

func (l l0Estimator) fixedAt(f Fitted) estimator { return l.quickAt(f) }

func (l l0Estimator) quickAt(f Fitted) l0Estimator {
	fixed := l.quick()
	fixed.edges = []int{f.K}
	fixed.values, fixed.gridTop = nil, 0
	if f.Regularizer.Value.Defined() {
		fixed.regularizer.Value = float64(f.Regularizer.Value)
	}
	return fixed
}
