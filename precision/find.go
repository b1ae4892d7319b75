package precision

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime/debug"
	"slices"
	"time"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/sparse"
	"github.com/thetacut/thetacut/precision/internal/anneal"
	"github.com/thetacut/thetacut/precision/internal/engine"
	"github.com/thetacut/thetacut/precision/internal/factor"
	"github.com/thetacut/thetacut/precision/internal/feasible"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/problem"
	"github.com/thetacut/thetacut/precision/internal/search"
	"github.com/thetacut/thetacut/precision/internal/sketch"
	"github.com/thetacut/thetacut/progress"
)

// finder finds the graph that a proof starts from. It takes the place of the paper's warm start by the graphical lasso
// (section 3.3).
type finder struct {
	// The search ends with timed. The final fit ends only with ctx, since a result needs it.
	ctx, timed context.Context
	problem    *problem.Problem
	// start is nil unless a graph was given. keepStart says that it is not to be searched from.
	start     []matrix.Pair
	keepStart bool
	// searched is nil unless tuning has searched the start already.
	searched *Estimate
	// unproven says that no proof will follow.
	unproven bool
	// effort scales the swaps, and annealing the search before them.
	effort    float64
	annealing anneal.Effort
	started   time.Time
	threads   int
	// method is the way to fit the final graph, to the duality gap finalGap.
	method   string
	finalGap float64
	searcher *search.Searcher
}

func newFinder(ctx, timed context.Context, p *problem.Problem, s Settings) *finder {
	limits := s.limits()
	f := &finder{ctx: ctx, timed: timed, problem: p, keepStart: s.NoSearch, searched: s.searched,
		unproven: s.NoCertificate, effort: min(1, limits.Effort), annealing: s.annealing(), started: time.Now(),
		threads: limits.Threads, method: cmp.Or(s.FitMethod, fit.AutoName), finalGap: fit.FinalGap(p, limits.Gap)}
	if s.Start != nil {
		f.start = constraints.Pairs(s.Start)
	}
	return f
}

// rows returns the search's dense W for the proof to use, or nil if there was no search.
func (f *finder) rows() *fit.RowSolver {
	if f.searcher == nil {
		return nil
	}
	return f.searcher.Rows
}

// remaining returns the settings with the time that the search has left.
// Only annealing takes a share of it that matters.
func (f *finder) remaining(s Settings) Settings {
	if f.hasNearTies() {
		return s.Since(f.started)
	}
	return s
}

func (f *finder) hasNearTies() bool { return f.searcher != nil && f.searcher.HasNearTies() }

// find returns a good allowed graph, fitted.
func (f *finder) find() (problem.Estimate, error) {
	p, allowed := f.problem, f.problem.Constraints
	progress.Of(f.ctx).Begin("searching")
	if !allowed.Structural() || allowed.Only != nil {
		if !allowed.Admits(allowed.Required) {
			return problem.Estimate{}, feasible.Explain(f.ctx, allowed, feasible.ErrNone)
		}
		if p.IsMatrixFree() {
			return f.findMatrixFree(), nil
		}
		if f.searched != nil {
			return f.finishByFactor(f.searched.sparse(), f.fitGraph)
		}
		if len(allowed.Required) == allowed.MaxEdges || allowed.Only != nil {
			return f.fitGraph(p.Unfitted(allowed.Required))
		}
	}
	if f.keepStart {
		if !allowed.Admits(f.start) {
			return problem.Estimate{}, errs.Data("the starting graph has %d edges and breaks the budget of %d or a "+
				"constraint", len(f.start), allowed.Budget)
		}
		return f.fitGraph(p.Unfitted(f.start))
	}
	f.searcher = search.New(f.timed, p, f.threads)
	found, err := f.search()
	switch {
	case err == nil:
		return f.finish(found)
	case f.timed.Err() == nil || errors.Is(err, feasible.ErrNone) || errors.Is(err, feasible.ErrUndecided):
		return found, feasible.Explain(f.ctx, allowed, err)
	}
	return f.salvage(found)
}

const (
	// Above mostSwapped variables a single swap changes too little to be worth a refit.
	mostSwapped = 400
	// Swaps get leastSwapWork, and a part of the work that the search took, up to mostSwapWork: a few milliseconds.
	leastSwapWork, swapWorkDivisor, mostSwapWork = 300_000, 8, 2e6
	// Under structural constraints the swaps are the only search, and get about two seconds.
	constrainedSwapWork = 1e9
	// Up to mostPerturbed variables a proof would find what the swaps miss.
	// Without one, forced cliques get perturbWork.
	mostPerturbed, perturbWork = 60, 30e6
)

func (f *finder) search() (problem.Estimate, error) {
	s, allowed := f.searcher, f.problem.Constraints
	found, err := f.firstSearch()
	if err != nil || !allowed.Structural() && allowed.P > mostSwapped {
		return found, err
	}
	work := leastSwapWork + min(s.Rows.Work/swapWorkDivisor, mostSwapWork)
	if allowed.Structural() {
		work = int(constrainedSwapWork * f.effort)
	}
	perturb := f.unproven && allowed.P <= mostPerturbed
	if perturb {
		work += int(perturbWork * f.effort)
	}
	return s.Polish(found, work, perturb)
}

func (f *finder) firstSearch() (problem.Estimate, error) {
	if f.problem.Constraints.Structural() {
		return f.searcher.Constrained()
	}
	if err := f.anneal(f.searcher); err != nil {
		return problem.Estimate{}, err
	}
	return f.searcher.Estimate(search.FairSteps)
}

