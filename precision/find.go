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

// finder finds the graph that a proof starts from.
// It takes the place of the paper's warm start by the graphical lasso (section 3.3).
type finder struct {
	// timed adds the time limit to ctx, and ends the search.
	// The final fit ignores that limit, unless it goes on with the search's own sweeps.
	ctx, timed context.Context
	problem    *problem.Problem
	// start is nil unless a graph was given. keepStart says to fit that graph as it is, without a search.
	start     []matrix.Pair
	keepStart bool
	// searched is nil unless tuning has searched the start already.
	searched *Estimate
	// unproven says that no proof will follow.
	unproven bool
	// effort scales the work of the swaps, and annealing is the length of the search before them.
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

// remaining returns the settings with the search's time taken off their limit.
// Only annealing takes long enough to count.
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
		if allowed.IsBudgetSpent() || allowed.Only != nil {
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
	var theta matrix.Sparse
	if f.searched != nil {
		theta = f.searched.sparse()
	} else {
		s := sketch.New(f.timed, f.problem, f.threads)
		_ = f.anneal(s) // it fails only by being cut short, and its graph then still serves
		theta = f.withinBudget(s.Theta(averagedSweeps))
	}
	debug.FreeOSMemory() // the sketch makes room for the sparse factor, which is as large
	found, _ := f.fitSelected(theta, matrixFreeFitWork)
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

// withinBudget drops the weakest edges until the graph is within the budget. An interrupted search may leave too many.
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

// fitSelected fits a graph by L-BFGS on its sparse factor, within a limit of work, and reports whether that converged.
func (f *finder) fitSelected(theta matrix.Sparse, work float64) (problem.Estimate, bool) {
	progress.Of(f.ctx).Begin("fitting")
	factor := sparse.Factor{Threads: f.threads}
	factor.Analyse(theta)
	return fit.BySelectedInverse(f.ctx, f.problem, &factor, theta, f.finalGap, work)
}

// finish fits the search's graph to the final duality gap.
func (f *finder) finish(found problem.Estimate) (problem.Estimate, error) {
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

// finishByFactor fits a graph from its sparse factor, which beats sweeps on the strongly correlated genes of real
// tables. It calls otherwise if that method does not apply or does not converge.
func (f *finder) finishByFactor(theta matrix.Sparse,
	otherwise func(matrix.Sparse) (problem.Estimate, error)) (problem.Estimate, error) {
	if f.problem.Gamma == 0 || f.method != fit.AutoName {
		return otherwise(theta)
	}
	p := len(theta.Diagonal)
	work := leastFactorWork + factorWorkPerEntry*float64(p)*float64(p+2*len(theta.Edges))
	fitted, converged := f.fitSelected(theta, work)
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
