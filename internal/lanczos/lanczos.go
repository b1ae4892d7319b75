// Package lanczos estimates the extreme eigenvalues of a symmetric matrix from its products with vectors.
package lanczos

import (
	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
)

// Extremes runs Lanczos's method from a start, which it overwrites. The function must write the product into a vector
// of zeros. The results lie within the spectrum, or are 0, and are exact once the steps reach the size of the matrix.
func Extremes(start []float64, steps int, multiply func(product, x []float64)) (least, most float64) {
	// A residual shorter than this means that the Krylov space is exhausted.
	const exhausted = 1e-9
	projected := matrix.NewDense(min(len(start), steps))
	basis := [][]float64{}
	next := start
	for step := range projected.N {
		norm := floats.Norm(next, 2)
		if norm < exhausted {
			break
		}
		floats.Scale(1/norm, next)
		current := next
		basis = append(basis, current)
		next = make([]float64, len(start))
		multiply(next, current)
		for range 2 {
			for at, earlier := range basis {
				overlap := floats.Dot(earlier, next)
				floats.AddScaled(next, -overlap, earlier)
				projected.Set(at, step, projected.At(at, step)+overlap)
			}
		}
	}
	values, _ := lapack.Eigen(projected)
	return values[0], values[len(values)-1]
}
