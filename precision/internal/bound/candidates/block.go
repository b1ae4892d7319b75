package candidates

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/internal/sparse"
	"github.com/thetacut/thetacut/precision/internal/fit"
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
	// pairs are in the numbers of the whole problem. observed has S at them, and the shifted diagonal, in the block's.
	pairs    []matrix.Pair
	observed matrix.Sparse
	// isFixed marks the vertices at which every dual point has that diagonal.
	isFixed []bool
	// rows solves one region after another, each from the W of the last.
	rows   *fit.RowSolver
	factor sparse.Factor

	root   *node
	leaves []*node
	// isExact says that the weakest leaf at the last price was a single graph.
	isExact bool
	// mostLeaves limits the tree, and work is what its relaxations may still spend.
	mostLeaves int
	work       int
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
	// entries has W's diagonal, and then W on the chordal graph of the block's factor. theta has the relaxation's Θ at
	// each pair.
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
		if g := n.gain(price); g > gain {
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

// solve gives a leaf the point of its relaxation. In that, a free pair's entry stays 0 until its residual would pay
// the price of an edge.
func (b *block) solve(ctx context.Context, leaf *node, price float64) {
	// No residual reaches this, in units of a variance.
	const never = 1e6
	thresholds := [...]float64{free: math.Sqrt(price / b.rows.Problem.Gamma), in: 0,
		out: never * slices.Max(b.observed.Diagonal)}
	b.rows.SetThresholds(func(pair matrix.Pair) float64 {
		at, _ := slices.BinarySearchFunc(b.observed.Edges, pair, func(e matrix.Entry, pair matrix.Pair) int {
			return e.Compare(pair)
		})
		return thresholds[leaf.states[at]]
	})
	tolerance, mostSweeps := relaxedTolerance, relaxedSweeps
	if leaf.isOneGraph() {
		tolerance, mostSweeps = exactTolerance, exactSweeps
	}
	deadline := b.rows.Work + (b.work-b.rows.Work)/2
	for sweep := 0; sweep < leastSweeps || sweep < mostSweeps && b.rows.Work < deadline; sweep++ {
		// Under a ridge the only error is ctx's, and W is a dual point wherever the sweeps end.
		if converged, err := b.rows.Refit(ctx, tolerance, 1); converged || err != nil {
			break
		}
	}
	leaf.point = b.point()
	leaf.point.price, leaf.point.region = price, leaf
}

// point rescales the solver's W at the fixed vertices, where it has their diagonal only in the limit.
func (b *block) point() *point {
	w, own := b.rows.W, b.rows.Problem
	diagonal := slices.Clone(b.observed.Diagonal)
	scales := make([]float64, w.N)
	p := &point{}
	for i, common := range b.observed.Diagonal {
		p.information += math.Log(common)
		if !b.isFixed[i] {
			diagonal[i] = w.At(i, i)
			p.information += own.Conjugate(i, i, diagonal[i]-own.Variance(i)) -
				own.Conjugate(i, i, common-own.Variance(i))
		}
		scales[i] = math.Sqrt(diagonal[i] / w.At(i, i))
	}
	p.entries = b.factor.Gather(diagonal, func(i, j int) float64 { return w.At(i, j) * scales[i] * scales[j] })
	b.factor.Scatter(p.entries)
	for _, e := range b.observed.Edges {
		residual := b.factor.At(e.I, e.J) - e.Value
		p.conjugates = append(p.conjugates, b.rows.Problem.Gamma*residual*residual)
	}
	p.theta = lists.Map(b.rows.Theta().Edges, func(e matrix.Entry) float64 { return e.Value })
	logDet, ok := b.factor.CompletionLogDet()
	p.information -= logDet
	if !ok {
		p.information = math.Inf(1)
	}
	return p
}

// evidence states the block with its tree.
func (b *block) evidence() proof.Block {
	stated := proof.Block{Pairs: constraints.Listed(b.pairs), Order: b.factor.Order(), Core: b.factor.CoreSize(),
		Entries: len(b.root.point.entries)}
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
