package fit

import (
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
)

// Neighbour is one row's view of an edge.
type Neighbour struct {
	To    int
	Theta float64
	// Threshold is the size that the residual must pass before the entry leaves zero, as in the lasso.
	Threshold float64
	// observed is S at the edge. Only a RowSolver fills it in.
	observed float64
}

// Adjacency is a sparse Θ by rows, on a graph that may change. Each row has its own view of an edge.
type Adjacency struct {
	Neighbours [][]Neighbour
	Diagonal   []float64
	edges      int
}

// Edges returns the number of edges.
func (g *Adjacency) Edges() int { return g.edges }

// Neighbour returns row i's view of its edge to j, or nil.
func (g *Adjacency) Neighbour(i, j int) *Neighbour {
	for at := range g.Neighbours[i] {
		if g.Neighbours[i][at].To == j {
			return &g.Neighbours[i][at]
		}
	}
	return nil
}

// Add adds a new edge, with a first guess at its entry.
func (g *Adjacency) Add(e matrix.Entry) {
	g.Neighbours[e.I] = append(g.Neighbours[e.I], Neighbour{To: e.J, Theta: e.Value})
	g.Neighbours[e.J] = append(g.Neighbours[e.J], Neighbour{To: e.I, Theta: e.Value})
	g.edges++
}

// Drop removes an edge.
func (g *Adjacency) Drop(e matrix.Pair) {
	g.Neighbours[e.I] = slices.DeleteFunc(g.Neighbours[e.I], func(l Neighbour) bool { return l.To == e.J })
	g.Neighbours[e.J] = slices.DeleteFunc(g.Neighbours[e.J], func(l Neighbour) bool { return l.To == e.I })
	g.edges--
}

// Theta returns Θ with its edges sorted. The two rows of an edge agree only in the limit, so it takes their mean.
func (g *Adjacency) Theta() matrix.Sparse {
	theta := matrix.Sparse{Diagonal: slices.Clone(g.Diagonal), Edges: make([]matrix.Entry, g.edges)}
	// This is a counting sort: next[i] is the next free place among the edges whose smaller end is i.
	next := make([]int, len(g.Neighbours)+1)
	for i, neighbours := range g.Neighbours {
		next[i+1] = next[i]
		for _, l := range neighbours {
			if l.To > i {
				next[i+1]++
			}
		}
	}
	for j, neighbours := range g.Neighbours {
		for _, l := range neighbours {
			if i := l.To; i < j {
				theta.Edges[next[i]] = matrix.Entry{Pair: matrix.Pair{I: i, J: j},
					Value: (l.Theta + g.Neighbour(i, j).Theta) / 2}
				next[i]++
			}
		}
	}
	return theta
}

// ChangeGraph calls add and drop so as to turn one graph into another. The edges of both must be sorted.
func ChangeGraph(from, to []matrix.Entry, add func(matrix.Entry), drop func(matrix.Pair)) {
	for _, have := range from {
		for len(to) > 0 && to[0].Compare(have.Pair) < 0 {
			add(to[0])
			to = to[1:]
		}
		if len(to) > 0 && to[0].Pair == have.Pair {
			to = to[1:]
		} else {
			drop(have.Pair)
		}
	}
	for _, e := range to {
		add(e)
	}
}
