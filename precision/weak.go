package precision

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/certificate"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound/completion"
	"github.com/thetacut/thetacut/precision/internal/bound/relax"
	"github.com/thetacut/thetacut/precision/internal/fit"
)

// mostRepaired is the most variables for which repairs are sought.
const mostRepaired = 1500

func (j *job) stopped() bool { return j.ctx.Err() != nil }

// boundByFullModel uses that no graph does better than the complete one.
func (j *job) boundByFullModel(p *progress) error {
	limits := j.problem.Limits
	b := relax.NewSolver(j.ctx, j.rows()).Evaluate(&proof.Point{Zero: true}, relax.Region{In: limits.Required, Free: limits.Free()}, math.Inf(-1))
	p.Stopped = "the size of the problem"
	p.adopt(b.Value(), "full model", func(c *proof.Certificate) { c.Tree = []proof.Node{{Point: b.Point}} })
	return nil
}

// boundByRepairs needs an eigendecomposition for each step, so the work must allow for a few dozen.
func (j *job) boundByRepairs(p *progress) error {
	const fewestSteps = 150
	size, work := j.problem.S.N, j.sideWork(3, j.strong())
	if p.kind == bestForest { // there are no cycles to mend
		return nil
	}
	if j.problem.Gamma > 0 && !j.strong() && size > 200 && size <= 2*mostRepaired && !j.stopped() {
		j.adoptBest(p, completion.Shrink(j.problem))
	}
	worthwhile := work >= fewestSteps*completion.StepWork(size)
	if math.IsInf(p.Bound, -1) && size <= mostRepaired { // any bound is worth more than the usual work
		worthwhile = size <= 500 && !j.problem.None() || j.problem.None() && completion.Hopeful(j.problem, j.covariance.n-1)
	}
	if !worthwhile || size > mostRepaired || j.stopped() {
		return nil
	}
	if j.adoptBest(p, j.findRepairs(p, work)); p.kind == completion.Branched {
		p.Nodes = max(p.Nodes, len(p.statement.Tree))
	}
	return nil
}

func (j *job) findRepairs(p *progress, work int) []completion.Proof {
	solver := relax.NewSolver(j.ctx, j.rows())
	goal := completion.Goal{Aim: j.goal.Cutoff(p.Best.Objective), Work: work, Threads: j.goal.Threads, Nodes: j.goal.Nodes,
		Settle: func(graph []matrix.Pair) (*proof.Point, float64, float64) {
			point, bound := j.settle(p, solver, graph)
			return point, bound, j.goal.Cutoff(p.Best.Objective)
		}}
	return completion.Prove(j.ctx, j.problem, p.Best.Theta, goal)
}

// settle fits a graph that a proof came across, keeps it if it is the best so far, and returns its dual point and bound.
func (j *job) settle(p *progress, solver *relax.Solver, graph []matrix.Pair) (*proof.Point, float64) {
	if !j.problem.Limits.Admit(graph) {
		return nil, math.Inf(1)
	}
	found, err := fit.Graph(j.ctx, j.problem, fit.Methods["auto"], j.problem.Unfitted(graph), fit.Exact)
	if err != nil {
		return nil, math.Inf(-1)
	}
	if found.Objective < p.Best.Objective {
		p.Best = found
	}
	b := solver.Evaluate(proof.FittedPoint(found.Theta), relax.Region{In: graph, Free: matrix.NewPairSet(j.problem.S.N)}, math.Inf(-1))
	return b.Point, b.Value()
}

func (j *job) adoptBest(p *progress, proofs []completion.Proof) {
	slices.SortStableFunc(proofs, func(a, b completion.Proof) int { return cmp.Compare(b.Bound, a.Bound) })
	for _, found := range proofs {
		j.adoptChecked(p, found.Bound, found.Kind, func(c *proof.Certificate) { c.Repairs, c.Tree = found.Repairs, found.Tree })
	}
}

// adoptChecked claims no more of a proof than both the solver and the verifier make of it.
func (j *job) adoptChecked(p *progress, bound float64, kind string, attach func(*proof.Certificate)) {
	if bound <= p.Bound {
		return
	}
	trial := *p.statement
	trial.Evidence = proof.Evidence{}
	attach(&trial)
	if checked, err := certificate.Proven(context.WithoutCancel(j.ctx), &trial); err == nil {
		p.adopt(min(bound, checked), kind, attach)
	}
}
