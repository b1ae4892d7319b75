// Package candidates bounds a problem under a ridge in which only a sparse set of pairs may be edges.
//
// Give every edge a price in place of the budget, and fix the dual point's diagonal where blocks meet.
// The bound then is a sum over the 2-connected blocks of the candidates' graph.
// A small block is solved exactly by branch and bound, and a large one keeps its continuous relaxation.
// Neither needs a matrix larger than the block.
package candidates

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/internal/sparse"
	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/problem"
	"github.com/thetacut/thetacut/progress"
)

// Bound implements bound.Bound.
type Bound struct{}

// Applies needs a list of candidates and a ridge.
func (Bound) Applies(s bound.Shape) bool { return s.Candidates && s.Ridge }

// Memory allows for several candidates for each variable, and for the W of the largest block with its dual points.
func (Bound) Memory(s bound.Shape, _ bound.Budget) float64 {
	// On a whole array of a real cohort, that block has three tenths of the variables.
	const bytesPerVariable, blockDivisor, matrices = 3000, 3, 1.3
	largest := bound.Shape{Variables: min(mostVertices, s.Variables/blockDivisor)}
	return bytesPerVariable*float64(s.Variables) + matrices*largest.Matrices(1)
}

// search is the blocks of one problem.
type search struct {
	problem *problem.Problem
	// diagonal is S's, plus the residuals that suit the incumbent. Blocks that share a vertex keep to it there.
	diagonal []float64
	blocks   []*block
	threads  int
}

// Prove starts again whenever its exact solutions improve on the incumbent, since the diagonal must suit the best graph
// for the gap to close.
func (Bound) Prove(ctx context.Context, p *problem.Problem, incumbent bound.Incumbent,
	budget bound.Budget) (bound.Outcome, error) {
	outcome := bound.Outcome{Best: incumbent.Best}
	price := 0.0
	for range mostPasses {
		start := outcome.Best
		s, ok := newSearch(p, start.Theta, budget)
		if !ok {
			outcome.Stop = bound.ProblemSize
			break
		}
		var claim bound.Claim
		outcome.Best, claim = s.run(ctx, start, price, budget)
		outcome.Claims = append(outcome.Claims, claim)
		outcome.Stop = s.stop(budget)
		if outcome.Best.Objective == start.Objective || claim.Evidence.PricedBlocks == nil ||
			claim.LowerBound >= budget.Cutoff(outcome.Best.Objective) ||
			ctx.Err() != nil {
			break
		}
		price = claim.Evidence.PricedBlocks.Price
	}
	return outcome, nil //nolint:nilerr // the bound so far holds after ctx has ended
}

func (s *search) stop(budget bound.Budget) bound.Stop {
	switch {
	case s.isExact():
		return bound.PriceGap
	case budget.Nodes > 0:
		return bound.NodeLimit
	}
	return bound.WorkLimit
}

// run seeks the best price, from a given one unless that is 0, and grows the blocks' trees at each that it tries.
// It returns the best graph and the best bound.
func (s *search) run(ctx context.Context, incumbent problem.Estimate, price float64,
	budget bound.Budget) (problem.Estimate, bound.Claim) {
	meanGain := max(proof.AbsoluteGap, s.problem.EmptyObjective()-incumbent.Objective) /
		float64(max(1, len(incumbent.Theta.Edges)))
	price = cmp.Or(price, s.firstPrice(meanGain))
	prices := bracket{low: leastPriceShare * meanGain, high: mostPriceShare * meanGain}
	best := bound.Claim{LowerBound: math.Inf(-1), Kind: proof.CandidateBlocks, Unrounded: true}
	for round := 1; ; round++ {
		s.eachBlock(func(b *block) { b.refine(ctx, price) })
		incumbent = s.improve(ctx, incumbent, price)
		if lowerBound := s.lowerBound(price); lowerBound > best.LowerBound {
			best.LowerBound = lowerBound
			best.Evidence, best.Nodes = s.evidence(price)
			progress.Of(ctx).SetLowerBound(lowerBound)
		}
		next := s.nextPrice(price, &prices)
		isSettled := next == price || round > 1 && max(next/price, price/next) < settledRatio && !s.isExact()
		if isSettled || round == mostRounds || best.LowerBound >= budget.Cutoff(incumbent.Objective) ||
			ctx.Err() != nil {
			return incumbent, best
		}
		price = next
	}
}

