package kernels

import (
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
)

// ShiftEntry updates the inverse of a symmetric matrix after step was added to its entries (i, j) and (j, i),
// or once to (i, i), by Sherman–Morrison. The matrix must stay positive definite. The scratch holds a row.
func ShiftEntry(inverse matrix.Dense, i, j int, step float64, scratch []float64) {
	if i == j {
		copy(scratch, inverse.Row(i))
		lapack.RankOne(inverse, -step/(1+step*scratch[i]), scratch)
		return
	}
	// The change is |step|/2·(uuᵀ − vvᵀ) with u, v = a·eᵢ ± eⱼ/a. Adding comes first, which keeps the matrix definite,
	// and a balances the two scales so that nothing cancels.
	a := math.Sqrt(math.Sqrt(inverse.At(j, j) / inverse.At(i, i)))
	for _, sign := range [2]float64{1, -1} {
		b := sign * math.Copysign(1/a, step)
		weight := sign * math.Abs(step) / 2
		Combine(scratch, inverse, []int{i, j}, []float64{a, b})
		lapack.RankOne(inverse, -weight/(1+weight*(a*scratch[i]+b*scratch[j])), scratch)
	}
}
