package covariance

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
)

// Root returns vectors whose outer products add up to S. There are at most min(n, p) of them.
func Root(s Matrix) [][]float64 {
	samples, ok := s.(Samples)
	if !ok || samples.N > samples.Dim() {
		return pivotedCholesky(s.Expand(1))
	}
	root := make([][]float64, samples.N)
	scale := 1 / math.Sqrt(float64(samples.N))
	for sample := range root {
		root[sample] = make([]float64, samples.Dim())
		for i := range root[sample] {
			root[sample][i] = scale * samples.X[i*samples.N+sample]
		}
	}
	return root
}

// Anonymous returns "samples" with the covariance S that depend on S alone, so that none of them is a patient's.
// They are S's principal components if it has fewer samples than variables, and else the rows of a Cholesky factor.
func Anonymous(s Matrix, threads int) Samples {
	if samples, ok := s.(Samples); ok && samples.N < samples.Dim() {
		if components, ok := samples.principalComponents(); ok {
			return components
		}
	}
	root := pivotedCholesky(s.Expand(threads))
	factor := Samples{X: make([]float64, s.Dim()*len(root)), N: len(root)}
	scale := math.Sqrt(float64(factor.N))
	for column, vector := range root {
		for i, v := range vector {
			factor.X[i*factor.N+column] = scale * v
		}
	}
	return factor
}

// principalComponents rotates the samples to the eigenvectors of their products with each other.
func (s Samples) principalComponents() (components Samples, ok bool) {
	axes := matrix.NewDense(s.N)
	lapack.AddOuterProducts(axes, 1, s.X)
	if _, ok := lapack.Eigen(axes); !ok {
		return components, false
	}
	components = Samples{X: make([]float64, len(s.X)), N: s.N}
	lapack.Products(1, s.X, axes.Data, s.N, components.X)
	return components, true
}

// pivotedCholesky stops when all that is left of each variance is rounding.
func pivotedCholesky(s matrix.Dense) [][]float64 {
	const rounding = 1e-13
	deviations := Dense{S: s}.Variances()
	for i, variance := range deviations {
		deviations[i] = math.Sqrt(variance)
	}
	correlations := matrix.NewDense(s.N)
	for i, deviation := range deviations {
		floats.DivTo(correlations.Row(i), s.Row(i), deviations)
		floats.Scale(1/deviation, correlations.Row(i))
	}
	root := lapack.PivotedCholesky(correlations, rounding)
	for _, vector := range root {
		floats.Mul(vector, deviations)
	}
	return root
}
