// Package blocks lists every graph of few edges that gains more than a threshold, by an exhaustive search over
// 2-connected blocks, whose gains add up. docs/bounds.md has the proof.
package blocks

import (
	"context"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
)

// MostEdges is the largest budget that Search takes, and that the verifier can follow.
const MostEdges = proof.MostBlockEdges

// triangle is the number of edges, and of vertices, in the smallest block with a cycle.
const triangle = 3

// Visitor is called with each graph above the threshold, perhaps more than once.
// If it returns a higher threshold, the search goes on with that.
type Visitor func(graph []matrix.Pair, gain float64) float64

// block is a 2-connected graph with a cycle.
type block struct {
	vertices []int
	edges    []matrix.Pair
	// gain is an upper bound that is tight to about 1e-12.
	gain, excess float64
}

type search struct {
	ctx   context.Context
	k     int
	order []int
	r     matrix.Dense // correlations, with the variables in that order
	// tree is the heaviest spanning tree, and pairs lists all pairs once they are needed. Both are sorted.
	tree, pairs []matrix.Entry
	// lambda is λ, and base is λk + Φ.
	lambda, base float64
	// bottleneck is b of docs/bounds.md: for each pair, the least gain above λ on the tree's path between them.
	bottleneck matrix.Dense
	gainBounds *gainBounds

	threshold float64
	visit     Visitor
	// spare[e] is the most excess that blocks with e edges in all can have.
	spare []float64
	// A block with e edges is reported if its excess is above least[e].
	least  []float64
	report func(block)

	work, limit int
	leastPivot  float64
	scratch
}

// Answer is the outcome of a complete search.
type Answer struct {
	// Threshold is the final one. Every graph that gains more than Threshold + Rounding has been visited.
	Threshold, Rounding float64
	Work                int
}

// Problem is to list the graphs of at most Edges edges that gain more than Threshold.
type Problem struct {
	Covariance matrix.Dense
	Edges      int
	Threshold  float64
	// Lambda is λ. Any λ ≥ 0 gives the same answer,
	// and the search is fastest at the gain of the best graph's last edge.
	Lambda float64
}

// Search visits those graphs. It reports false if ctx ended, if it ran out of work,
// or if some variables are so nearly collinear that rounding could matter.
func Search(ctx context.Context, problem Problem, work int, visit Visitor) (Answer, bool) {
	k := problem.Edges
	s := &search{ctx: ctx, k: k, threshold: problem.Threshold, lambda: problem.Lambda, visit: visit, limit: work,
		leastPivot: 1}
	s.prepare(problem.Covariance)
	s.findSpare()
	s.least = make([]float64, k+1)
	s.raise(s.threshold)
	s.assemble(nil)
	var listed []block
	s.report = func(b block) {
		s.assemble([]block{b})
		if len(b.edges) <= k-triangle {
			listed = append(listed, b)
		}
	}
	s.enumerate()
	s.pack(listed, nil, k, 0)
	// The rounding error of a block's gain is below errorOverPivot divided by the least pivot.
	// Below smallestPivot that error is no longer negligible.
	const smallestPivot, errorOverPivot = 1e-6, 0x1p-42
	rounding := errorOverPivot * float64(k+1) / s.leastPivot
	return Answer{s.threshold, rounding, s.work}, !s.spent() && s.leastPivot > smallestPivot
}

func (s *search) spent() bool { return s.work > s.limit || s.ctx.Err() != nil }

// raise lifts the threshold, and with it the excess that a block needs.
func (s *search) raise(threshold float64) {
	s.threshold = max(s.threshold, threshold)
	for e := range s.least {
		s.least[e] = s.threshold - s.base - s.spare[s.k-e]
	}
}

// findSpare finds the best excess for each size of block that leaves room for another, and combines them.
func (s *search) findSpare() {
	s.spare = make([]float64, s.k+1)
	s.least = make([]float64, max(0, s.k-2))
	s.report = func(b block) {
		for e := len(b.edges); e < len(s.least); e++ {
			s.least[e] = max(s.least[e], b.excess)
		}
	}
	s.enumerate()
	for e := range s.spare {
		for size := triangle; size <= min(e, len(s.least)-1); size++ {
			s.spare[e] = max(s.spare[e], s.least[size]+s.spare[e-size])
		}
	}
}
