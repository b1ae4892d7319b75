package precision

import (
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// largestInflation is the variance inflation factor above which rounding error dominates S⁻¹.
const largestInflation = 1e10

// withAutomaticBounds returns the problem with the entrywise bounds M of the paper's appendix B,
// which every Θ that is at least as good as `best` obeys.
func withAutomaticBounds(p *problem.Problem, best problem.Estimate) (*problem.Problem, error) {
	inverse := p.S.Clone()
	logDet, invertible := lapack.Invert(inverse)
	for i := 0; invertible && i < inverse.N; i++ {
		invertible = inverse.At(i, i)*p.S.At(i, i) < largestInflation
	}
	if !invertible {
		return nil, errs.Data("automatic bounds M need an invertible covariance, " +
			"so more samples than variables and no duplicates: give M a value, or use the ridge")
	}
	// Any larger excess gives valid bounds too, so a margin covers rounding.
	const margin = 1e-6
	excess := max(0, best.Objective-float64(inverse.N)-logDet)*(1+margin) + margin
	bounds := inverse.Clone()
	for i := range inverse.N {
		bounds.Set(i, i, entryLimit(excess, inverse.At(i, i), 0))
		for j := range i {
			entry := inverse.At(i, j)
			mean := math.Sqrt(inverse.At(i, i) * inverse.At(j, j))
			above := entryLimit(excess, (mean+entry)/2, (entry-mean)/2)
			below := entryLimit(excess, (mean-entry)/2, -(mean+entry)/2)
			bounds.Set(i, j, max(above, below))
		}
	}
	bounded := *p
	bounded.Bounds = bounds
	bounded.Auto = true
	return &bounded, nil
}

// entryLimit bounds ⟨E,Θ⟩ over the Θ whose loss is within `excess` of the least, where a > 0 ≥ b are the
// eigenvalues of S⁻¹E. By duality (appendix B.2) every λ > a gives the bound
//
//	g(λ) = λ·(excess − log(1 − a/λ) − log(1 − b/λ)),
//
// and Newton's method finds the best, climbing from the left where g′ is concave.
func entryLimit(excess, a, b float64) float64 {
	// Stopping early only loosens the bound, and roundUp outweighs the rounding in g.
	const mostSteps, tolerance, roundUp = 100, 1e-6, 1 + 1e-9
	lambda := a * (1 + 1/(4+4*excess))
	for range mostSteps {
		slope, curvature := excess, 0.0
		for _, mu := range [2]float64{a, b} {
			slope -= math.Log1p(-mu/lambda) + mu/(lambda-mu)
			curvature += mu * mu / (lambda * (lambda - mu) * (lambda - mu))
		}
		step := -slope / curvature
		if step < tolerance*(lambda-a) {
			break
		}
		lambda += step
	}
	return lambda * (excess - math.Log1p(-a/lambda) - math.Log1p(-b/lambda)) * roundUp
}
