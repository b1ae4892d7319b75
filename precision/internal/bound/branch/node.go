package branch

import (
	"slices"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound/relax"
)

// node is a step of the certificate with its place in the tree. It stores only what it changes,
// so the tree takes no more memory than its certificate.
type node struct {
	step      proof.Node
	parent    *node
	children  []*node
	hasEdge   bool // whether it has the edge that its parent branched on
	number    int
	bound     float64
	threshold float64
}

// region replays the path from the root.
func (n *node) region(allowed *constraints.Set, free matrix.PairSet) relax.Region {
	if n.parent == nil {
		return relax.Region{In: slices.Clone(allowed.Required), Free: free}
	}
	region := n.parent.region(allowed, free)
	region.Fix(&n.parent.step)
	if branch := n.parent.step.Branch; branch != nil {
		e := matrix.Pair{I: branch[0], J: branch[1]}
		region.Free.Remove(e)
		if n.hasEdge {
			region.In = append(region.In, e)
		}
	}
	return region
}

// start returns the nearest ancestor's solution.
func (n *node) start() relax.Start {
	for a := n.parent; a != nil; a = a.parent {
		if a.step.Point != nil {
			return relax.Start{Point: a.step.Point, Threshold: a.threshold}
		}
	}
	return relax.Start{}
}

// bytes estimates the memory that the node holds.
func (n *node) bytes() int {
	const nodeBytes, pairBytes, vertexBytes, edgeBytes, floatBytes = 300, 16, 16, 24, 8
	s := &n.step
	size := nodeBytes + pairBytes*(len(s.FixIn)+len(s.FixOut))
	if s.Keep != nil {
		size += pairBytes * len(*s.Keep)
	}
	if s.Point != nil {
		size += vertexBytes*len(s.Point.Diagonal) + edgeBytes*len(s.Point.Edges)
	}
	if s.Multipliers != nil {
		size += floatBytes * len(s.Multipliers.Degree)
	}
	return size
}

// pruneFrom makes a leaf of each node below this one whose parent already gave it the bound.
func (n *node) pruneFrom(bound float64) {
	for _, child := range n.children {
		if child.bound >= bound {
			*child = node{}
		}
		child.pruneFrom(bound)
	}
}

// count returns the number of nodes in the subtree.
func (n *node) count() int {
	count := 1
	for _, child := range n.children {
		count += child.count()
	}
	return count
}

// flatten lists the subtree in the certificate's order.
func (n *node) flatten(steps []proof.Node) []proof.Node {
	steps = append(steps, n.step)
	for _, child := range n.children {
		steps = child.flatten(steps)
	}
	return steps
}

// queue is a heap of open nodes: the lowest bound first and, among equals, the newest.
type queue []*node

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q queue) Less(i, j int) bool {
	return q[i].bound < q[j].bound || q[i].bound == q[j].bound && q[i].number > q[j].number
}
func (q *queue) Push(n any) { *q = append(*q, n.(*node)) }
func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
