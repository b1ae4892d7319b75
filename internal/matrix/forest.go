package matrix

// Forest tracks which vertices a growing set of edges connects.
type Forest struct{ parent, size []int }

// NewForest returns n unconnected vertices.
func NewForest(n int) Forest {
	f := Forest{make([]int, n), make([]int, n)}
	for i := range n {
		f.parent[i], f.size[i] = i, 1
	}
	return f
}

// Root returns a vertex that stands for all those connected to i.
func (f Forest) Root(i int) int {
	for f.parent[i] != i {
		f.parent[i] = f.parent[f.parent[i]]
		i = f.parent[i]
	}
	return i
}

// Join connects the ends of p, and reports whether they were apart.
func (f Forest) Join(p Pair) bool {
	a := f.Root(p.I)
	b := f.Root(p.J)
	if a == b {
		return false
	}
	if f.size[a] < f.size[b] {
		a, b = b, a
	}
	f.parent[b] = a
	f.size[a] += f.size[b]
	return true
}

// HeaviestTree returns a maximum spanning tree of the complete graph on n vertices, by Prim's rule.
func HeaviestTree(n int, weight func(i, j int) float64) []Entry {
	var tree []Entry
	outside := make([]int, 0, n)
	nearest := make([]Entry, n)
	for j := 1; j < n; j++ {
		outside = append(outside, j)
		nearest[j] = Entry{Pair{0, j}, weight(0, j)}
	}
	for len(outside) > 0 {
		best := 0
		for at, j := range outside {
			if nearest[j].Value > nearest[outside[best]].Value {
				best = at
			}
		}
		i := outside[best]
		tree = append(tree, nearest[i])
		outside = append(outside[:best], outside[best+1:]...)
		for _, j := range outside {
			if w := weight(i, j); w > nearest[j].Value {
				nearest[j] = Entry{NewPair(i, j), w}
			}
		}
	}
	return tree
}
