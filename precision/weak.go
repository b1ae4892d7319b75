package precision

import (
	"cmp"
	"math"

	"github.com/thetacut/thetacut/internal/blocks"
	"github.com/thetacut/thetacut/internal/certificate"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/relax"
	"github.com/thetacut/thetacut/precision/internal/repair"
)

// The bounds here need no regularizer. Since Ω ≥ 0 they hold under any.

// sideWork is the work that each of them may spend: a multiple of the default limit, or a part of the time limit.
func (j *job) sideWork(multiple float64) int {
	if j.settings.TimeLimit > 0 {
		return int(0.4 * float64(j.settings.TimeLimit.Nanoseconds()))
	}
	return int(multiple * defaultWork * cmp.Or(j.settings.Effort, 1))
}

func (j *job) stopped() bool { return j.ctx.Err() != nil }

// boundByFullModel uses that no graph does better than the complete one.
func (j *job) boundByFullModel(p *proof) error {
	limits := j.problem.Limits
	b := relax.NewSolver(j.ctx, j.rows()).Evaluate(&certificate.Point{Zero: true}, relax.Region{In: limits.Required, Free: limits.Free()}, math.Inf(-1))
	p.Stopped = "the size of the problem"
	p.adopt(b.Value(), "full model", func(c *certificate.Certificate) { c.Tree = []certificate.Node{{Point: b.Point}} })
	return nil
}

// boundByBlocks solves the unregularized problem exactly, if it has few edges.
func (j *job) boundByBlocks(p *proof) error {
	s, limits := j.problem.S, j.problem.Limits
	known := p.statement.DiagonalLoss() - p.Best.Objective
	answer, ok := blocks.Search(j.ctx, s, limits.MaxEdges, known, j.sideWork(1)/max(1, s.N/60))
	if !ok {
		return nil
	}
	if answer.Graph != nil && limits.Admit(answer.Graph) {
		found, err := fit.Graph(j.ctx, j.problem, fit.Methods["auto"], j.problem.Unfitted(answer.Graph), fit.Exact)
		if err == nil && found.Objective < p.Best.Objective {
			p.Best = found
		}
	}
	// The verifier starts from the same gain, so that it takes the same steps.
	p.adopt(p.statement.BoundFromGain(answer.Gain), "block search", func(c *certificate.Certificate) { c.Blocks, c.BlocksWork = &known, answer.Work })
	return nil
}

// boundByRepairs needs an eigendecomposition for each step, so the work must allow for a few dozen.
func (j *job) boundByRepairs(p *proof) error {
	const fewestSteps, mostVariables = 150, 1500
	size, work := j.problem.S.N, j.sideWork(3)
	if j.problem.Gamma > 0 && size > 200 && size <= 2*mostVariables && !j.stopped() {
		bound, repairs := repair.Shrink(j.problem, p.statement)
		p.adopt(bound, "shrunk covariance", func(c *certificate.Certificate) { c.Repairs = repairs })
	}
	affordable := work >= fewestSteps*repair.StepWork(size) || math.IsInf(p.Bound, -1) && size <= 500
	if !affordable || size > mostVariables || j.stopped() {
		return nil
	}
	bound, repairs, byCycles := repair.Bound(j.ctx, j.problem, p.statement, p.Best.Theta, j.goal.Cutoff(p.Best.Objective), work, j.goal.Threads)
	kind := "repaired matrix"
	if byCycles {
		kind = "cycle count"
	}
	if len(repairs) > 0 {
		p.adopt(bound, kind, func(c *certificate.Certificate) { c.Repairs = repairs })
	}
	return nil
}
