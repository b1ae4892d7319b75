package branch

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound/relax"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// expansion is what a worker found out about a node. It depends only on the node and the cutoff.
type expansion struct {
	step      proof.Node
	threshold float64
	children  []float64 // their bounds
	closed    float64   // the least bound of the graphs that go to no child
	found     problem.Estimate
	work      int
}

type worker struct {
	problem   *problem.Problem
	solver    *relax.Solver
	free      matrix.PairSet
	rootSlack float64
}

func (w *worker) expand(n *node, rootFree matrix.PairSet, cutoff float64) expansion {
	before := w.solver.Work()
	copy(w.free.Bits, rootFree.Bits)
	region := n.region(w.problem.Constraints, w.free)
	x := w.bound(n, region, cutoff)
	x.closed = max(x.closed, n.bound)
	for at := range x.children {
		x.children[at] = max(x.children[at], n.bound)
	}
	x.work = nodeWork + w.solver.Work() - before
	return x
}

func (w *worker) bound(n *node, region relax.Region, cutoff float64) expansion {
	allowed := w.problem.Constraints
	if !allowed.Narrow(region.In, region.Free) ||
		allowed.Structural() && w.solver.Evaluate(nil, region, cutoff).Value() >= cutoff {
		return expansion{closed: math.Inf(1)}
	}
	free := region.Free.Len()
	switch {
	case free == 0 || !allowed.Structural() && len(region.In)+free <= allowed.MaxEdges:
		b, found, _ := w.solver.FitAllPairs(region, n.start().Point, cutoff, true)
		return expansion{step: proof.Node{Point: b.Point, Multipliers: b.Multipliers}, closed: b.Value(), found: found}
	case w.problem.None():
		return w.boundUnregularized(n, region, cutoff)
	}
	slack := nodeSlack
	if n.parent == nil {
		slack = w.rootSlack
	}
	relaxed := w.solver.Relax(region, n.start(), cutoff, slack)
	x := expansion{threshold: relaxed.Threshold}
	x.step, x.closed = relaxed.Step(region, cutoff)
	if relaxed.Value() >= cutoff {
		x.closed = relaxed.Value()
		return x
	}
	region.Fix(&x.step)
	if e, ok := chooseBranch(relaxed.Candidates, region); ok && len(region.In) < allowed.MaxEdges {
		x.step.Branch = &[2]int{e.I, e.J}
		x.children = []float64{relaxed.With(e), relaxed.Without(e)}
	} else {
		x.step.Next = true
		x.children = []float64{relaxed.Value()}
	}
	if n.parent != nil && (n.number < alwaysRounded || n.number%roundedEvery == 0) {
		x.found = w.round(relaxed.Candidates, region, x.step.Point)
	}
	return x
}

// chooseBranch takes the fractional pair with the largest residual, or failing that any free pair.
func chooseBranch(candidates []relax.Candidate, region relax.Region) (matrix.Pair, bool) {
	var best *relax.Candidate
	// An edge this near to 0 or 1 counts as whole, since the relaxation is no more accurate than that.
	const integral = 1e-3
	fractional := func(o *relax.Candidate) bool { return o.Z > integral && o.Z < 1-integral }
	for at := range candidates {
		o := &candidates[at]
		if region.Free.Has(o.Pair) && (best == nil || fractional(o) && !fractional(best) ||
			fractional(o) == fractional(best) && o.Residual > best.Residual) {
			best = o
		}
	}
	if best != nil {
		return best.Pair, true
	}
	for e := range region.Free.All() {
		return e, true
	}
	return matrix.Pair{}, false
}

// round fits the graph of the pairs with the largest residuals.
func (w *worker) round(candidates []relax.Candidate, region relax.Region, near *proof.Point) problem.Estimate {
	var residuals []matrix.Entry
	for _, o := range candidates {
		if region.Free.Has(o.Pair) {
			residuals = append(residuals, matrix.Entry{Pair: o.Pair, Value: o.Residual})
		}
	}
	matrix.SortDescending(residuals)
	graph := slices.Clone(region.In)
	tally, ok := w.problem.Constraints.TallyOf(graph)
	for _, e := range residuals {
		if tally.TryAdd(e.Pair) {
			graph = append(graph, e.Pair)
		}
	}
	if !ok || !tally.Complete() {
		return problem.Estimate{}
	}
	found, _ := w.solver.Fit(graph, near, relax.LooseGap)
	return found
}

// boundUnregularized uses the fit on all pairs that are not fixed out, and branches on its strongest free edge.
func (w *worker) boundUnregularized(n *node, region relax.Region, cutoff float64) expansion {
	x := expansion{closed: math.Inf(1)}
	point := n.start().Point
	value := n.bound
	// Fixing an edge in does not change that fit, so the parent's point is reused if it has the same pairs.
	if point == nil || len(point.Edges) != len(region.In)+region.Free.Len() {
		b, _, _ := w.solver.FitAllPairs(region, point, cutoff, false)
		x.step.Point = b.Point
		point = b.Point
		value = b.Value()
	}
	if value >= cutoff {
		x.closed = value
		return x
	}
	e, _ := chooseBranch(nil, region)
	if point != nil {
		theta := w.solver.Unpack(point)
		strongest := -1.0
		for _, f := range theta.Edges {
			strength := f.Value * f.Value / (theta.Diagonal[f.I] * theta.Diagonal[f.J])
			if strength > strongest && region.Free.Has(f.Pair) {
				e, strongest = f.Pair, strength
			}
		}
	}
	x.step.Branch = &[2]int{e.I, e.J}
	x.children = []float64{value, value}
	return x
}
