package precision

import (
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/precision/internal/model"
)

// deriveBounds gives the problem the paper's entrywise bounds, which every Θ at least as good as `best` obeys.
func (j *job) deriveBounds(best model.Estimate) error {
	p := j.problem
	inverse := p.S.Clone()
	logDet, ok := lapack.Invert(inverse)
	for i := 0; ok && i < inverse.N; i++ {
		ok = inverse.At(i, i)*p.S.At(i, i) < 1e10
	}
	if !ok {
		return errs.Data("automatic bounds M need an invertible covariance, so more samples than variables and no duplicates: " +
			"give M a value, or use the ridge")
	}
	// Any larger excess gives valid bounds too, so a margin covers rounding.
	excess := max(0, best.Objective-float64(inverse.N)-logDet)*(1+1e-6) + 1e-6
	bounds := inverse.Clone()
	for i := range inverse.N {
		bounds.Set(i, i, entryLimit(excess, inverse.At(i, i), 0))
		for k := range i {
			entry, mean := inverse.At(i, k), math.Sqrt(inverse.At(i, i)*inverse.At(k, k))
			bounds.Set(i, k, max(entryLimit(excess, (mean+entry)/2, (entry-mean)/2), entryLimit(excess, (mean-entry)/2, -(mean+entry)/2)))
		}
	}
	bounded := *p
	bounded.Bounds = bounds
	j.problem = &bounded
	return nil
}

// entryLimit bounds ⟨E,Θ⟩ over the Θ whose loss is within `excess` of the least, where a > 0 ≥ b are the
// eigenvalues of S⁻¹E. By duality every λ > a gives the bound
//
//	g(λ) = λ·(excess − log(1 − a/λ) − log(1 − b/λ)),
//
// and Newton's method finds the best, climbing from the left where g′ is concave.
func entryLimit(excess, a, b float64) float64 {
	lambda := a * (1 + 1/(4+4*excess))
	for range 100 {
		slope, curvature := excess, 0.0
		for _, mu := range [2]float64{a, b} {
			slope -= math.Log1p(-mu/lambda) + mu/(lambda-mu)
			curvature += mu * mu / (lambda * (lambda - mu) * (lambda - mu))
		}
		step := -slope / curvature
		if step < 1e-6*(lambda-a) {
			break
		}
		lambda += step
	}
	return lambda * (excess - math.Log1p(-a/lambda) - math.Log1p(-b/lambda)) * (1 + 1e-9)
}
