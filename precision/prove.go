package precision

import (
	"cmp"
	"math"

	"github.com/thetacut/thetacut/internal/certificate"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/branch"
	"github.com/thetacut/thetacut/precision/internal/cuts"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/model"
	"github.com/thetacut/thetacut/precision/internal/relax"
	"github.com/thetacut/thetacut/precision/internal/search"
)

// prove bounds the optimum, and may find a better graph on the way.
func (j *job) prove(best model.Estimate, covariance *Covariance) (*Result, error) {
	result := &Result{Budget: j.problem.Limits.Budget, problem: j.problem}
	outcome := model.Outcome{Best: best, Bound: math.Inf(-1), Stopped: "no certificate was asked for"}
	if !j.settings.NoCertificate {
		var err error
		if outcome, err = j.runMethod(best, result); err != nil {
			return nil, err
		}
	}
	j.record(result, outcome, covariance)
	return result, nil
}

// rows returns the search's dense matrix for the proof to use, or a new one.
func (j *job) rows() *fit.Rows {
	if j.searcher == nil {
		return fit.NewRows(j.problem, j.goal.Threads)
	}
	rows := j.searcher.Rows
	rows.SetProblem(j.problem)
	rows.Work, j.searcher = 0, nil
	return rows
}

func (j *job) runMethod(best model.Estimate, result *Result) (model.Outcome, error) {
	rows := j.rows()
	if j.problem.None() && !j.treeCanHelp() {
		result.BoundKind = "full model"
		return j.boundByFullModel(rows, best), nil
	}
	if j.settings.Method == CuttingPlane {
		result.BoundKind, result.pool = "cutting planes", &cuts.Pool{}
		if previous := j.settings.Previous; previous != nil && previous.pool != nil && previous.certificate.P == j.problem.S.N {
			*result.pool = *previous.pool
		}
		return cuts.Prove(j.ctx, rows, best, j.goal, result.pool)
	}
	result.BoundKind = "branch and bound"
	return branch.Prove(j.ctx, rows, best, j.goal, j.improve), nil
}

// treeCanHelp reports whether an unregularized problem is small enough for nodes that fit nearly every pair.
func (j *job) treeCanHelp() bool {
	limits := j.problem.Limits
	return limits.P <= 40 || len(limits.Required) == limits.MaxEdges
}

func (j *job) boundByFullModel(rows *fit.Rows, best model.Estimate) model.Outcome {
	limits := j.problem.Limits
	region := relax.Region{In: limits.Required, Free: limits.Free()}
	b := relax.NewSolver(j.ctx, rows).Evaluate(&certificate.Point{Zero: true}, region, math.Inf(-1))
	return model.Outcome{Best: best, Bound: min(b.Value(), best.Objective), Nodes: 1, Tree: []certificate.Node{{Point: b.Point}},
		Stopped: "the size of the problem, which is too large to branch on without a regularizer"}
}

// improve refines a graph that the proof came across.
func (j *job) improve(from model.Estimate, thorough bool) model.Estimate {
	const largest = 1500
	best := from
	if j.problem.S.N <= largest {
		work := 500_000
		if thorough {
			work = min(60e6, cmp.Or(j.goal.Work/10, 60e6))
		}
		if polished, _ := search.New(j.ctx, j.problem, 1).Polish(from, work, thorough); polished.Objective < from.Objective {
			best = polished
		}
	}
	if fitted, err := fit.Graph(j.ctx, j.problem, fit.Methods["auto"], best.Theta, j.accuracy()); err == nil && fitted.Objective <= best.Objective {
		return fitted
	}
	return best
}

func (j *job) record(r *Result, outcome model.Outcome, covariance *Covariance) {
	p, theta := j.problem, outcome.Best.Theta
	c := &certificate.Certificate{FormatVersion: certificate.FormatVersion, P: p.S.N, N: covariance.n, K: p.Limits.Budget,
		Regularizer: describe(p.Penalty), Rules: p.Limits.Rules, S: p.S, Bounds: p.Bounds, Tolerance: j.goal.Gap,
		Objective: outcome.Best.Objective, Diagonal: theta.Diagonal, Edges: certificate.NewPoint(theta).Edges}
	if p.S.N > 2000 && covariance.n < p.S.N {
		c.Samples = covariance.samples
	}
	r.LowerBound = math.NaN()
	if !math.IsInf(outcome.Bound, -1) {
		r.LowerBound, c.LowerBound, c.Tree = outcome.Bound, &outcome.Bound, outcome.Tree
	}
	figures := c.Figures()
	c.Status = figures.Status
	r.certificate, r.Estimate, r.Objective, r.Status = c, estimateOf(theta.Clone()), c.Objective, Status(c.Status)
	r.Gap, r.RelativeGap, r.ProvenShare = figures.Gap, figures.RelativeGap, figures.ProvenShare
	r.Nodes, r.Cuts, r.ActiveBounds, r.Reason = outcome.Nodes, outcome.Cuts, j.activeBounds(theta), j.reason(r.Status, outcome)
	if r.Status == Uncertified {
		r.BoundKind = ""
		return
	}
	for _, m := range append(outcome.Trace, model.Milestone{Nodes: r.Nodes, Objective: r.Objective, Bound: r.LowerBound}) {
		if !math.IsInf(m.Bound, 0) {
			r.Trace = append(r.Trace, Milestone{m.Nodes, m.Objective, m.Bound})
		}
	}
}

func describe(penalty model.Penalty) certificate.Regularizer {
	r := certificate.Regularizer{Kind: certificate.None, FreeDiagonal: penalty.FreeDiagonal}
	switch {
	case penalty.Gamma > 0:
		r.Kind, r.Value = certificate.Ridge, &penalty.Gamma
	case penalty.M > 0:
		r.Kind, r.Value = certificate.BigM, &penalty.M
	case penalty.Boxed():
		r.Kind = certificate.BigM
	}
	return r
}

func (j *job) reason(status Status, outcome model.Outcome) string {
	switch {
	case status == Optimal:
		return ""
	case j.settings.NoCertificate:
		return outcome.Stopped
	case j.outer.Err() != nil:
		return "the run was interrupted"
	case status == Uncertified && j.problem.None() && j.ctx.Err() == nil:
		return "without a regularizer the bound needs an invertible covariance, and this one is singular"
	case outcome.Stopped == "":
		return "the proof was stopped by rounding: the variables are nearly collinear, or the gap asked for is too small"
	}
	return "the proof was stopped by " + outcome.Stopped
}

func (j *job) activeBounds(theta matrix.Sparse) int {
	count := 0
	check := func(i, k int, value float64) {
		if math.Abs(value) >= j.problem.Bound(i, k)*(1-1e-6) {
			count++
		}
	}
	for i, t := range theta.Diagonal {
		check(i, i, t)
	}
	for _, e := range theta.Edges {
		check(e.I, e.J, e.Value)
	}
	return count
}
