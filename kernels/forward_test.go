package kernels

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestForwardSelectionLeavesTheResidualVarianceOfLeastSquares(t *testing.T) {
	s := mat.NewDense(4, 4, []float64{2, 0.9, 0.3, 0.5, 0.9, 1, 0.2, 0.1, 0.3, 0.2, 3, 0.4, 0.5, 0.1, 0.4, 1})
	f := NewForward([]float64{2, 1, 3, 1}, s.RawRowView, 0)
	f.Start(0, nil)
	sum := mat.NewVecDense(4, []float64{0, 0, 1, -2})
	var covariances mat.VecDense
	covariances.MulVec(s, sum)
	for range 2 { // the second time, the sum is determined
		f.Include(sum.RawVector().Data, covariances.RawVector().Data)
	}
	f.Step()

	// The variance of the response given the sum and variable 1 is 1 over its entry in their inverse covariance.
	variables := mat.NewDense(3, 4, []float64{1, 0, 0, 0, 0, 0, 1, -2, 0, 1, 0, 0})
	var joint, inverse mat.Dense
	joint.Product(variables, s, variables.T())
	if err := inverse.Inverse(&joint); err != nil {
		t.Fatal(err)
	}
	if want := 1 / inverse.At(0, 0); !slices.Equal(f.Chosen, []int{1}) || math.Abs(f.Unexplained-want) > 1e-12 {
		t.Errorf("%v leave the variance %g, not %g", f.Chosen, f.Unexplained, want)
	}
}
