package matrix

import "slices"

// Sparse is a symmetric matrix given by its diagonal and some entries above it.
type Sparse struct {
	Diagonal []float64
	Edges    []Entry
}

// Clone returns a copy.
func (s Sparse) Clone() Sparse { return Sparse{slices.Clone(s.Diagonal), slices.Clone(s.Edges)} }

// Graph returns the pairs that have an entry.
func (s Sparse) Graph() []Pair { return PairsOf(s.Edges) }

// Expand writes s into d, which it resizes.
func (s Sparse) Expand(d *Dense) {
	d.Resize(len(s.Diagonal))
	for i, v := range s.Diagonal {
		d.Set(i, i, v)
	}
	for _, e := range s.Edges {
		d.Set(e.I, e.J, e.Value)
	}
}

// Dot returns the sum over all entries of s times d.
func (s Sparse) Dot(d Dense) float64 {
	sum := 0.0
	for i, v := range s.Diagonal {
		sum += v * d.At(i, i)
	}
	for _, e := range s.Edges {
		sum += 2 * e.Value * d.At(e.I, e.J)
	}
	return sum
}

// Component is a connected part of a Sparse matrix, with its vertices renumbered from 0.
type Component struct {
	Vertices []int // ascending
	Sparse
}

// Components splits s into its connected parts, leaving out the vertices that have no edge.
func (s Sparse) Components() []Component {
	n := len(s.Diagonal)
	forest := NewForest(n)
	for _, e := range s.Edges {
		forest.Join(e.Pair)
	}
	var components []Component
	componentOf := make([]int, n) // counts from 1
	position := make([]int, n)
	for i := range n {
		root := forest.Root(i)
		if forest.size[root] == 1 {
			continue
		}
		if componentOf[root] == 0 {
			components = append(components, Component{})
			componentOf[root] = len(components)
		}
		b := &components[componentOf[root]-1]
		position[i] = len(b.Vertices)
		b.Vertices = append(b.Vertices, i)
		b.Diagonal = append(b.Diagonal, s.Diagonal[i])
	}
	for _, e := range s.Edges {
		b := &components[componentOf[forest.Root(e.I)]-1]
		b.Edges = append(b.Edges, Entry{Pair{position[e.I], position[e.J]}, e.Value})
	}
	return components
}

// Find returns the place of a pair among the edges, which must be sorted, and whether it is one of them.
func (s Sparse) Find(pair Pair) (at int, isEdge bool) {
	return slices.BinarySearchFunc(s.Edges, pair, func(e Entry, pair Pair) int { return e.Compare(pair) })
}
