package precision

import (
	"cmp"
	"fmt"
	"math"

	"github.com/thetacut/thetacut/certificate"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound/branch"
	"github.com/thetacut/thetacut/precision/internal/bound/cuts"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/model"
	"github.com/thetacut/thetacut/precision/internal/search"
)

// progress is the best graph and the best bound so far.
type progress struct {
	model.Outcome
	kind      string
	statement *proof.Certificate
	pool      *cuts.Pool
}

func (j *job) closed(p *progress) bool { return p.Bound >= j.goal.Cutoff(p.Best.Objective) }

// adopt takes a bound that beats the present one, and has `attach` write its grounds into an otherwise empty certificate.
func (p *progress) adopt(bound float64, kind string, attach func(*proof.Certificate)) {
	if bound > p.Bound {
		p.Bound, p.kind = bound, kind
		p.statement.Evidence = proof.Evidence{}
		attach(p.statement)
	}
}

func (j *job) newProof(best model.Estimate) *progress {
	problem, covariance := j.problem, j.covariance
	p := &progress{Outcome: model.Outcome{Best: best, Bound: math.Inf(-1)}, statement: &proof.Certificate{
		FormatVersion: proof.FormatVersion, P: problem.S.N, N: covariance.n, K: problem.Limits.Budget, Regularizer: describe(problem.Penalty),
		Rules: problem.Limits.Rules, S: problem.S, Bounds: problem.Bounds, Tolerance: j.goal.Gap}}
	if problem.S.N > 2000 && covariance.n < problem.S.N {
		p.statement.Samples = covariance.samples
	}
	return p
}

// prove bounds the optimum by whichever arguments suit the problem, and may find a better graph on the way.
func (j *job) prove(best model.Estimate) (*Result, error) {
	p := j.newProof(best)
	for _, step := range j.plan(best.Theta) {
		if err := step(p); err != nil {
			return nil, err
		}
		if j.closed(p) || j.stopped() && p.Bound > math.Inf(-1) {
			break
		}
	}
	return j.record(p), nil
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

// runMethodBriefly lets the tree close an easy gap, and leaves most of a time limit to the other bounds.
func (j *job) runMethodBriefly(p *progress) error {
	brief := *j
	brief.goal.Work, j.searcher = max(1, min(defaultWork, int(j.settings.TimeLimit.Nanoseconds()/20))), nil
	return brief.runMethod(p)
}

func (j *job) runMethodAsLastResort(p *progress) error {
	if p.Stopped = "the work limit"; p.Bound > math.Inf(-1) {
		return nil
	}
	return j.runMethod(p)
}

func (j *job) runMethod(p *progress) (err error) {
	var outcome model.Outcome
	kind := "branch and bound"
	if j.settings.Method == CuttingPlane {
		kind, p.pool = "cutting planes", &cuts.Pool{}
		if previous := j.settings.Previous; previous != nil && previous.pool != nil && previous.certificate.P == j.problem.S.N {
			*p.pool = *previous.pool
		}
		outcome, err = cuts.Prove(j.ctx, j.rows(), p.Best, j.goal, p.pool)
	} else {
		outcome = branch.Prove(j.ctx, j.rows(), p.Best, j.goal, j.improve)
	}
	p.Best, p.Nodes, p.Cuts, p.Trace, p.Stopped = outcome.Best, max(p.Nodes, outcome.Nodes), outcome.Cuts, outcome.Trace, outcome.Stopped
	if j.problem.Limits.Only != nil {
		kind = GivenGraph
	}
	p.adopt(outcome.Bound, kind, func(c *proof.Certificate) { c.Tree = outcome.Tree })
	return err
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

func (j *job) record(p *progress) *Result {
	c, theta := p.statement, p.Best.Theta
	c.Objective, c.Diagonal, c.Edges = p.Best.Objective, theta.Diagonal, proof.NewPoint(theta).Edges
	r := &Result{Estimate: estimateOf(theta.Clone()), Budget: c.K, Objective: c.Objective, LowerBound: math.NaN(), BoundKind: p.kind,
		ActiveBounds: j.activeBounds(theta), Nodes: p.Nodes, Cuts: p.Cuts, certificate: c, pool: p.pool, problem: j.problem}
	if !math.IsInf(p.Bound, -1) {
		r.LowerBound = min(p.Bound, c.Objective)
		c.LowerBound = new(r.LowerBound)
	}
	figures := certificate.FiguresOf(c)
	c.Status, r.Status = figures.Status, Status(figures.Status)
	r.Gap, r.RelativeGap, r.ProvenShare, r.Reason = figures.Gap, figures.RelativeGap, figures.ProvenShare, j.reason(r.Status, p.Outcome)
	for _, m := range append(p.Trace, model.Milestone{Nodes: r.Nodes, Objective: r.Objective, Bound: r.LowerBound}) {
		if m.Bound > math.Inf(-1) && m.Bound <= r.LowerBound {
			r.Trace = append(r.Trace, Milestone{m.Nodes, m.Objective, m.Bound})
		}
	}
	return r
}

func describe(penalty model.Penalty) proof.Regularizer {
	r := proof.Regularizer{Kind: proof.None, FreeDiagonal: penalty.FreeDiagonal}
	switch {
	case penalty.Gamma > 0:
		r.Kind, r.Value = proof.Ridge, &penalty.Gamma
	case penalty.M > 0:
		r.Kind, r.Value = proof.BigM, &penalty.M
	case penalty.Boxed():
		r.Kind = proof.BigM
	}
	return r
}

func (j *job) reason(status Status, outcome model.Outcome) string {
	switch {
	case status == Optimal:
		return ""
	case j.settings.NoCertificate:
		return "no certificate was asked for"
	case j.outer.Err() != nil:
		return "the run was interrupted"
	case status == Uncertified && j.problem.None() && j.ctx.Err() == nil && j.problem.S.N > mostRepaired:
		return fmt.Sprintf("the covariance is singular, and above %d variables a bound then needs a regularizer", mostRepaired)
	case status == Uncertified && j.problem.None() && j.ctx.Err() == nil:
		return "the covariance is singular, and with so many edges for so few samples no bound was found without a regularizer"
	case j.ctx.Err() != nil:
		return "the proof was stopped by the time limit"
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
