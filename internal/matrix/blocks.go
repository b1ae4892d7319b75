package matrix

import "slices"

// Blocks divides the edges of a graph on n vertices into its 2-connected blocks, by the method of Hopcroft and Tarjan.
// An edge on no cycle is a block by itself. Two blocks share at most one vertex. Each block's edges are sorted.
func Blocks(n int, edges []Pair) (blocks [][]Pair) {
	neighbours := make([][]int, n)
	for _, e := range edges {
		neighbours[e.I] = append(neighbours[e.I], e.J)
		neighbours[e.J] = append(neighbours[e.J], e.I)
	}
	// depth counts from 1 in the depth-first search, and is 0 for a vertex that it has not reached.
	depth := make([]int, n)
	var open []Pair
	// visit returns the least depth that an edge from the vertex or its descendants reaches.
	var visit func(vertex, level int) int
	visit = func(vertex, level int) int {
		depth[vertex] = level
		lowest := level
		for _, next := range neighbours[vertex] {
			switch {
			case depth[next] == 0:
				start := len(open)
				open = append(open, NewPair(vertex, next))
				reached := visit(next, level+1)
				lowest = min(lowest, reached)
				if reached >= level {
					blocks = append(blocks, SortPairs(slices.Clone(open[start:])))
					open = open[:start]
				}
			case depth[next] < level-1: // an ancestor other than the parent
				open = append(open, NewPair(vertex, next))
				lowest = min(lowest, depth[next])
			}
		}
		return lowest
	}
	for vertex := range n {
		if depth[vertex] == 0 {
			visit(vertex, 1)
		}
	}
	return blocks
}

// Renumber returns the vertices of some edges in ascending order, and the edges with each vertex's place in that list.
func Renumber(edges []Pair) (vertices []int, renumbered []Pair) {
	vertices = make([]int, 0, 2*len(edges))
	for _, e := range edges {
		vertices = append(vertices, e.I, e.J)
	}
	slices.Sort(vertices)
	vertices = slices.Clone(slices.Compact(vertices))
	renumbered = make([]Pair, len(edges))
	for at, e := range edges {
		renumbered[at].I, _ = slices.BinarySearch(vertices, e.I)
		renumbered[at].J, _ = slices.BinarySearch(vertices, e.J)
	}
	return vertices, renumbered
}
