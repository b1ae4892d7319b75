// Package branch proves a graph optimal, or bounds how far from it the graph is, by branch and bound.
package branch

import (
	"container/heap"
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/precision/internal/bound/relax"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/model"
)

const (
	// TreeBytes bounds the memory of the tree, and with it the size of the certificate.
	TreeBytes = 256 << 20
	// WorkerBytes bounds the dense matrices of all workers but the first.
	WorkerBytes = 512 << 20
	// widestRound is the most nodes expanded at once. Rounds do not depend on the threads, so neither does the answer.
	widestRound = 64
)

// Improver returns an estimate that is at least as good as the given one, and exactly fitted.
type Improver func(from model.Estimate, thorough bool) model.Estimate

type tree struct {
	ctx     context.Context
	problem *model.Problem
	goal    model.Goal
	improve Improver
	workers []*worker
	free    matrix.PairSet

	root                 *node
	open                 queue
	closed               float64
	created, work, bytes int
	searched             bool
	model.Outcome
}

// Prove starts from a fitted graph and the rows whose memory it may use.
// Whenever it stops, the outcome holds the best graph and a valid bound.
func Prove(ctx context.Context, rows *fit.Rows, start model.Estimate, goal model.Goal, improve Improver) model.Outcome {
	p := rows.Problem
	t := &tree{ctx: ctx, problem: p, goal: goal, improve: improve, free: p.Limits.Free(),
		root: &node{bound: math.Inf(-1)}, closed: math.Inf(1), Outcome: model.Outcome{Best: start}}
	t.workers = make([]*worker, max(1, min(goal.Threads, widestRound, 1+WorkerBytes/(16*p.S.N*p.S.N))))
	t.workers[0] = t.newWorker(rows)
	t.open = queue{t.root}
	for t.Stopped == "" && len(t.open) > 0 && t.open[0].bound < goal.Cutoff(t.Best.Objective) {
		t.round()
		t.searchHarder()
		t.mark()
		t.Stopped = t.limit()
	}
	t.Bound = t.lowerBound()
	if t.Bound >= goal.Cutoff(t.Best.Objective) {
		t.Stopped = ""
	} else if t.Stopped == hopeless {
		t.keepOnlyRoot()
	}
	t.Tree = t.root.flatten(nil)
	return t.Outcome
}

func (t *tree) newWorker(rows *fit.Rows) *worker {
	solver := relax.NewSolver(t.ctx, rows)
	solver.Patience = t.goal.Patience(rows.W.N)
	return &worker{problem: t.problem, solver: solver, free: matrix.NewPairSet(t.problem.S.N), rootSlack: t.goal.RootSlack(rows.W.N)}
}

func (t *tree) lowerBound() float64 {
	if len(t.open) > 0 {
		return min(t.closed, t.open[0].bound, t.Best.Objective)
	}
	return min(t.closed, t.Best.Objective)
}

// round expands the open nodes of lowest bound side by side, and takes in the results in a fixed order.
func (t *tree) round() {
	cutoff, width := t.goal.Cutoff(t.Best.Objective), min(widestRound, 2+t.Nodes/8)
	if t.goal.Nodes > 0 {
		width = min(width, t.goal.Nodes-t.Nodes)
	}
	var batch []*node
	for len(batch) < width && len(t.open) > 0 && t.open[0].bound < cutoff {
		batch = append(batch, heap.Pop(&t.open).(*node))
	}
	results := make([]expansion, len(batch))
	workers := len(t.workers)
	if t.work < 3e6 { // a proof this short is over before a second thread has woken
		workers = 1
	}
	parallel.Each(workers, len(batch), func(id, item int) {
		if t.ctx.Err() != nil && batch[item] != t.root {
			return
		}
		if t.workers[id] == nil {
			t.workers[id] = t.newWorker(fit.NewRows(t.problem, 1))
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
	n.step, n.level = x.step, x.level
	t.Nodes, t.work, t.bytes, t.closed = t.Nodes+1, t.work+x.work, t.bytes+n.bytes(), min(t.closed, x.closed)
	for at, bound := range x.children {
		t.created++
		child := &node{parent: n, hasEdge: at == 0, number: t.created, bound: bound}
		n.children = append(n.children, child)
		heap.Push(&t.open, child)
	}
	if found := x.found; found.Theta.Diagonal != nil && found.Objective < t.Best.Objective &&
		!slices.Equal(found.Theta.Graph(), t.Best.Theta.Graph()) && t.problem.Limits.Admit(found.Theta.Graph()) {
		t.Best = t.improve(found, false)
	} else if found.Theta.Diagonal != nil && found.Objective < t.Best.Objective && t.problem.Limits.Admit(found.Theta.Graph()) {
		t.Best = found
	}
}

// searchHarder spends more on the graph itself, once, when the proof turns out not to be quick.
func (t *tree) searchHarder() {
	const patience = 20e6
	if !t.searched && t.work > patience && t.Nodes > 1 && t.ctx.Err() == nil {
		t.searched, t.Best = true, t.improve(t.Best, true)
	}
}

// mark extends the trace each time the nodes have doubled.
func (t *tree) mark() {
	if last := len(t.Trace) - 1; last < 0 || t.Nodes >= 2*t.Trace[last].Nodes {
		t.Trace = append(t.Trace, model.Milestone{Nodes: t.Nodes, Objective: t.Best.Objective, Bound: t.lowerBound()})
	}
}

const hopeless = "the work limit, since branching was closing the gap too slowly"

func (t *tree) limit() string {
	switch {
	case t.ctx.Err() != nil:
		return "the time limit"
	case t.goal.Nodes > 0 && t.Nodes >= t.goal.Nodes:
		return "the node limit"
	case t.bytes > TreeBytes:
		return "the limit on the certificate's size"
	case t.goal.Work > 0 && t.isHopeless():
		return hopeless
	case t.goal.Work > 0 && t.work >= t.goal.Work:
		return "the work limit"
	}
	return ""
}

// isHopeless extrapolates the bound, which grows with about the logarithm of the nodes, far past the work limit.
func (t *tree) isHopeless() bool {
	first, now := t.Trace[0].Bound, t.lowerBound()
	// Dear nodes, as under a weak regularizer, leave the work limit room for too few to matter.
	if t.Nodes == 1 && t.work > t.goal.Work/20 && t.problem.S.N > 12 {
		return true
	}
	if t.Nodes < 12 || t.work < t.goal.Work/100 || t.problem.S.N <= 12 {
		return false
	}
	const optimism = 12 // times the gain so far
	return !(now+optimism*(now-first) >= t.goal.Cutoff(t.Best.Objective))
}

// keepOnlyRoot drops a tree that would swell the certificate for next to no gain.
func (t *tree) keepOnlyRoot() {
	first := t.Trace[0]
	if gain := t.Bound - first.Bound; gain > 0.02*(t.Best.Objective-first.Bound) {
		return
	}
	t.Bound = min(first.Bound, t.Best.Objective)
	for _, child := range t.root.children {
		*child = node{}
	}
	t.Trace = t.Trace[:1]
}
