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

// Block is a connected part of a Sparse matrix, with its vertices renumbered from 0.
type Block struct {
	Vertices []int // ascending
	Sparse
}

// Blocks splits s into its connected parts, leaving out the vertices that have no edge.
func (s Sparse) Blocks() []Block {
	n := len(s.Diagonal)
	forest := NewForest(n)
	for _, e := range s.Edges {
		forest.Join(e.Pair)
	}
	var blocks []Block
	blockOf, position := make([]int, n), make([]int, n) // blockOf counts from 1
	for i := range n {
		root := forest.Root(i)
		if forest.size[root] == 1 {
			continue
		}
		if blockOf[root] == 0 {
			blocks = append(blocks, Block{})
			blockOf[root] = len(blocks)
		}
		b := &blocks[blockOf[root]-1]
		position[i] = len(b.Vertices)
		b.Vertices, b.Diagonal = append(b.Vertices, i), append(b.Diagonal, s.Diagonal[i])
	}
	for _, e := range s.Edges {
		b := &blocks[blockOf[forest.Root(e.I)]-1]
		b.Edges = append(b.Edges, Entry{Pair{position[e.I], position[e.J]}, e.Value})
	}
	return blocks
}
