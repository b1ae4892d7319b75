// Package cuts is the paper's cutting-plane method (Algorithm 1, section 3.3), with its master problem in HiGHS.
// docs/method.md says where it departs from the paper.
package cuts

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/master"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/bound/relax"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Bound implements bound.Bound.
type Bound struct{}

// Applies reports true. The caller has checked that the build has HiGHS.
func (Bound) Applies(bound.Shape) bool { return true }

// Memory counts the master problem.
func (Bound) Memory(s bound.Shape, _ bound.Budget) float64 {
	pairs := min(mostPairs, matrix.CountPairs(s.Variables))
	return coefficientBytes * float64(min(mostCoefficients, usualCuts*pairs))
}

type run struct {
	ctx     context.Context
	problem *problem.Problem
	budget  bound.Budget
	solver  *relax.Solver
	region  relax.Region
	master  master.Problem
	column  map[matrix.Pair]int
	cuts    []proof.Cut
	visited map[string]bool

	lowerBound float64
	// discarded and covered are the least bounds of the graphs that are ruled out by the root's fixings and by covers.
	discarded, covered float64
	// proven is the master behind lowerBound.
	proven *proof.Master
	work   int
	bound.Outcome
}

// Prove returns the best graph and a valid bound whenever it stops. A cut holds for every k (section 3.4),
// so it starts from the incumbent's points, and leaves its own for the next budget.
func (Bound) Prove(ctx context.Context, p *problem.Problem, incumbent bound.Incumbent,
	budget bound.Budget) (bound.Outcome, error) {
	r := &run{
		ctx:     ctx,
		problem: p,
		budget:  budget,
		solver:  relax.NewSolver(ctx, incumbent.Rows()),
		region:  relax.Region{In: slices.Clone(p.Constraints.Required), Free: p.Constraints.Free()},
		visited: map[string]bool{},
		covered: math.Inf(1),
		Outcome: bound.Outcome{Best: incumbent.Best, Nodes: 1, Points: incumbent.Points},
	}
	r.solver.MaxWork = budget.RelaxationWork(p.S.N)
	tree, err := r.prove()
	r.Claims = []bound.Claim{bound.TreeClaim(p, proof.CuttingPlanes, r.lowerBound, tree)}
	return r.Outcome, err
}

// prove is the loop of Algorithm 1. It returns the certificate's tree: the root, and then the last master.
func (r *run) prove() ([]proof.Node, error) {
	root := r.boundRoot()
	if r.lowerBound >= r.cutoff() || root.Point == nil || !r.buildMaster(&root) {
		return []proof.Node{{Point: root.Point, Multipliers: root.Multipliers}}, nil
	}
	r.addCut(root.Point, false)
	for _, point := range r.Points {
		r.addCut(point, false)
	}
	r.visit(r.Best.Theta.Graph())
	for r.lowerBound < r.cutoff() && r.Stop == bound.NotStopped {
		if err := r.iterate(); err != nil {
			return nil, err
		}
	}
	if r.lowerBound >= r.cutoff() {
		r.Stop = bound.NotStopped
	}
	r.lowerBound = min(r.lowerBound, r.Best.Objective)
	r.Cuts = len(r.cuts)
	r.Points = r.linearPoints()
	root.Next = true
	return []proof.Node{root, {Master: r.proven}}, nil
}

func (r *run) cutoff() float64 { return r.budget.Cutoff(r.Best.Objective) }

// boundRoot solves the relaxation, which gives the first cut and rules pairs out.
func (r *run) boundRoot() proof.Node {
	var b *relax.Bound
	allowed := r.problem.Constraints
	allowed.Narrow(r.region.In, r.region.Free)
	switch free := r.region.Free.Len(); {
	case free == 0 || !allowed.Structural() && len(r.region.In)+free <= allowed.MaxEdges:
		b, _, _ = r.solver.FitAllPairs(r.region, nil, r.cutoff(), true)
	case r.problem.None():
		b = r.solver.Evaluate(&proof.Point{Zero: true}, r.region, r.cutoff())
	default:
		b = r.solver.Relax(r.region, relax.Start{}, r.cutoff(), r.budget.RootSlack(allowed.P)).Bound
	}
	step, discarded := b.Step(r.region, r.cutoff())
	r.lowerBound = min(b.Value(), r.Best.Objective)
	r.master.LowerBound = b.Value()
	r.discarded = discarded
	return step
}

