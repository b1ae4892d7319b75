// Package sparse factors a sparse positive definite matrix, and inverts it where the factor has entries.
//
// The graphs of real tables are far from trees: a tenth to a third of their vertices end up joined to each other.
// So the vertices of low degree are eliminated one by one, and the rest, the core, is left to LAPACK.
package sparse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
)

// Factor is the factorization L·D·Lᵀ. The zero value is ready, and keeps its memory between calls.
type Factor struct {
	// Threads is how many the core may use. The result does not depend on it.
	Threads int

	// order lists the vertices as they are eliminated, the core last, and position is its inverse.
	order, position []int32
	// Sparse column c has entries at the ascending positions rows[starts[c]:starts[c+1]].
	starts []int
	rows   []int32

	// values holds those entries of L·D, pivots holds D, and the core its upper triangle.
	// After Invert they hold the inverse instead.
	values, pivots []float64
	core           matrix.Dense

	lists   [][]int32
	scratch []float64
}

func (f *Factor) sparseColumns() int { return len(f.starts) - 1 }

func (f *Factor) column(c int32) (rows []int32, values []float64) {
	return f.rows[f.starts[c]:f.starts[c+1]], f.values[f.starts[c]:f.starts[c+1]]
}

// CoreSize returns the number of vertices in the dense core, once the graph has been analysed.
func (f *Factor) CoreSize() int { return len(f.order) - f.sparseColumns() }

// Precedes reports whether vertex i is eliminated before j.
func (f *Factor) Precedes(i, j int) bool { return f.position[i] < f.position[j] }

// cell returns where the entry of two vertices is kept. They must be equal, or joined in the factor.
func (f *Factor) cell(i, j int) *float64 {
	a, b := min(f.position[i], f.position[j]), max(f.position[i], f.position[j])
	first := int32(f.sparseColumns())
	switch {
	case a >= first:
		return &f.core.Row(int(a - first))[b-first]
	case a == b:
		return &f.pivots[a]
	}
	rows, values := f.column(a)
	at, _ := slices.BinarySearch(rows, b)
	return &values[at]
}

// LogDet analyses Θ and factors it.
func (f *Factor) LogDet(theta matrix.Sparse) (float64, bool) {
	f.Analyse(theta)
	return f.Factorize(theta)
}

// Factorize returns log det Θ, and false if Θ is not positive definite. Θ must have the graph that was analysed.
func (f *Factor) Factorize(theta matrix.Sparse) (logDet float64, ok bool) {
	f.values = matrix.Resize(f.values, len(f.rows))
	f.pivots = matrix.Resize(f.pivots, f.sparseColumns())
	f.core.Resize(f.CoreSize())
	clear(f.values)
	for i, t := range theta.Diagonal {
		*f.cell(i, i) = t
	}
	for _, e := range theta.Edges {
		*f.cell(e.I, e.J) = e.Value
	}
	for c := range f.pivots {
		if !(f.pivots[c] > 0) {
			return 0, false
		}
		logDet += math.Log(f.pivots[c])
		f.eliminate(int32(c))
	}
	rest, ok := lapack.CholeskyByPanels(f.core, f.Threads)
	return logDet + rest, ok
}

// eliminate replaces what follows column c by its Schur complement.
func (f *Factor) eliminate(c int32) {
	first := int32(f.sparseColumns())
	rows, values := f.column(c)
	for x, a := range rows {
		ratio := values[x] / f.pivots[c]
		if a >= first {
			target := f.core.Row(int(a - first))
			for y, b := range rows[x:] {
				target[b-first] -= ratio * values[x+y]
			}
			continue
		}
		// Column a has an entry wherever the rest of column c does.
		f.pivots[a] -= ratio * values[x]
		targetRows, target := f.column(a)
		at := 0
		for y := x + 1; y < len(rows); y++ {
			for targetRows[at] != rows[y] {
				at++
			}
			target[at] -= ratio * values[y]
		}
	}
}

// Draw returns samples of N(0, Θ⁻¹) after Factorize: `count` for each vertex, one vertex after another.
// Noise fills a slice with independent numbers of mean 0 and variance 1.
func (f *Factor) Draw(count int, noise func([]float64)) []float64 {
	samples := make([]float64, len(f.order)*count)
	of := func(position int32) []float64 { return samples[int(f.order[position])*count:][:count] }
	first := int32(f.sparseColumns())
	if f.core.N > 0 {
		core := make([]float64, f.core.N*count)
		noise(core)
		lapack.SolveUpper(f.core, core, count)
		for at := range int32(f.core.N) {
			copy(of(first+at), core[int(at)*count:])
		}
	}
	for c := first - 1; c >= 0; c-- {
		own := of(c)
		noise(own)
		floats.Scale(1/math.Sqrt(f.pivots[c]), own)
		rows, values := f.column(c)
		for x, a := range rows {
			floats.AddScaled(own, -values[x]/f.pivots[c], of(a))
		}
	}
	return samples
}

// Invert replaces the factor by the entries of Θ⁻¹ in the same places, by Takahashi's recurrence.
// Those cover a chordal embedding of Θ's graph.
func (f *Factor) Invert() {
	lapack.InvertFactor(f.core, f.Threads)
	for c := int32(f.sparseColumns()) - 1; c >= 0; c-- {
		_, values := f.column(c)
		product := f.timesInverse(c)
		inverse := 1 / f.pivots[c]
		diagonal := inverse
		for x, v := range values {
			values[x] = -product[x] * inverse
			diagonal -= v * inverse * values[x]
		}
		f.pivots[c] = diagonal
	}
}

// timesInverse multiplies column c by Θ⁻¹ among its rows, which is known by then.
func (f *Factor) timesInverse(c int32) []float64 {
	first := int32(f.sparseColumns())
	rows, values := f.column(c)
	f.scratch = matrix.Resize(f.scratch, len(rows))
	product := f.scratch
	clear(product)
	for x, a := range rows {
		if a >= first {
			source := f.core.Row(int(a - first))
			product[x] += source[a-first] * values[x]
			for y := x + 1; y < len(rows); y++ {
				w := source[rows[y]-first]
				product[x] += w * values[y]
				product[y] += w * values[x]
			}
			continue
		}
		product[x] += f.pivots[a] * values[x]
		sourceRows, source := f.column(a)
		at := 0
		for y := x + 1; y < len(rows); y++ {
			for sourceRows[at] != rows[y] {
				at++
			}
			product[x] += source[at] * values[y]
			product[y] += source[at] * values[x]
		}
	}
	return product
}

// At returns an entry of Θ⁻¹ after Invert, or of the stored matrix after Scatter. It has the diagonal, the edges,
// and each pair of a vertex's later neighbours.
func (f *Factor) At(i, j int) float64 { return *f.cell(i, j) }
