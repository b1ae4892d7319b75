// Package candidates bounds a problem under a ridge in which only a sparse set of pairs may be edges.
//
// Give every edge a price in place of the budget, and fix the dual point's diagonal where blocks meet.
// The bound then is a sum over the 2-connected blocks of the candidates' graph.
// A small block is solved exactly by branch and bound, and a large one keeps its continuous relaxation.
// Only a block of up to 200 vertices needs a dense matrix.
package candidates

import (
	"cmp"
	"context"
	"math"
	"slices"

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
type Bound struct {
	// NeverDense gives every block a sparse factor in place of a dense matrix, as if all were large.
	NeverDense bool
}

// Applies needs a list of candidates and a ridge.
func (Bound) Applies(s bound.Shape) bool { return s.Candidates && s.Ridge }

// Memory allows for several candidates for each variable, for a dense W, and for a sparse factor with its copies.
func (Bound) Memory(s bound.Shape, _ bound.Budget) float64 {
	// On a whole array of a real cohort, the factor has rows for three tenths of the variables.
	const bytesPerVariable, matrices = 3000, 2
	dense := bound.Shape{Variables: min(mostDense, s.Variables)}
	return bytesPerVariable*float64(s.Variables) + dense.Matrices(matrices)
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
func (b Bound) Prove(ctx context.Context, p *problem.Problem, incumbent bound.Incumbent,
	budget bound.Budget) (bound.Outcome, error) {
	outcome := bound.Outcome{Best: incumbent.Best}
	price := 0.0
	for range mostPasses {
		start := outcome.Best
		s := b.newSearch(p, start.Theta, budget)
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
		if isSettled || round == mostRounds || s.isSpent() || best.LowerBound >= budget.Cutoff(incumbent.Objective) ||
			ctx.Err() != nil {
			return incumbent, best
		}
		price = next
	}
}

// newSearch takes the diagonal from the incumbent.
func (b Bound) newSearch(p *problem.Problem, theta matrix.Sparse, budget bound.Budget) *search {
	s := &search{problem: p, diagonal: make([]float64, len(theta.Diagonal)), threads: budget.Threads}
	for i, t := range theta.Diagonal {
		s.diagonal[i] = p.Variance(i) + p.Ridge(i, i)*t
	}
	memberships := make([]int, len(s.diagonal))
	for _, pairs := range matrix.Blocks(len(s.diagonal), p.Constraints.AllowedCandidates()) {
		root := &node{states: lists.Map(pairs, func(e matrix.Pair) state {
			if p.Constraints.IsRequired(e) {
				return in
			}
			return free
		})}
		s.blocks = append(s.blocks, &block{pairs: pairs, root: root, leaves: []*node{root}, mostLeaves: 1})
		vertices, _ := matrix.Renumber(pairs)
		for _, i := range vertices {
			memberships[i]++
		}
	}
	// The largest come first, so that they do not leave the other threads waiting.
	slices.SortStableFunc(s.blocks, func(a, b *block) int { return len(b.pairs) - len(a.pairs) })
	s.eachBlock(func(own *block) {
		part := s.partOf(own.pairs, memberships)
		if b.NeverDense || len(part.isFixed) > mostDense {
			own.relaxer = newTriangular(part, passesFor(len(own.pairs), budget), s.threads)
			return
		}
		own.relaxer = newSweeper(part, cmp.Or(budget.Work, math.MaxInt), s.threads)
		own.mostLeaves = leavesFor(len(own.pairs), budget)
	})
	return s
}

// passesFor limits the passes over the sparse factor of a block with so many pairs.
func passesFor(pairs int, budget bound.Budget) int {
	if budget.Work == 0 {
		return mostFactorPasses
	}
	return max(fewestFactorPasses, min(mostFactorPasses, budget.Work/passWorkPerPair/pairs))
}

// leavesFor limits the tree of a block with so many pairs.
func leavesFor(pairs int, budget bound.Budget) int {
	switch {
	case budget.Nodes > 0 || budget.Work == 0:
		return min(cmp.Or((budget.Nodes+1)/2, mostLiftedLeaves), max(1, mostPairsInLeaves/pairs))
	case pairs <= mostBranched:
		return defaultLeaves
	}
	return 1
}

// partOf returns the problem of a block's pairs. Memberships counts each vertex's blocks.
func (s *search) partOf(pairs []matrix.Pair, memberships []int) (own part) {
	vertices, renumbered := matrix.Renumber(pairs)
	own.observed.Diagonal = lists.Pick(s.diagonal, vertices)
	own.isFixed = lists.Map(vertices, func(i int) bool { return memberships[i] > 1 || s.problem.FreeDiagonal })
	own.Problem = s.problem.WithDiagonal(vertices, own.observed.Diagonal, own.isFixed)
	own.observed.Edges = lists.Map(renumbered, func(e matrix.Pair) matrix.Entry {
		return matrix.Entry{Pair: e, Value: own.At(e.I, e.J)}
	})
	return own
}

func (s *search) eachBlock(visit func(*block)) {
	parallel.For(s.threads, len(s.blocks), func(_, at int) { visit(s.blocks[at]) })
}

// isSpent reports whether the largest block has had its share of work.
func (s *search) isSpent() bool { return len(s.blocks) > 0 && s.blocks[0].relaxer.isSpent() }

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
