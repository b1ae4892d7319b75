// Package branch proves a graph optimal, or bounds how far from it the graph is, by branch and bound on the paper's
// problem min h̃(Z) (section 3.3). Each node's bound is a dual point of Theorem 3.
package branch

import (
	"container/heap"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/bound/relax"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

type tree struct {
	ctx     context.Context
	problem *problem.Problem
	budget  bound.Budget
	workers []*worker
	free    matrix.PairSet

	root *node
	open queue
	// closedBound is the least bound among the graphs that are in no open node.
	closedBound          float64
	created, work, bytes int
	searchedHarder       bool
	checkpoints          []checkpoint
	bound.Outcome
}

func newTree(ctx context.Context, rows *fit.RowSolver, start problem.Estimate, budget bound.Budget) *tree {
	p := rows.Problem
	t := &tree{ctx: ctx, problem: p, budget: budget, free: p.Constraints.Free(),
		root: &node{bound: math.Inf(-1)}, closedBound: math.Inf(1), Outcome: bound.Outcome{Best: start}}
	affordable := 1 + workerBytes/(matricesPerWorker*8*p.S.N*p.S.N)
	t.workers = make([]*worker, max(1, min(budget.Threads, widestRound, affordable)))
	t.workers[0] = t.newWorker(rows)
	t.open = queue{t.root}
	return t
}

// run expands nodes until the gap closes or a limit is reached, and returns the lower bound.
func (t *tree) run() float64 {
	for t.Stop == bound.NotStopped && len(t.open) > 0 && t.open[0].bound < t.cutoff() {
		t.round()
		t.searchHarder()
		t.addCheckpoint()
		t.Stop = t.limit()
	}
	lowerBound := t.lowerBound()
	switch {
	case lowerBound >= t.cutoff():
		t.Stop = bound.NotStopped
	case errors.Is(t.ctx.Err(), context.Canceled) && t.bytes > interruptedBytes:
		return t.keepEarlyPart()
	case t.Stop == bound.SlowProgress && !t.branchingPaid():
		return t.keepUpTo(0) // the root alone
	}
	return lowerBound
}

func (t *tree) cutoff() float64 { return t.budget.Cutoff(t.Best.Objective) }

func (t *tree) newWorker(rows *fit.RowSolver) *worker {
	solver := relax.NewSolver(t.ctx, rows)
	solver.MaxWork = t.budget.RelaxationWork(rows.W.N)
	return &worker{problem: t.problem, solver: solver, free: matrix.NewPairSet(t.problem.S.N),
		rootSlack: t.budget.RootSlack(rows.W.N)}
}

func (t *tree) lowerBound() float64 {
	if len(t.open) > 0 {
		return min(t.closedBound, t.open[0].bound, t.Best.Objective)
	}
	return min(t.closedBound, t.Best.Objective)
}

// round expands the open nodes of lowest bound side by side, and takes in the results in a fixed order.
func (t *tree) round() {
	cutoff := t.cutoff()
	width := min(widestRound, narrowestRound+t.Nodes/nodesPerWidth)
	if t.budget.Nodes > 0 {
		width = min(width, t.budget.Nodes-t.Nodes)
	}
	var batch []*node
	for len(batch) < width && len(t.open) > 0 && t.open[0].bound < cutoff {
		batch = append(batch, heap.Pop(&t.open).(*node))
	}
	results := make([]expansion, len(batch))
	workers := len(t.workers)
	if t.work < parallelWork {
		workers = 1
	}
	parallel.For(workers, len(batch), func(id, item int) {
		if t.ctx.Err() != nil && batch[item] != t.root {
			return
		}
		if t.workers[id] == nil {
			t.workers[id] = t.newWorker(fit.NewRowSolver(t.problem, 1))
		}
		results[item] = t.workers[id].expand(batch[item], t.free, cutoff)
	})
	for item, n := range batch {
		// An interrupted expansion may have closed a leaf that it had no time to fit.
		if t.ctx.Err() != nil && (n != t.root || results[item].step.Point == nil) {
			heap.Push(&t.open, n)
		} else {
			t.accept(n, results[item])
		}
	}
}

func (t *tree) accept(n *node, x expansion) {
	n.step = x.step
	n.threshold = x.threshold
	t.Nodes++
	t.work += x.work
	t.bytes += n.bytes()
	t.closedBound = min(t.closedBound, x.closed)
	for at, childBound := range x.children {
		t.created++
		child := &node{parent: n, hasEdge: at == 0, number: t.created, bound: childBound}
		n.children = append(n.children, child)
		heap.Push(&t.open, child)
	}
	t.consider(x.found)
}

// consider takes a graph that an expansion fitted, if there is one and it is better.
func (t *tree) consider(found problem.Estimate) {
	if found.Theta.Diagonal == nil || !(found.Objective < t.Best.Objective) ||
		!t.problem.Constraints.Admits(found.Theta.Graph()) {
		return
	}
	if !slices.Equal(found.Theta.Graph(), t.Best.Theta.Graph()) {
		found = t.improve(found, false)
	}
	t.Best = found
}

// searchHarder runs one thorough search for a better graph, once the proof has turned out to be slow.
func (t *tree) searchHarder() {
	if !t.searchedHarder && t.work > quickProofWork && t.Nodes > 1 && t.ctx.Err() == nil {
		t.searchedHarder = true
		t.Best = t.improve(t.Best, true)
	}
}

// checkpoint is the lower bound after some nodes.
type checkpoint struct {
	nodes      int
	lowerBound float64
}

// addCheckpoint records the bound each time that the number of nodes has doubled.
func (t *tree) addCheckpoint() {
	if last := len(t.checkpoints) - 1; last < 0 || t.Nodes >= 2*t.checkpoints[last].nodes {
		t.checkpoints = append(t.checkpoints, checkpoint{t.Nodes, t.lowerBound()})
	}
}

func (t *tree) limit() bound.Stop {
	switch {
	case t.ctx.Err() != nil:
		return bound.TimeLimit
	case t.budget.Nodes > 0 && t.Nodes >= t.budget.Nodes:
		return bound.NodeLimit
	case overhead*float64(t.bytes) > treeBytes:
		return bound.CertificateSize
	case t.budget.Work > 0 && t.isTooSlow():
		return bound.SlowProgress
	case t.budget.Work > 0 && t.work >= t.budget.Work:
		return bound.WorkLimit
	}
	return bound.NotStopped
}

// isTooSlow reports whether the gap would stay open even far past the work limit.
func (t *tree) isTooSlow() bool {
	switch {
	case t.problem.S.N <= tinyProblem:
		last := len(t.checkpoints) - 1
		justDoubled := last > 0 && t.checkpoints[last].nodes == t.Nodes
		return justDoubled &&
			t.budget.IsOutOfReach(t.cutoff()-t.lowerBound(), t.lowerBound()-t.checkpoints[last-1].lowerBound, t.work)
	case t.Nodes == 1 && t.work > t.budget.Work/costlyRootDivisor:
		return true
	case t.Nodes < fewestNodes || t.work < t.budget.Work/trendWorkDivisor:
		return false
	}
	atRoot := t.checkpoints[0].lowerBound
	now := t.lowerBound()
	return !(now+trendOptimism*(now-atRoot) >= t.cutoff())
}

// branchingPaid reports whether the tree closed enough of the root's gap to be worth its room in the certificate.
func (t *tree) branchingPaid() bool {
	atRoot := t.checkpoints[0].lowerBound
	return t.lowerBound()-atRoot > leastClosedShare*(t.Best.Objective-atRoot)
}

// keepEarlyPart prunes the tree to the last checkpoint at which it was within interruptedBytes.
func (t *tree) keepEarlyPart() float64 {
	mostNodes := int(float64(t.Nodes) * interruptedBytes / float64(t.bytes))
	last := len(t.checkpoints) - 1
	for last > 0 && t.checkpoints[last].nodes > mostNodes {
		last--
	}
	return t.keepUpTo(last)
}

// keepUpTo prunes the tree to what proves the bound of a checkpoint, and returns that bound.
// Nodes are expanded from the lowest bound up, so about as many remain as the tree had then.
func (t *tree) keepUpTo(point int) float64 {
	lowerBound := t.checkpoints[point].lowerBound
	t.root.pruneFrom(lowerBound)
	return min(lowerBound, t.Best.Objective)
}
