// Package engine gives the dense search and the matrix-free one a common interface.
package engine

import (
	"context"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/anneal"
	"github.com/thetacut/thetacut/precision/internal/problem"
	"github.com/thetacut/thetacut/precision/internal/search"
	"github.com/thetacut/thetacut/precision/internal/sketch"
)

// Engine is a graph under search, with a rough fit. An error is the context's or a *problem.NoEstimate.
type Engine interface {
	// Begin adds the allowed edges of a graph, and SetGraph changes to the graph of a Θ.
	Begin(graph []matrix.Pair) error
	SetGraph(matrix.Sparse) error
	// Seed makes a first graph of about k edges. SeedAbove makes one from the pairs that gain more than leastGain.
	Seed(k int) error
	SeedAbove(leastGain float64, most int) error
	// SeedWithin is Seed with no more surplus edges than one pass of the annealer can drop.
	SeedWithin(k int) error
	// SetPenalty changes the regularizer and keeps the graph.
	SetPenalty(problem.Penalty)
	// Annealer returns the annealer that improves this graph.
	Annealer() *anneal.Annealer
	// Search runs the annealer's whole search from the present graph.
	Search(anneal.Goal, anneal.Effort) error
	// Estimate fits the graph well enough to score it, within so many steps if it works from the sparse factor.
	Estimate(steps int) (problem.Estimate, error)
}

// New returns the engine of the problem's path, with only the required edges.
func New(ctx context.Context, p *problem.Problem, threads int) Engine {
	if p.IsMatrixFree() {
		return sketch.New(ctx, p, threads)
	}
	return search.New(ctx, p, threads)
}
