package simulate

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

func TestSamplesFollowAGraphOfTheSizeAndConditionAskedFor(t *testing.T) {
	const p, k, n, condition = 24, 20, 40_000, 8
	for _, design := range Designs {
		model, err := NewModel(1, design, p, k, condition)
		if err != nil {
			t.Fatal(err)
		}
		theta := model.Precision()
		if got := mat.Cond(theta.Dense(), 2); len(theta.Edges) != k || math.Abs(got-condition) > 1e-6 {
			t.Errorf("%s: %d edges, and the condition number %g", design, len(theta.Edges), got)
		}
		var covariance mat.SymDense
		var product mat.Dense
		stat.CovarianceMatrix(&covariance, mat.NewDense(p, n, model.Sample(n)).T(), nil)
		product.Mul(theta.Dense(), &covariance)
		for i := range p {
			product.Set(i, i, product.At(i, i)-1)
		}
		if worst := max(mat.Max(&product), -mat.Min(&product)); worst > 0.05 {
			t.Errorf("%s: Θ times the samples' covariance is %g away from the identity", design, worst)
		}
	}
}
