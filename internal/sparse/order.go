package sparse

import (
	"math/bits"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
)

// The ordering is by minimum degree, in passes. A pass eliminates the vertices up to a limit on the degree,
// and the limit grows a little after a pass that eliminated few.
const (
	fewDivisor, growthDivisor = 8, 6
	// Dense arithmetic wins once the least degree passes alwaysSparse plus one in denseDivisor
	// of the vertices that are left.
	alwaysSparse, denseDivisor = 4, 16
	// Adjacency lists are used up to listDegree, in a graph so large that a bit matrix would be slow to clear.
	listDegree, fewestForLists = 10, 1024
)

// Analyse orders the vertices of Θ's graph, and finds where the factor has entries. It does not read Θ's values.
func (f *Factor) Analyse(theta matrix.Sparse) {
	n := len(theta.Diagonal)
	f.order = f.order[:0]
	f.rows = f.rows[:0]
	f.starts = append(f.starts[:0], 0)
	f.position = matrix.Resize(f.position, n)
	f.lists = matrix.Resize(f.lists, n)
	left := make([]int32, n)
	for i := range left {
		left[i] = int32(i)
		f.lists[i] = f.lists[i][:0]
	}
	for _, e := range theta.Edges {
		f.lists[e.I] = append(f.lists[e.I], int32(e.J))
		f.lists[e.J] = append(f.lists[e.J], int32(e.I))
	}
	if n >= fewestForLists {
		left = f.eliminateByLists(left)
	}
	f.order = append(f.order, f.eliminateByBits(left)...)

	for at, i := range f.order {
		f.position[i] = int32(at)
	}
	for at, i := range f.rows {
		f.rows[at] = f.position[i]
	}
	for column := range f.sparseColumns() {
		slices.Sort(f.rows[f.starts[column]:f.starts[column+1]])
	}
}

// inPasses calls take with each remaining vertex and the limit on its degree, for as long as goesOn allows.
// It returns the vertices that were not taken.
func inPasses(left []int32, goesOn func(limit, left int) bool, take func(i int32, limit int) bool) []int32 {
	for limit := 1; len(left) > 0 && goesOn(limit, len(left)); {
		before := len(left)
		left = slices.DeleteFunc(left, func(i int32) bool { return take(i, limit) })
		if fewDivisor*(before-len(left)) <= before {
			limit += 1 + limit/growthDivisor
		}
	}
	return left
}

func (f *Factor) endColumn(vertex int32) {
	f.order = append(f.order, vertex)
	f.starts = append(f.starts, len(f.rows))
}

// eliminateByLists joins the neighbours of each vertex that it takes.
func (f *Factor) eliminateByLists(left []int32) []int32 {
	seenBy := f.position // free until the order is known
	for i := range seenBy {
		seenBy[i] = -1
	}
	lowDegree := func(limit, _ int) bool { return limit <= listDegree }
	return inPasses(left, lowDegree, func(i int32, limit int) bool {
		column := f.lists[i]
		if len(column) > limit {
			return false
		}
		for _, a := range column {
			list := f.lists[a]
			own := slices.Index(list, i)
			list[own] = list[len(list)-1]
			list = list[:len(list)-1]
			seenBy[a] = a
			for _, b := range list {
				seenBy[b] = a
			}
			for _, b := range column {
				if seenBy[b] != a {
					list = append(list, b)
				}
			}
			f.lists[a] = list
		}
		f.rows = append(f.rows, column...)
		f.endColumn(i)
		return true
	})
}

// eliminateByBits does the same with a row of bits for each vertex, and returns the core.
func (f *Factor) eliminateByBits(vertices []int32) (core []int32) {
	words := (len(vertices) + 63) / 64
	adjacent := make([]uint64, len(vertices)*words)
	row := func(a int32) []uint64 { return adjacent[int(a)*words : int(a+1)*words] }
	degrees := make([]int, len(vertices))
	left := make([]int32, len(vertices))
	for a, i := range vertices {
		f.position[i] = int32(a)
		left[a] = int32(a)
	}
	for a, i := range vertices {
		degrees[a] = len(f.lists[i])
		for _, j := range f.lists[i] {
			b := f.position[j]
			row(int32(a))[b/64] |= 1 << (b % 64)
		}
	}
	sparseWins := func(limit, left int) bool { return limit <= alwaysSparse+left/denseDivisor }
	left = inPasses(left, sparseWins, func(v int32, limit int) bool {
		if degrees[v] > limit {
			return false
		}
		column := row(v)
		for w, word := range column {
			for ; word != 0; word &= word - 1 {
				a := int32(64*w + bits.TrailingZeros64(word))
				f.rows = append(f.rows, vertices[a])
				joined := row(a)
				degree := -2 // for a itself and for v
				for at, more := range column {
					joined[at] |= more
					degree += bits.OnesCount64(joined[at])
				}
				joined[a/64] &^= 1 << (a % 64)
				joined[v/64] &^= 1 << (v % 64)
				degrees[a] = degree
			}
		}
		f.endColumn(vertices[v])
		return true
	})
	for _, a := range left {
		core = append(core, vertices[a])
	}
	return core
}
