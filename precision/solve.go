package precision

import (
	"cmp"
	"context"
	"errors"
	"math"
	"strings"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/factor"
	"github.com/thetacut/thetacut/precision/internal/feasible"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/model"
	"github.com/thetacut/thetacut/precision/internal/search"
)

// job is one call of Solve.
type job struct {
	// ctx also ends at the time limit; outer is the caller's.
	ctx, outer context.Context
	problem    *model.Problem
	covariance *Covariance
	settings   Settings
	goal       model.Goal
	searcher   *search.Searcher
}

// Solve finds a good graph, fits it, and bounds how much better any other could be.
//
// Reaching a limit is a Status, not an error. If ctx ends, Solve returns ctx's error
// together with the best result so far, if there is one.
func Solve(ctx context.Context, problem Problem, settings Settings) (*Result, error) {
	j, err := newJob(ctx, problem, settings)
	if err != nil {
		return nil, err
	}
	if settings.TimeLimit > 0 {
		var stop context.CancelFunc
		j.ctx, stop = context.WithTimeout(ctx, settings.TimeLimit)
		defer stop()
	}
	best, err := j.find()
	if err != nil {
		return nil, explain(err)
	}
	if problem.Regularizer.Kind == BigM && problem.Regularizer.Auto {
		if err := j.deriveBounds(best); err != nil {
			return nil, err
		}
	}
	result, err := j.prove(best)
	if err != nil {
		return nil, explain(err)
	}
	return result, ctx.Err()
}

func newJob(ctx context.Context, problem Problem, settings Settings) (*job, error) {
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	p, err := problem.model()
	if err != nil {
		return nil, err
	}
	if err := (constraints.Rules{Require: settings.Start}).Validate(p.S.N); err != nil {
		return nil, errs.Data("the starting graph: %w", err)
	}
	if !highs.Available && (p.Limits.Structural() || settings.Method == CuttingPlane && !settings.NoCertificate) {
		return nil, errs.Usage("the cutting-plane method and structural rules need HiGHS, and %w", highs.ErrMissing)
	}
	return &job{ctx: ctx, outer: ctx, problem: p, covariance: problem.Covariance, settings: settings, goal: settings.goal()}, nil
}

// find returns a good allowed graph, fitted.
func (j *job) find() (model.Estimate, error) {
	p, limits := j.problem, j.problem.Limits
	if !limits.Structural() || limits.Only != nil {
		if !limits.Admit(limits.Required) {
			return model.Estimate{}, j.conflict()
		}
		if len(limits.Required) == limits.MaxEdges || limits.Only != nil {
			return j.fitGraph(p.Unfitted(limits.Required))
		}
	}
	if start := constraints.Pairs(j.settings.Start); j.settings.NoSearch && limits.Admit(start) {
		return j.fitGraph(p.Unfitted(start))
	} else if j.settings.NoSearch {
		return model.Estimate{}, errs.Data("the starting graph has %d edges and breaks the budget of %d or a constraint", len(start), limits.Budget)
	}
	j.searcher = search.New(j.ctx, p, j.goal.Threads)
	found, err := j.search()
	switch {
	case errors.Is(err, feasible.ErrNone):
		return found, j.conflict()
	case errors.Is(err, feasible.ErrUndecided):
		return found, errs.Data("%w", err)
	case err != nil && j.ctx.Err() == nil:
		return found, err
	case err != nil:
		return j.salvage(found)
	}
	return j.finish(found)
}

func (j *job) search() (found model.Estimate, err error) {
	s, limits := j.searcher, j.problem.Limits
	// Swaps are worth a share of the time already spent, and on small problems a little more.
	polishing := func() int { return 300_000 + min(s.Rows.Work/8, 2e6) }
	switch {
	case limits.Structural():
		found, err = s.Ruled()
		polishing = func() int { return int(1e9 * min(1, cmp.Or(j.settings.Effort, 1))) }
	case j.settings.Start != nil:
		if err = s.Begin(constraints.Pairs(j.settings.Start)); err == nil {
			found, err = s.Best(limits.MaxEdges)
		}
	default:
		if err = s.Seed(limits.MaxEdges); err == nil {
			found, err = s.Best(limits.MaxEdges)
		}
	}
	if err != nil || !limits.Structural() && limits.P > 400 {
		return found, err
	}
	if j.settings.NoCertificate && limits.P <= 60 {
		// No proof will follow to find what the swaps miss.
		return s.Polish(found, polishing()+int(30e6*min(1, cmp.Or(j.settings.Effort, 1))), true)
	}
	return s.Polish(found, polishing(), false)
}

func (j *job) conflict() error {
	names := feasible.Conflict(j.outer, j.problem.Limits)
	if len(names) == 1 {
		return errs.Data("no graph on %d variables meets %s: loosen it", j.problem.S.N, names[0])
	}
	return errs.Data("no graph on %d variables meets these rules together: %s. Loosen one of them", j.problem.S.N, strings.Join(names, ", "))
}

// salvage returns an allowed graph after the search was cut short.
func (j *job) salvage(found model.Estimate) (model.Estimate, error) {
	if found.Theta.Diagonal != nil && !math.IsInf(found.Objective, 0) {
		return found, nil
	}
	graph, err := j.anyGraph()
	if err != nil {
		return found, err
	}
	theta := j.problem.Unfitted(graph)
	if j.outer.Err() != nil {
		return new(factor.Cholesky).Estimate(j.problem, theta), nil //nolint:nilerr // Solve reports the interruption
	}
	return j.fitGraph(theta)
}

// anyGraph returns a small allowed graph.
func (j *job) anyGraph() ([]matrix.Pair, error) {
	graph, err := feasible.Heaviest(j.outer, j.problem.Limits, nil)
	switch {
	case errors.Is(err, feasible.ErrNone):
		return nil, j.conflict()
	case errors.Is(err, feasible.ErrUndecided):
		return nil, errs.Data("%w", err)
	}
	return graph, err
}

// accuracy is the duality gap of the final fit.
func (j *job) accuracy() float64 {
	switch size := j.problem.S.N + j.problem.Limits.MaxEdges; {
	case size > 2000:
		return min(1e-7, j.goal.Gap/1000) * float64(size)
	case size > 150:
		return min(1e-9, j.goal.Gap/1000) * float64(size)
	}
	return fit.Exact
}

// finish fits the search's graph to the last digits.
func (j *job) finish(found model.Estimate) (model.Estimate, error) {
	if j.problem.S.N+len(found.Theta.Edges) <= 150 || 2*len(found.Theta.Edges) < j.problem.S.N && j.problem.S.N < 4000 ||
		cmp.Or(j.settings.FitMethod, "auto") != "auto" {
		return j.fitGraph(found.Theta)
	}
	finished, err := j.searcher.Finish(found, j.accuracy())
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return found, nil
	}
	return finished, err
}

func (j *job) fitGraph(start matrix.Sparse) (model.Estimate, error) {
	found, err := fit.Graph(j.outer, j.problem, fit.Methods[cmp.Or(j.settings.FitMethod, "auto")], start, j.accuracy())
	if errors.Is(err, fit.ErrNoDualStart) {
		err = errs.Data("%w", err)
	}
	return found, err
}
