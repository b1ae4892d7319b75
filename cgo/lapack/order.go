package lapack

import (
	"cmp"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
)

// PredictableFirst orders the variables of a covariance. The one that the others predict least comes last,
// and the rest are ordered in the same way. That evens out how much of each variable the earlier ones explain.
func PredictableFirst(w matrix.Dense) []int {
	const ridge = 1e-4 // gives a singular covariance an order too
	inverse := w.Clone()
	row := make([]float64, w.N)
	for i := range w.N {
		inverse.Set(i, i, w.At(i, i)*(1+ridge))
	}
	Invert(inverse)
	left := make([]int, w.N)
	for i := range left {
		left[i] = i
	}
	for count := w.N; count > 1; count-- {
		last := slices.MinFunc(left[:count], func(i, j int) int {
			return cmp.Compare(inverse.At(i, i)*w.At(i, i), inverse.At(j, j)*w.At(j, j))
		})
		at := slices.Index(left, last)
		left[at] = left[count-1]
		left[count-1] = last
		copy(row, inverse.Row(last))
		RankOne(inverse, -1/row[last], row)
	}
	return left
}
