// Package cuts is the paper's outer approximation, with its master problem in HiGHS.
package cuts

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/master"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound/relax"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/model"
)

const (
	// mostPairs is the widest master that is worth building.
	mostPairs = 100_000
	// mostCoefficients bounds the master's memory.
	mostCoefficients = 20_000_000
)

// Pool carries dual points from one budget to the next, since a cut holds for every k.
type Pool struct{ points []*proof.Point }

type run struct {
	ctx     context.Context
	problem *model.Problem
	goal    model.Goal
	solver  *relax.Solver
	region  relax.Region
	master  master.Problem
	column  map[matrix.Pair]int
	cuts    []proof.Cut
	visited map[string]bool

	discarded, covered float64 // the least bounds of the graphs ruled out by pricing and by covers
	proven             *proof.Master
	work               int
	model.Outcome
}

// Prove starts from a fitted graph and the rows whose memory it may use. The pool may be nil.
// Whenever it stops, the outcome holds the best graph and a valid bound.
func Prove(ctx context.Context, rows *fit.Rows, start model.Estimate, goal model.Goal, pool *Pool) (model.Outcome, error) {
	p := rows.Problem
	r := &run{ctx: ctx, problem: p, goal: goal, solver: relax.NewSolver(ctx, rows), visited: map[string]bool{},
		region: relax.Region{In: slices.Clone(p.Limits.Required), Free: p.Limits.Free()}, covered: math.Inf(1),
		Outcome: model.Outcome{Best: start, Nodes: 1}}
	r.solver.Patience = goal.Patience(p.S.N)
	root := r.boundRoot()
	r.mark()
	if r.Bound >= r.cutoff() || root.Point == nil || !r.buildMaster(&root) {
		r.Tree = []proof.Node{{Point: root.Point, Prices: root.Prices}}
		return r.Outcome, nil
	}
	r.addCut(root.Point, false)
	if pool != nil {
		for _, point := range pool.points {
			r.addCut(point, false)
		}
		defer r.refill(pool)
	}
	r.visit(start.Theta.Graph())
	for r.Bound < r.cutoff() && r.Stopped == "" {
		if err := r.iterate(); err != nil {
			return r.Outcome, err
		}
	}
	if r.Bound >= r.cutoff() {
		r.Stopped = ""
	}
	root.Next = true
	r.Tree, r.Cuts, r.Bound = []proof.Node{root, {Master: r.proven}}, len(r.cuts), min(r.Bound, r.Best.Objective)
	return r.Outcome, nil
}

func (r *run) cutoff() float64 { return r.goal.Cutoff(r.Best.Objective) }

func (r *run) mark() {
	r.Trace = append(r.Trace, model.Milestone{Nodes: r.Nodes, Objective: r.Best.Objective, Bound: min(r.Bound, r.Best.Objective)})
}

// boundRoot solves the relaxation, which gives the first cut and rules pairs out.
func (r *run) boundRoot() proof.Node {
	var b *relax.Bound
	limits := r.problem.Limits
	limits.Narrow(r.region.In, r.region.Free)
	switch free := r.region.Free.Len(); {
	case free == 0 || !limits.Structural() && len(r.region.In)+free <= limits.MaxEdges:
		b, _, _ = r.solver.Whole(r.region, nil, r.cutoff(), true)
	case r.problem.None():
		b = r.solver.Evaluate(&proof.Point{Zero: true}, r.region, r.cutoff())
	default:
		b = r.solver.Relax(r.region, relax.Start{}, r.cutoff(), r.goal.RootSlack(limits.P)).Bound
	}
	step, discarded := b.Step(r.region, r.cutoff())
	r.Bound, r.master.Floor, r.discarded = min(b.Value(), r.Best.Objective), b.Value(), discarded
	return step
}

func (r *run) buildMaster(root *proof.Node) bool {
	r.region.Fix(root)
	r.problem.Limits.Narrow(r.region.In, r.region.Free)
	if r.region.Free.Len() > mostPairs {
		r.Stopped = "the size of the master problem: too many pairs are left"
		return false
	}
	m := &r.master
	m.Limits, m.In, m.Pairs = r.problem.Limits, r.region.In, slices.Collect(r.region.Free.All())
	r.column = make(map[matrix.Pair]int, len(m.Pairs))
	for c, e := range m.Pairs {
		r.column[e] = c
	}
	r.lowerCeiling()
	return true
}

// lowerCeiling keeps the ceiling far enough above the best objective that HiGHS's tolerances cannot hold the gap open.
func (r *run) lowerCeiling() {
	r.master.Ceiling = r.Best.Objective + 10*master.Safety*(r.Best.Objective-r.master.Floor)
}

// iterate solves the master once, and cuts off every improving solution that HiGHS met.
func (r *run) iterate() error {
	options := highs.Options{AbsoluteGap: 0.2, NodeLimit: r.nodesLeft()}
	answer, err := r.master.Solve(r.ctx, r.master.Ceiling, options)
	if err != nil {
		return err
	}
	r.Nodes, r.work = r.Nodes+max(1, answer.Nodes), r.work+answer.Work
	if bound := min(answer.Bound, r.covered, r.discarded); bound > r.Bound {
		r.Bound, r.proven = bound, &proof.Master{Cuts: slices.Clone(r.cuts), Bound: answer.Bound, Ceiling: r.master.Ceiling}
	}
	before := len(r.cuts)
	for _, graph := range slices.Backward(answer.Graphs) {
		r.explore(graph)
	}
	if len(r.cuts) == before && len(answer.Graphs) > 0 {
		r.settle(answer.Graphs[len(answer.Graphs)-1])
	}
	r.mark()
	switch {
	case r.ctx.Err() != nil:
		r.Stopped = "the time limit"
	case r.goal.Nodes > 0 && r.Nodes >= r.goal.Nodes:
		r.Stopped = "the node limit"
	case r.goal.Work > 0 && r.spent() >= r.goal.Work:
		r.Stopped = "the work limit"
	case len(r.cuts)*len(r.master.Pairs) > mostCoefficients:
		r.Stopped = "the size of the master problem"
	case len(r.cuts) == before && answer.Exhausted:
		r.Stopped = "rounding"
	case len(r.cuts) == before:
		r.Stopped = "the work limit"
	}
	return nil
}

func (r *run) spent() int { return r.work + r.solver.Work() }

func (r *run) nodesLeft() int {
	switch {
	case r.goal.Nodes > 0:
		return max(1, r.goal.Nodes-r.Nodes)
	case r.goal.Work > 0:
		return max(1, (r.goal.Work-r.spent())/(100_000+200*len(r.cuts)*len(r.master.Pairs)))
	}
	return 0
}

func (r *run) refill(pool *Pool) {
	pool.points = nil
	for at := range r.cuts {
		if r.cuts[at].Linear {
			pool.points = append(pool.points, &r.cuts[at].Point)
		}
	}
}
