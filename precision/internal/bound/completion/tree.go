package completion

import (
	"cmp"
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/internal/proof"
)

// node is a set of graphs with the best base matrix for it.
// Fixing an edge in shrinks the budget that must be corrected, and fixing a strong edge out frees W to leave S there.
type node struct {
	region
	iterate
	base     *proof.BaseMatrix
	point    *proof.Point // replaces base if the node has only one graph
	bound    float64
	branch   matrix.Pair
	children []*node
}

// grow splits the weakest leaves until the cutoff, the work or the size is reached, or splitting has stopped paying.
// It returns the leaves' least bound.
func (s *searcher) grow(root *node, earlierBound float64) float64 {
	leaves := []*node{root}
	checked, boundThen := firstCheck, root.bound
	most := 1 + mostTreeBytes/(8*len(root.base.W.Data))
	if s.Nodes > 0 {
		most = min(most, 1+(s.Nodes-1)/2)
	}
	for s.spent < s.Work && s.ctx.Err() == nil && len(leaves) < most {
		weakest := leaves[0]
		if weakest.bound >= s.cutoff() || weakest.free.Len() == 0 {
			break
		}
		if len(leaves) >= 2*checked {
			if !s.splittingPays(weakest.bound, weakest.bound-boundThen, earlierBound) {
				break
			}
			checked, boundThen = len(leaves), weakest.bound
		}
		width := 1
		for width < min(widestRound, len(leaves)/leavesPerSplit, most-len(leaves)) &&
			leaves[width].bound < s.cutoff() && leaves[width].free.Len() > 0 {
			width++
		}
		leaves = append(s.split(leaves[:width]), leaves[width:]...)
		slices.SortStableFunc(leaves, func(a, b *node) int { return cmp.Compare(a.bound, b.bound) })
	}
	return leaves[0].bound
}

// splittingPays reports whether to go on, given the bound's rise over the last doubling of the leaves.
// The next doubling will bring about as much.
func (s *searcher) splittingPays(bound, rise, earlierBound float64) bool {
	gap := s.cutoff() - bound
	if !s.Timed && s.IsOutOfReach(gap, rise, s.spent) && rise < leastOfGain*(s.EmptyObjective()-bound) {
		return false
	}
	share := earlyShare
	if s.spent > s.Work/earlyWorkDivisor {
		share = lateShare
	}
	return !(rise < share*gap || bound+doublingsLeft*rise < earlierBound)
}

// split branches on each parent's strongest free pair, and returns the children.
func (s *searcher) split(parents []*node) (children []*node) {
	for _, parent := range parents {
		parent.branch = parent.strongest()
		for _, in := range [][]matrix.Pair{append(slices.Clip(parent.in), parent.branch), parent.in} {
			free := parent.free.Clone()
			free.Remove(parent.branch)
			parent.children = append(parent.children, &node{region: newRegion(s.Problem, in, free)})
		}
		children = append(children, parent.children...)
	}
	work := make([]int, len(children))
	parallel.For(s.Threads, len(children), func(_, item int) { work[item] = s.bound(children[item], parents[item/2]) })
	for item, child := range children {
		s.spent += work[item]
		if child.free.Len() == 0 {
			var bound float64
			child.point, bound = s.fitter.FitAndBound(matrix.SortPairs(slices.Clone(child.in)))
			child.bound = max(child.bound, bound)
		}
	}
	for _, parent := range parents {
		parent.iterate = iterate{}
	}
	return children
}

// bound gives a child its own base matrix. If that is no better than its parent's, it keeps the parent's bound.
func (s *searcher) bound(child, parent *node) (work int) {
	if child.free.Len() == 0 {
		child.bound = parent.bound
		const stepsToFit = 10
		return stepsToFit * stepWork(s.S.N)
	}
	start := parent.iterate
	start.tau = max(leastTau, start.tau*math.Sqrt(child.radius/parent.radius))
	child.base, child.iterate, work = solve(s.ctx, s.Problem, child.region, start, nodeSteps)
	child.bound = boundAlone(s.Problem, child.base, child.region)
	if !(child.bound > parent.bound) {
		child.base, child.bound = nil, parent.bound
	}
	return work + stepWork(s.S.N)
}

// strongest returns the free pair with the largest squared partial correlation under W.
func (n *node) strongest() (best matrix.Pair) {
	most := -1.0
	inverse := n.w.Clone()
	_, ok := lapack.Invert(inverse)
	for e := range n.free.All() {
		strength := 0.0
		if ok {
			strength = square(inverse.At(e.I, e.J)) / (inverse.At(e.I, e.I) * inverse.At(e.J, e.J))
		}
		if !(strength <= most) {
			best, most = e, strength
		}
	}
	return best
}

// flatten lists a subtree in the certificate's order, as far as it is needed to prove the bound.
func (n *node) flatten(steps []proof.Node, bound float64) []proof.Node {
	if n.bound >= bound {
		return append(steps, proof.Node{Point: n.point, BaseMatrix: n.base})
	}
	steps = append(steps, proof.Node{Branch: &[2]int{n.branch.I, n.branch.J}})
	for _, child := range n.children {
		steps = child.flatten(steps, bound)
	}
	return steps
}
