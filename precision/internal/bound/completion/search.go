// Package completion bounds the objective under a weak regularizer or none, by dual completion.
//
// A base matrix W near S, with W ⪰ diag(l), becomes a dual point of the paper's Theorem 3 for any one graph once it is
// corrected to S on that graph's edges. What that costs can be bounded for all graphs at once. This package searches
// for good base matrices, by ADMM. "Dual completion" in docs/bounds.md has the proofs, and the symbols W, l, τ and κ.
package completion

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/bound/correction"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// searcher looks for base matrices within a budget.
type searcher struct {
	*problem.Problem
	bound.Budget
	ctx    context.Context
	fitter *bound.Fitter
	// theta is the graph that the search began with, which sets the scale of the first lower bound on W.
	theta matrix.Sparse
	root  region
	spent int
	// earlierBound is the best bound of the earlier arguments, or -Inf.
	earlierBound float64
}

// cutoff is the bound that is enough.
func (s *searcher) cutoff() float64 { return s.Cutoff(s.fitter.Best.Objective) }

// Search is Bound.Prove without the test of whether it is worthwhile.
func Search(ctx context.Context, p *problem.Problem, incumbent bound.Incumbent, budget bound.Budget) bound.Outcome {
	s := &searcher{Problem: p, Budget: budget, ctx: ctx, fitter: bound.NewFitter(ctx, p, incumbent),
		theta: incumbent.Best.Theta, earlierBound: math.Inf(-1)}
	if p.Constraints.MaxEdges > bound.FewEdges { // with fewer edges, a tree can overtake a far better bound
		s.earlierBound = incumbent.LowerBound
	}
	s.root = newRegion(p, p.Constraints.Required, p.Constraints.Free())
	s.root.free = p.Constraints.Free() // outside the tree, the verifier does not narrow them
	claims := s.search()
	return bound.Outcome{Best: s.fitter.Best, Claims: claims}
}

func (s *searcher) search() (claims []bound.Claim) {
	cases := s.newPool()
	if len(cases.cores) == 0 {
		return nil
	}
	if len(cases.cores) < fewCases {
		quick := s.newPool()
		quick.try([]int{len(quick.cores) - 1}, warmSteps)
		claims = quick.claims()
		if quick.bound() >= s.cutoff() || claims != nil && s.spent >= s.Work {
			return claims
		}
	}
	if !cases.open() || s.isFarBehind(cases.bound(), s.earlierBound) {
		return claims
	}
	cases.refine(s.Work / firstWorkDivisor)
	others := s.correctEveryEdge(cases.candidates[0], max(s.earlierBound, cases.bound()))
	if len(others) == 0 || others[len(others)-1].LowerBound < cases.bound()+leadShare*(s.cutoff()-cases.bound()) {
		cases.refine(s.Work)
	}
	return slices.Concat(claims, others, cases.claims())
}

func newClaim(kind proof.Kind, lowerBound float64, evidence proof.Evidence) bound.Claim {
	return bound.Claim{LowerBound: lowerBound, Kind: kind, Evidence: evidence, Unrounded: true,
		Nodes: len(evidence.Tree)}
}

// isFarBehind reports whether a bound is so far below an earlier one that refining it cannot catch up.
func (s *searcher) isFarBehind(bound, earlierBound float64) bool {
	return s.cutoff()-bound > hopelessGapRatio*(s.cutoff()-earlierBound)
}

// treeMayOvertake reports whether branching could lift a root's bound above an earlier one.
func (s *searcher) treeMayOvertake(root, earlierBound float64) bool {
	return root+(s.cutoff()-root)*bound.SettledEdges/float64(s.root.budget) > earlierBound
}

// correctEveryEdge starts from the base matrix for the densest graphs,
// and branches if that may overtake the earlier bound.
func (s *searcher) correctEveryEdge(densest *candidate, earlierBound float64) (claims []bound.Claim) {
	first := boundAlone(s.Problem, densest.base, s.root)
	if earlierBound >= s.cutoff() || math.IsInf(first, -1) || s.isFarBehind(first, earlierBound) {
		return nil
	}
	root := &node{region: newRegion(s.Problem, s.Constraints.Required, s.Constraints.Free()), iterate: densest.iterate,
		base: densest.base, bound: first}
	base, converged, work := solve(s.ctx, s.Problem, s.root, densest.iterate, warmSteps)
	if bound := boundAlone(s.Problem, base, s.root); bound > first {
		root.base = base
		root.iterate = converged
		root.bound = bound
	}
	s.spent += work
	claims = append(claims, newClaim(proof.SingleCompletion, root.bound,
		proof.Evidence{BaseMatrices: []proof.BaseMatrix{*root.base}}))
	if !s.treeMayOvertake(root.bound, earlierBound) {
		return claims
	}
	if lowerBound := s.grow(root, earlierBound); lowerBound > root.bound {
		tree := root.flatten(nil, min(lowerBound, s.cutoff()))
		claims = append(claims, newClaim(proof.CompletionTree, lowerBound, proof.Evidence{Tree: tree}))
	}
	return claims
}

// newRegion drops the free pairs that the constraints bar, as the verifier does at each node.
func newRegion(p *problem.Problem, in []matrix.Pair, free matrix.PairSet) region {
	p.Constraints.Narrow(in, free)
	budget := p.Constraints.MaxEdges - len(in)
	return region{in, free, budget, correction.Radius(budget, slices.Max(p.Constraints.MostDegree))}
}
