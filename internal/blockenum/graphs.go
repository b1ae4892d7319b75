package blockenum

import (
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
)

func (c *enumeration) connect(graph []matrix.Pair) matrix.Forest {
	c.spend(forestWork(c.r.N))
	forest := matrix.NewForest(c.r.N)
	for _, e := range graph {
		forest.Join(e)
	}
	return forest
}

// combine fills up a graph of blocks with bridges, and then adds each later block to it. Those are sorted by size.
func (c *enumeration) combine(graph []matrix.Pair, gain, excess float64, later []block) {
	c.fill(graph, gain, c.pairs)
	for at, b := range later {
		room := c.Edges - len(graph) - len(b.edges)
		if room < 0 || !c.spend(itemWork) {
			return
		}
		if c.base+excess+b.excess+c.spare[room] > c.Threshold && c.staysApart(graph, b) {
			c.combine(slices.Concat(graph, b.edges), gain+b.gain, excess+b.excess, later[at+1:])
		}
	}
}

// staysApart reports whether a block would close no cycle through the graph.
func (c *enumeration) staysApart(graph []matrix.Pair, b block) bool {
	forest := c.connect(graph)
	return !slices.ContainsFunc(b.vertices[1:], func(v int) bool {
		return !forest.Join(matrix.NewPair(b.vertices[0], v))
	})
}

// fill adds bridges in every way that passes the threshold.
// It branches on each candidate, and prunes by the greedy choice, which is optimal.
func (c *enumeration) fill(graph []matrix.Pair, gain float64, candidates []matrix.Entry) {
	for c.err == nil {
		forest := c.connect(graph)
		best := gain
		first := -1
		for at, size := 0, len(graph); at < len(candidates) && size < c.Edges && c.spend(itemWork); at++ {
			if forest.Join(candidates[at].Pair) {
				best += candidates[at].Value
				size++
				if first < 0 {
					first = at
				}
			}
		}
		if best <= c.Threshold || c.err != nil {
			return
		}
		if first < 0 {
			c.report(graph, gain)
			return
		}
		c.fill(append(slices.Clip(graph), candidates[first].Pair), gain+candidates[first].Value, candidates[first+1:])
		candidates = candidates[first+1:]
	}
}

func (c *enumeration) report(graph []matrix.Pair, gain float64) {
	var original []matrix.Pair
	for _, e := range graph {
		original = append(original, matrix.NewPair(c.order[e.I], c.order[e.J]))
	}
	if c.spend(graphWork) {
		c.err = c.Found(matrix.SortPairs(original), gain)
	}
}