// anneal searches within the budget, from the given start or else from a seed.
func (f *finder) anneal(e engine.Engine) (err error) {
	k := f.problem.Constraints.MaxEdges
	if f.start != nil {
		err = e.Begin(f.start)
	} else {
		err = e.SeedWithin(k)
	}
	if err != nil {
		return err
	}
	return e.Search(anneal.Budget(k), f.annealing)
}

// findMatrixFree is find on the matrix-free path.
func (f *finder) findMatrixFree() problem.Estimate {
	const averagedSweeps, work = 12, 3e9
	var theta matrix.Sparse
	if f.searched != nil {
		theta = f.searched.sparse()
	} else {
		s := sketch.New(f.timed, f.problem, f.threads)
		_ = f.anneal(s) // it fails only by being cut short, and its graph then still serves
		theta = f.withinBudget(s.Theta(averagedSweeps))
	}
	debug.FreeOSMemory() // the sketch makes room for the sparse factor, which is as large
	found, _ := f.fitSelected(theta, work)
	return found
}

// salvage returns an allowed graph after the search was cut short.
func (f *finder) salvage(found problem.Estimate) (problem.Estimate, error) {
	if found.Theta.Diagonal != nil && !math.IsInf(found.Objective, 0) {
		return found, nil
	}
	if !f.problem.Constraints.Structural() {
		theta := fit.Definite(f.withinBudget(f.searcher.Rows.Theta()))
		unfinished := func(theta matrix.Sparse) (problem.Estimate, error) {
			return new(factor.Cholesky).Estimate(f.problem, theta), nil
		}
		return f.finishByFactor(theta, unfinished)
	}
	graph, err := feasible.Smallest(f.ctx, f.problem.Constraints)
	if err != nil {
		return found, err
	}
	theta := f.problem.Unfitted(graph)
	if f.ctx.Err() != nil {
		return new(factor.Cholesky).Estimate(f.problem, theta), nil //nolint:nilerr // Solve reports the interruption
	}
	return f.fitGraph(theta)
}

// withinBudget drops the weakest edges that a search which was cut short has too many.
func (f *finder) withinBudget(theta matrix.Sparse) matrix.Sparse {
	allowed := f.problem.Constraints
	strength := func(e matrix.Entry) float64 {
		if allowed.IsRequired(e.Pair) {
			return math.Inf(1)
		}
		return e.Value * e.Value / (theta.Diagonal[e.I] * theta.Diagonal[e.J])
	}
	if len(theta.Edges) > allowed.MaxEdges {
		slices.SortStableFunc(theta.Edges, func(a, b matrix.Entry) int { return cmp.Compare(strength(b), strength(a)) })
		theta.Edges = theta.Edges[:allowed.MaxEdges]
		matrix.SortByPair(theta.Edges)
	}
	return theta
}

// fitSelected fits a graph from its sparse factor within some work, and reports whether that converged.
func (f *finder) fitSelected(theta matrix.Sparse, work float64) (problem.Estimate, bool) {
	progress.Of(f.ctx).Begin("fitting")
	factor := sparse.Factor{Threads: f.threads}
	factor.Analyse(theta)
	return fit.BySelectedInverse(f.ctx, f.problem, &factor, theta, f.finalGap, work)
}

// finish fits the search's graph to the last digits.
func (f *finder) finish(found problem.Estimate) (problem.Estimate, error) {
	// A graph with fewer edges than half its vertices falls into small parts, which are fitted fastest one by one.
	// From mostCopied variables, though, one large part would take too much memory beside the search's W.
	const mostCopied = 4000
	p := f.problem.Constraints.P
	edges := len(found.Theta.Edges)
	if p+edges <= fit.MostExactEntries || 2*edges < p && p < mostCopied || f.method != fit.AutoName {
		return f.fitGraph(found.Theta)
	}
	bySweeps := func(matrix.Sparse) (problem.Estimate, error) {
		finished, err := f.searcher.Finish(found, f.finalGap)
		if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
			return found, nil
		}
		return finished, err
	}
	if f.hasNearTies() {
		return f.finishByFactor(found.Theta, bySweeps)
	}
	return bySweeps(found.Theta)
}

// finishByFactor fits the graph of a real table, on which sweeps creep, from its sparse factor if it can.
func (f *finder) finishByFactor(theta matrix.Sparse,
	otherwise func(matrix.Sparse) (problem.Estimate, error)) (problem.Estimate, error) {
	// That takes some tens of steps. It gets about a second, and the work of a few hundred sweeps.
	const leastWork, workPerEntry = 1e9, 50
	if f.problem.Gamma == 0 || f.method != fit.AutoName {
		return otherwise(theta)
	}
	p := len(theta.Diagonal)
	fitted, converged := f.fitSelected(theta, leastWork+workPerEntry*float64(p)*float64(p+2*len(theta.Edges)))
	if converged || f.ctx.Err() != nil {
		return fitted, nil //nolint:nilerr // Solve reports the interruption
	}
	return otherwise(fitted.Theta)
}

func (f *finder) fitGraph(start matrix.Sparse) (problem.Estimate, error) {
	found, err := fit.Graph(f.ctx, f.problem, fit.Methods[f.method], start, f.finalGap)
	if errors.Is(err, fit.ErrNoDualStart) {
		err = errs.Data("%w", err)
	}
	return found, err
}
