// Package covariance hides whether a covariance matrix is held whole, or only as the samples behind it.
// Code that reads it by panels needs no p×p matrix. The solver and the verifier share it.
package covariance

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
)

// Range is the variables From to To-1.
type Range struct{ From, To int }

// Len returns the number of variables.
func (r Range) Len() int { return r.To - r.From }

// Matrix is a covariance S. It is read a panel at a time, since one entry of Samples costs a dot product.
type Matrix interface {
	// Dim returns the number of variables, p.
	Dim() int
	// Panel writes S at the rows and columns into dst, row by row.
	Panel(rows, columns Range, dst []float64)
	// At returns one entry. It is for the few pairs of a graph, never for a scan.
	At(i, j int) float64
	// Variances returns the diagonal.
	Variances() []float64
	// Expand returns all of S, which the caller must not change. The result does not depend on the threads.
	Expand(threads int) matrix.Dense
}

// Dense is a covariance that is held whole.
type Dense struct{ S matrix.Dense }

// Dim implements Matrix.
func (d Dense) Dim() int { return d.S.N }

// Panel implements Matrix.
func (d Dense) Panel(rows, columns Range, dst []float64) {
	for at := range rows.Len() {
		copy(dst[at*columns.Len():], d.S.Row(rows.From + at)[columns.From:columns.To])
	}
}

// At implements Matrix.
func (d Dense) At(i, j int) float64 { return d.S.At(i, j) }

// Variances implements Matrix.
func (d Dense) Variances() []float64 {
	variances := make([]float64, d.S.N)
	for i := range variances {
		variances[i] = d.S.At(i, i)
	}
	return variances
}

// Expand implements Matrix.
func (d Dense) Expand(int) matrix.Dense { return d.S }

// Samples is the covariance X·Xᵀ/N. An entry may differ in its last digits between one way of reading it and another.
type Samples struct {
	// X holds one variable after another, each with N centred values.
	X []float64
	N int
}

// Dim implements Matrix.
func (s Samples) Dim() int { return len(s.X) / s.N }

// Values returns the samples of some variables.
func (s Samples) Values(variables Range) []float64 { return s.X[variables.From*s.N : variables.To*s.N] }

// Panel implements Matrix.
func (s Samples) Panel(rows, columns Range, dst []float64) {
	lapack.Products(1/float64(s.N), s.Values(rows), s.Values(columns), s.N, dst)
}

// At implements Matrix. It adds in one fixed order, so an entry does not depend on where the samples lie in memory.
func (s Samples) At(i, j int) float64 {
	x, y := s.Values(Range{i, i + 1}), s.Values(Range{j, j + 1})
	// Four sums keep the processor from waiting for each addition.
	var a, b, c, d float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		a += x[0] * y[0]
		b += x[1] * y[1]
		c += x[2] * y[2]
		d += x[3] * y[3]
	}
	for at, v := range x {
		a += v * y[at]
	}
	return ((a + b) + (c + d)) / float64(s.N)
}

// Variances implements Matrix.
func (s Samples) Variances() []float64 {
	variances := make([]float64, s.Dim())
	for i := range variances {
		variances[i] = s.At(i, i)
	}
	return variances
}

// Expand implements Matrix.
func (s Samples) Expand(threads int) matrix.Dense {
	return lapack.Gram(1/float64(s.N), s.X, s.N, threads)
}

// Combine returns, for each sample, the weighted sum of its variables.
func (s Samples) Combine(weights []float64) []float64 {
	sums := make([]float64, s.N)
	for i, weight := range weights {
		floats.AddScaled(sums, weight, s.Values(Range{i, i + 1}))
	}
	return sums
}

// SquaredNorm returns the sum of Sᵢⱼ² over all entries. If the samples are fewer than the variables, it comes from
// their products with each other.
func (s Samples) SquaredNorm() float64 {
	if s.N > s.Dim() {
		_, square := Norms(s)
		return square
	}
	products := matrix.NewDense(s.N)
	lapack.AddOuterProducts(products, 1/float64(s.N), s.X)
	return floats.Dot(products.Data, products.Data)
}

// Dot returns ⟨S,Θ⟩.
func Dot(s Matrix, theta matrix.Sparse) float64 {
	if dense, ok := s.(Dense); ok {
		return theta.Dot(dense.S)
	}
	sum := 0.0
	for i, t := range theta.Diagonal {
		sum += t * s.At(i, i)
	}
	for _, e := range theta.Edges {
		sum += 2 * e.Value * s.At(e.I, e.J)
	}
	return sum
}

// Correlations returns that of each pair in S + LLᵀ, given the columns of L.
func Correlations(s Matrix, loadings [][]float64, pairs [][2]int) []float64 {
	at := func(i, j int) float64 {
		sum := s.At(i, j)
		for _, column := range loadings {
			sum += column[i] * column[j]
		}
		return sum
	}
	variances := lists.Map(lists.UpTo(s.Dim()), func(i int) float64 { return at(i, i) })
	correlations := make([]float64, len(pairs))
	for place, pair := range pairs {
		i, j := pair[0], pair[1]
		correlations[place] = at(i, j) / math.Sqrt(variances[i]*variances[j])
	}
	return correlations
}

// panelRows is enough rows for a matrix product to run at full speed.
const panelRows = 64

// Norms returns the sums of |Sᵢⱼ| and of Sᵢⱼ² over all entries.
func Norms(s Matrix) (absolute, square float64) {
	p := s.Dim()
	panel := make([]float64, min(p, panelRows)*p)
	for from := 0; from < p; from += panelRows {
		rows := Range{from, min(p, from+panelRows)}
		s.Panel(rows, Range{0, p}, panel)
		for _, v := range panel[:rows.Len()*p] {
			absolute += math.Abs(v)
			square += v * v
		}
	}
	return absolute, square
}
