package covariance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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

// pivotedCholesky stops when all that is left of each variance is rounding.
func pivotedCholesky(s matrix.Dense) (root [][]float64) {
	const rounding = 1e-12
	unexplained := slices.Repeat([]float64{1}, s.N)
	for range s.N {
		pivot := floats.MaxIdx(unexplained)
		if !(unexplained[pivot] > rounding) {
			break
		}
		row := slices.Clone(s.Row(pivot))
		for _, earlier := range root {
			floats.AddScaled(row, -earlier[pivot], earlier)
		}
		floats.Scale(1/math.Sqrt(unexplained[pivot]*s.At(pivot, pivot)), row)
		for i, v := range row {
			unexplained[i] -= v * v / s.At(i, i)
		}
		root = append(root, row)
	}
	return root
}