func (r *run) buildMaster(root *proof.Node) bool {
	r.region.Fix(root)
	r.problem.Constraints.Narrow(r.region.In, r.region.Free)
	if r.region.Free.Len() > mostPairs {
		r.Stop = bound.MasterWidth
		return false
	}
	m := &r.master
	m.Constraints = r.problem.Constraints
	m.In = r.region.In
	m.Pairs = slices.Collect(r.region.Free.All())
	r.column = make(map[matrix.Pair]int, len(m.Pairs))
	for c, e := range m.Pairs {
		r.column[e] = c
	}
	r.lowerCutoff()
	return true
}

// lowerCutoff moves the master's cutoff down to just above the best objective.
// The margin keeps HiGHS's tolerances from holding the gap open.
func (r *run) lowerCutoff() {
	const margin = 10 * master.Safety
	r.master.Cutoff = r.Best.Objective + margin*(r.Best.Objective-r.master.LowerBound)
}

// iterate solves the master once, and cuts off every improving solution that HiGHS met.
func (r *run) iterate() error {
	answer, err := r.solveMaster()
	if err != nil {
		return err
	}
	if lowerBound := min(answer.Bound, r.covered, r.discarded); lowerBound > r.lowerBound {
		r.lowerBound = lowerBound
		r.proven = &proof.Master{Cuts: slices.Clone(r.cuts), Bound: answer.Bound, Cutoff: r.master.Cutoff}
	}
	before := len(r.cuts)
	for _, graph := range slices.Backward(answer.Graphs) {
		r.explore(graph)
	}
	if len(r.cuts) == before && len(answer.Graphs) > 0 {
		r.addNoGoodCut(answer.Graphs[len(answer.Graphs)-1])
	}
	r.Stop = r.limit(len(r.cuts) > before, answer.Exhausted)
	return nil
}

// solveMaster takes a bound that would close the gap only if HiGHS confirms it under its other settings.
func (r *run) solveMaster() (master.Answer, error) {
	nodeLimit := r.nodesLeft()
	answer, err := r.master.Solve(r.ctx, r.master.Cutoff,
		highs.Options{AbsoluteGap: masterGap, NodeLimit: nodeLimit, Lean: true})
	r.Nodes += max(1, answer.Nodes)
	r.work += answer.Work
	if err != nil || answer.Bound < r.cutoff() {
		return answer, err
	}
	second, err := r.master.Challenge(r.ctx, answer.Bound, highs.Options{NodeLimit: nodeLimit})
	r.work += second.Work
	if !second.Exhausted {
		answer.Bound, answer.Exhausted = r.master.LowerBound, false
		answer.Graphs = append(answer.Graphs, second.Graphs...)
	}
	return answer, err
}

func (r *run) limit(addedCuts, masterExhausted bool) bound.Stop {
	switch {
	case r.ctx.Err() != nil:
		return bound.TimeLimit
	case r.budget.Nodes > 0 && r.Nodes >= r.budget.Nodes:
		return bound.NodeLimit
	case r.budget.Work > 0 && r.spent() >= r.budget.Work:
		return bound.WorkLimit
	case len(r.cuts)*len(r.master.Pairs) > mostCoefficients:
		return bound.MasterSize
	case addedCuts:
		return bound.NotStopped
	case masterExhausted:
		return bound.Rounding
	}
	return bound.WorkLimit
}

func (r *run) spent() int { return r.work + r.solver.Work() }

func (r *run) nodesLeft() int {
	switch {
	case r.budget.Nodes > 0:
		return max(1, r.budget.Nodes-r.Nodes)
	case r.budget.Work > 0:
		return max(1, (r.budget.Work-r.spent())/(nodeWork+coefficientWork*len(r.cuts)*len(r.master.Pairs)))
	}
	return 0
}

func (r *run) linearPoints() (points []*proof.Point) {
	for at := range r.cuts {
		if r.cuts[at].Linear {
			points = append(points, &r.cuts[at].Point)
		}
	}
	return points
}
