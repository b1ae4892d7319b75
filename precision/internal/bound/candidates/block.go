package candidates

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// state is what a node of a block's tree has decided about one pair.
type state int8

const (
	free state = iota
	in
	out
)

// block is a 2-connected part of the candidates' graph, with its own tree of dual points. It serves one goroutine.
type block struct {
	// pairs are in the numbers of the whole problem.
	pairs   []matrix.Pair
	relaxer relaxer

	root   *node
	leaves []*node
	// isExact says that the weakest leaf at the last price was a single graph.
	isExact bool
	// mostLeaves limits the tree.
	mostLeaves int
}

// relaxer finds the dual points of one block.
type relaxer interface {
	// relax returns a point for a region. In its relaxation, a free pair's entry of Θ stays 0 until its residual would
	// pay the price of an edge.
	relax(ctx context.Context, region *node, price float64) *point
	// isSpent reports whether further points would take too long for what they add.
	isSpent() bool
	// layout says how the points' entries are to be read.
	layout() proof.Block
}

// part is a block's own problem, in its own numbers.
type part struct {
	*problem.Problem
	// observed has S at the pairs, and the diagonal that the whole bound has counted.
	observed matrix.Sparse
	// isFixed marks the vertices at which every dual point has that diagonal.
	isFixed []bool
}

// threshold is the residual from which a free pair pays the price.
func (p part) threshold(price float64) float64 { return math.Sqrt(price / p.Gamma) }

// pointOf takes a W's numbers as a certificate has them, its entries at the pairs, and its log det.
func (p part) pointOf(numbers, atPairs []float64, logDet float64) *point {
	found := &point{entries: numbers, information: -logDet}
	for i, common := range p.observed.Diagonal {
		found.information += math.Log(common)
		if !p.isFixed[i] {
			found.information += p.Conjugate(i, i, numbers[i]-p.Variance(i)) - p.Conjugate(i, i, common-p.Variance(i))
		}
	}
	for at, e := range p.observed.Edges {
		residual := atPairs[at] - e.Value
		found.conjugates = append(found.conjugates, p.Gamma*residual*residual)
	}
	return found
}

// node is a region of a block's graphs.
type node struct {
	states []state
	// An inner node has the children with and without the pair that it branches on.
	branch        int
	with, without *node
	point         *point
}

// point is a dual point W. It never changes.
type point struct {
	// entries has W's diagonal, and then the rest of what a certificate stores. theta has the relaxation's Θ at each
	// pair.
	entries, theta []float64
	// price is the one that it was solved at, and region the node that it was solved for.
	price  float64
	region *node
	// information is how much less W proves than the block's diagonal alone would.
	// conjugates has what the dual pays for each pair as an edge.
	information float64
	conjugates  []float64
}

// gain is the most that a graph of the region can lower the objective, less the price of its edges.
func (n *node) gain(price float64) float64 {
	gain := n.point.information
	for at, s := range n.states {
		net := n.point.conjugates[at] - price
		if s == in || s == free && net > 0 {
			gain += net
		}
	}
	return gain
}

// edges is the number of edges that the region's relaxation would take at a price, if its entries stayed as they are.
func (n *node) edges(price, gamma float64) (count float64) {
	whole := math.Sqrt(price * gamma) // the size of an entry at which its edge is whole
	for at, s := range n.states {
		switch s {
		case in:
			count++
		case free:
			count += min(1, math.Abs(n.point.theta[at])/whole)
		}
	}
	return count
}

func (n *node) isOneGraph() bool { return !slices.Contains(n.states, free) }

// isSolvedAt reports whether the node's point is the best one for its region at this price.
func (n *node) isSolvedAt(price float64) bool {
	return n.point.region == n && (n.point.price == price || n.isOneGraph())
}

// weakest returns the leaf that bounds the block, which is the one with the largest gain, and its place.
func (b *block) weakest(price float64) (leaf *node, place int, gain float64) {
	gain = math.Inf(-1)
	for at, n := range b.leaves {
		if g := n.gain(price); !(g <= gain) {
			leaf, place, gain = n, at, g
		}
	}
	return leaf, place, gain
}

// refine solves or splits the weakest leaf, until that is a single graph or the limits are reached.
func (b *block) refine(ctx context.Context, price float64) {
	if b.root.point == nil {
		b.solve(ctx, b.root, price)
	}
	b.isExact = false
	for ctx.Err() == nil {
		leaf, place, _ := b.weakest(price)
		switch {
		case !leaf.isSolvedAt(price):
			b.solve(ctx, leaf, price)
		case leaf.isOneGraph() || len(b.leaves) >= b.mostLeaves:
			b.isExact = leaf.isOneGraph()
			return
		default:
			leaf.split()
			b.leaves[place] = leaf.with
			b.leaves = append(b.leaves, leaf.without)
		}
	}
}

// split branches on the free pair with the largest entry. The children start with their parent's point.
func (n *node) split() {
	largest := -1.0
	for at, s := range n.states {
		if size := math.Abs(n.point.theta[at]); s == free && size > largest {
			n.branch, largest = at, size
		}
	}
	child := func(decided state) *node {
		states := slices.Clone(n.states)
		states[n.branch] = decided
		return &node{states: states, point: n.point}
	}
	n.with, n.without = child(in), child(out)
}

// solve gives a leaf the point of its relaxation.
func (b *block) solve(ctx context.Context, leaf *node, price float64) {
	leaf.point = b.relaxer.relax(ctx, leaf, price)
	leaf.point.price, leaf.point.region = price, leaf
}

// evidence states the block with its tree.
func (b *block) evidence() proof.Block {
	stated := b.relaxer.layout()
	stated.Pairs, stated.Entries = constraints.Listed(b.pairs), len(b.root.point.entries)
	b.root.addTo(&stated)
	return stated
}

func (n *node) addTo(stated *proof.Block) {
	if n.with == nil {
		stated.Tree = append(stated.Tree, proof.Leaf)
		stated.Points = append(stated.Points, n.point.entries)
		return
	}
	stated.Tree = append(stated.Tree, n.branch)
	n.with.addTo(stated)
	n.without.addTo(stated)
}
