// Package dropcost says by how much the objective rises without an edge, for graphs too large to refit once for each.
package dropcost

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/local"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Locally drops each edge of a fitted Θ in turn, and refits only the variables that are most strongly tied to it.
// A cost that could not be computed is NaN.
func Locally(ctx context.Context, p *problem.Problem, theta matrix.Sparse, threads int) ([]float64, error) {
	costs := make([]float64, len(theta.Edges))
	if len(costs) == 0 {
		return costs, nil
	}
	// A variable without edges plays no part, and on a whole array most have none.
	if linked, pairs := matrix.Renumber(theta.Graph()); p.IsMatrixFree() && 2*len(linked) < len(theta.Diagonal) {
		part := matrix.Sparse{Diagonal: lists.Pick(theta.Diagonal, linked), Edges: slices.Clone(theta.Edges)}
		for at, pair := range pairs {
			part.Edges[at].Pair = pair
		}
		return Locally(ctx, problem.New(p.Covariance.Sub(linked, threads).MatrixFree(), p.Penalty, nil), part, threads)
	}
	graph := &fit.Adjacency{Neighbours: make([][]fit.Neighbour, len(theta.Diagonal)), Diagonal: theta.Diagonal}
	for _, e := range theta.Edges {
		graph.Add(e)
	}
	inverses := invert(p, theta, graph, threads)
	if inverses == nil {
		return slices.Repeat([]float64{math.NaN()}, len(costs)), nil
	}
	var workers []*refitter
	for _, w := range inverses {
		workers = append(workers, &refitter{problem: p, around: newSurroundings(graph), w: w})
	}
	parallel.For(threads, len(costs), func(worker, at int) {
		if ctx.Err() == nil {
			costs[at] = workers[worker].cost(theta.Edges[at].Pair)
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return costs, nil
}

// refitter serves one goroutine.
type refitter struct {
	problem *problem.Problem
	w       inverse
	around  surroundings
	block   local.Block
	// edges are those of the surroundings, as the refit changes them.
	edges []local.Edge
}

func (r *refitter) cost(e matrix.Pair) float64 {
	r.around.begin(e)
	cost := r.costAmong(fewestMembers)
	for size := 2 * fewestMembers; !r.around.isWholeComponent(); size *= 2 {
		smaller := cost
		cost = r.costAmong(size)
		if !r.around.isWholeComponent() && (smaller < smallFall*cost || size == mostMembers) {
			// The error about halves with each doubling,
			// so the remaining error is about as large as the last improvement.
			return extrapolate(smaller, cost)
		}
	}
	return cost
}

func extrapolate(smaller, larger float64) float64 {
	if larger >= smaller {
		return larger
	}
	return larger * larger / smaller
}

// costAmong refits a block of at most so many variables.
// The cost that it returns is an upper bound on that of a full refit.
func (r *refitter) costAmong(size int) float64 {
	r.around.grow(size)
	r.load()
	cost := 0.0
	for range mostSweeps {
		r.block.Drop(&r.edges[0])
		before, _ := r.block.Change()
		for at := 1; at < len(r.edges); at++ {
			if r.block.PredictedGain(&r.edges[at]) > worthAStep*before {
				r.block.Fit(&r.edges[at])
			}
		}
		cost, _ = r.block.Change()
		if !(before-cost > worthASweep*cost) {
			break
		}
	}
	return max(0, cost)
}

func (r *refitter) load() {
	r.edges = append(r.edges[:0], r.around.edges...)
	b := &r.block
	b.Members = r.around.members
	b.Begin(r.problem)
	r.w.Gram(b.Members, b.W)
	for at, i := range b.Members {
		b.Diagonal[at] = r.around.graph.Diagonal[i]
		b.Variances[at] = r.observed(at, at, b.Diagonal[at])
	}
	for at, e := range r.edges {
		r.edges[at].Observed = r.observed(e.U, e.V, e.Theta)
	}
}

// observed returns the entry of S at which Θ would be exactly optimal, given the block of W.
// With the true S, any error of the fit or of W would be credited to dropping the edge.
// Under big-M, Θ does not determine that entry, so the true one is used.
func (r *refitter) observed(u, v int, theta float64) float64 {
	members := r.block.Members
	if r.problem.Boxed() {
		return r.problem.S.At(members[u], members[v])
	}
	return r.block.W[u*len(members)+v] - theta*r.problem.Ridge(members[u], members[v])
}
