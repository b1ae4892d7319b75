package certificate

import (
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/internal/roundoff"
)

// checkAutomaticBounds confirms that a Θ beyond the bounds M has an objective above the stated one. The best graph
// within them is then the best without a regularizer.
func (c *verifier) checkAutomaticBounds() error {
	inverse := c.S.Clone()
	logDet, invertible := lapack.Invert(inverse)
	if !invertible {
		return errs.Unverified("automatic bounds M need an invertible covariance")
	}
	inflation := 0.0
	for i, variance := range c.variances {
		inflation = max(inflation, inverse.At(i, i)*variance)
	}
	excess := c.Objective - float64(c.P) - logDet
	// The inverse loses digits in proportion to the largest variance inflation factor.
	rounding := min(mostRounding, roundoff.OfSum(inflation*(1+math.Abs(excess)), c.P))
	needed := excess - rounding - proof.Allowance(c.P, c.Objective)
	for i := range c.P {
		if !(leastExcess(c.Bounds.At(i, i), inverse.At(i, i), 0) >= needed) {
			return errs.Unverified("the bound M on entry (%d, %d) may cut off a better graph", i, i)
		}
		for j := range i {
			mean := math.Sqrt(inverse.At(i, i) * inverse.At(j, j))
			// Of the limits M and −M, only the one with the sign of S⁻¹'s entry is checked, since it is the nearer.
			entry := math.Abs(inverse.At(i, j))
			if !(leastExcess(c.Bounds.At(i, j), (entry+mean)/2, (entry-mean)/2) >= needed) {
				return errs.Unverified("the bound M on entry (%d, %d) may cut off a better graph", j, i)
			}
		}
	}
	return nil
}

// leastExcess bounds ⟨S,Θ⟩ − log det Θ − p − log det S from below where ⟨E,Θ⟩ ≥ m, given the eigenvalues a > 0 ≥ b of
// S⁻¹E. Any t in [0, 1/a) gives the bound tm + log(1 − ta) + log(1 − tb), and the best one solves a quadratic.
func leastExcess(m, a, b float64) float64 {
	a, b = a/m, b/m // in units of m
	if a+b >= 1 {
		return 0
	}
	t := 2 * (1 - a - b) / (a + b - 2*a*b + math.Hypot(a-b, 2*a*b))
	return t + math.Log1p(-t*a) + math.Log1p(-t*b)
}