// newSearch takes the diagonal from the incumbent. It reports false if a block is too large.
func newSearch(p *problem.Problem, theta matrix.Sparse, budget bound.Budget) (*search, bool) {
	s := &search{problem: p, diagonal: make([]float64, len(theta.Diagonal)), threads: budget.Threads}
	for i, t := range theta.Diagonal {
		s.diagonal[i] = p.Variance(i) + p.Ridge(i, i)*t
	}
	for _, pairs := range matrix.Blocks(len(s.diagonal), p.Constraints.AllowedCandidates()) {
		s.blocks = append(s.blocks, &block{pairs: pairs, mostLeaves: leavesFor(len(pairs), budget),
			work: cmp.Or(budget.Work, math.MaxInt)})
	}
	// The largest come first, so that they do not leave the other threads waiting.
	slices.SortStableFunc(s.blocks, func(a, b *block) int { return len(b.pairs) - len(a.pairs) })
	memberships := make([]int, len(s.diagonal))
	for _, b := range s.blocks {
		vertices, _ := matrix.Renumber(b.pairs)
		for _, i := range vertices {
			memberships[i]++
		}
	}
	s.eachBlock(func(b *block) { s.begin(b, memberships) })
	return s, !slices.ContainsFunc(s.blocks, func(b *block) bool { return b.root == nil })
}

// leavesFor limits the tree of a block with so many pairs.
func leavesFor(pairs int, budget bound.Budget) int {
	switch {
	case budget.Nodes > 0 || budget.Work == 0:
		// Each leaf stores a number for each pair.
		const mostNumbers = 20 * mostNodes
		return min(cmp.Or((budget.Nodes+1)/2, mostNodes), max(1, mostNumbers/pairs))
	case pairs <= mostBranched:
		return defaultNodes / 2
	}
	return 1
}

// begin gives a block its root, and a solver whose W starts as S. A block that is too large gets neither.
// Memberships counts each vertex's blocks.
func (s *search) begin(b *block, memberships []int) {
	vertices, pairs := matrix.Renumber(b.pairs)
	if len(vertices) > mostVertices {
		return
	}
	b.observed.Diagonal = lists.Pick(s.diagonal, vertices)
	b.isFixed = lists.Map(vertices, func(i int) bool { return memberships[i] > 1 || s.problem.FreeDiagonal })
	own := s.problem.WithDiagonal(vertices, b.observed.Diagonal, b.isFixed)
	b.rows = fit.NewRowSolver(own, s.threads)
	all := covariance.Range{To: len(vertices)}
	own.Entries().Panel(all, all, b.rows.W.Data)
	for i, entry := range b.observed.Diagonal {
		b.rows.W.Set(i, i, entry)
	}
	b.root = &node{states: make([]state, len(pairs))}
	b.leaves = []*node{b.root}
	for at, e := range pairs {
		b.observed.Edges = append(b.observed.Edges, matrix.Entry{Pair: e, Value: own.At(e.I, e.J)})
		b.rows.Add(matrix.Entry{Pair: e})
		if s.problem.Constraints.IsRequired(b.pairs[at]) {
			b.root.states[at] = in
		}
	}
	b.factor.Threads = s.threads
	b.factor.Analyse(b.observed)
}

func (s *search) eachBlock(visit func(*block)) {
	parallel.For(s.threads, len(s.blocks), func(_, at int) { visit(s.blocks[at]) })
}

// isExact reports whether every block was solved exactly at the last price.
func (s *search) isExact() bool {
	return !slices.ContainsFunc(s.blocks, func(b *block) bool { return !b.isExact })
}

func (s *search) lowerBound(price float64) float64 {
	sum := -price * float64(s.problem.Constraints.MaxEdges)
	for i, entry := range s.diagonal {
		sum += 1 + math.Log(entry) - s.problem.Conjugate(i, i, entry-s.problem.Variance(i))
	}
	for _, b := range s.blocks {
		_, _, gain := b.weakest(price)
		sum -= gain
	}
	return sum
}

// improve returns the incumbent, or the graph of the blocks' weakest leaves if that is allowed and better.
func (s *search) improve(ctx context.Context, best problem.Estimate, price float64) problem.Estimate {
	if !s.isExact() {
		return best
	}
	var graph []matrix.Pair
	for _, b := range s.blocks {
		leaf, _, _ := b.weakest(price)
		for at, e := range b.pairs {
			if leaf.states[at] == in {
				graph = append(graph, e)
			}
		}
	}
	graph = matrix.SortPairs(graph)
	if !s.problem.Constraints.Admits(graph) || slices.Equal(graph, best.Theta.Graph()) {
		return best
	}
	start := s.problem.Unfitted(graph)
	var factor sparse.Factor
	factor.Analyse(start)
	if found, converged := fit.BySelectedInverse(ctx, s.problem, &factor, start, exactGap, math.Inf(1)); converged &&
		found.Objective < best.Objective {
		return found
	}
	return best
}

// evidence also counts the nodes of the trees.
func (s *search) evidence(price float64) (evidence proof.Evidence, nodes int) {
	priced := &proof.PricedBlocks{Price: price, Diagonal: s.diagonal, Blocks: []proof.Block{}}
	for _, b := range s.blocks {
		stated := b.evidence()
		priced.Blocks = append(priced.Blocks, stated)
		nodes += len(stated.Tree)
	}
	return proof.Evidence{PricedBlocks: priced}, nodes
}
