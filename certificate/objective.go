package certificate

import (
	"math"
	"runtime"
	"slices"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/internal/roundoff"
	"github.com/thetacut/thetacut/internal/sparse"
)

func isPositive(v float64) bool { return v > 0 && !math.IsInf(v, 0) }

// validate checks that the problem is well formed.
func (c *verifier) validate() error {
	switch {
	case c.P < 1 || c.entries.Dim() != c.P || c.K < 0 || len(c.Names) != 0 && len(c.Names) != c.P:
		return errs.Unverified("the sizes of the problem do not fit together")
	case !c.hasValidRegularizer():
		return errs.Unverified("the regularizer is not valid")
	case !(c.Tolerance >= 0 && c.Tolerance < 1):
		return errs.Unverified("the tolerance is not valid")
	case !slices.Contains([]proof.Origin{proof.AsGiven, proof.NormalScores, proof.Decorrelated}, c.Origin):
		return errs.Unverified("the origin %q is unknown", c.Origin)
	case c.LeastShare != 0 && c.LeastShare != proof.LeastShare:
		return errs.Unverified("least_share is %g, not %g", c.LeastShare, proof.LeastShare)
	}
	if err := c.Constraints.Validate(c.P); err != nil {
		return errs.Unverified("%v", err)
	}
	if at := slices.IndexFunc(c.variances, func(v float64) bool { return !isModerate(v, mostVariance) }); at >= 0 {
		return errs.Unverified("entry (%d, %d) of the covariance is not valid", at, at)
	}
	for i := range c.S.N {
		for j := range i + 1 {
			if v := c.S.At(i, j); v != c.S.At(j, i) || math.IsInf(v, 0) {
				return errs.Unverified("entry (%d, %d) of the covariance is not valid", i, j)
			}
			if c.Bounds.N == c.P && (!isModerate(c.Bounds.At(i, j), mostStrength) ||
				c.Bounds.At(i, j) != c.Bounds.At(j, i)) {
				return errs.Unverified("entry (%d, %d) of the bounds is not valid", i, j)
			}
		}
	}
	return nil
}

func (c *verifier) hasValidRegularizer() bool {
	r := c.Regularizer
	switch {
	case r.Kind != proof.Ridge && r.Kind != proof.BigM && r.Kind != proof.None:
		return false
	case r.Auto && !c.hasEntryBounds():
		return false
	case r.Value != nil:
		return isModerate(*r.Value, mostStrength)
	}
	return r.Kind == proof.None || c.hasEntryBounds()
}

// hasEntryBounds reports whether each entry has an M of its own.
func (c *verifier) hasEntryBounds() bool {
	return c.Regularizer.Kind == proof.BigM && c.Regularizer.Value == nil && c.Bounds.N == c.P
}

// checkShape requires a positive diagonal, and edges that are in range and in order.
func (c *verifier) checkShape(theta matrix.Sparse) error {
	if len(theta.Diagonal) != c.P {
		return errs.Unverified("a diagonal has %d entries, not %d", len(theta.Diagonal), c.P)
	}
	for i, t := range theta.Diagonal {
		if !isPositive(t) {
			return errs.Unverified("diagonal entry %d is not positive", i)
		}
	}
	for at, e := range theta.Edges {
		if e.I < 0 || e.I >= e.J || e.J >= c.P || at > 0 && e.Compare(theta.Edges[at-1].Pair) <= 0 {
			return errs.Unverified("the edge (%d, %d) is out of range or out of order", e.I, e.J)
		}
	}
	return nil
}

// objective recomputes f from the edges, with a bound on the rounding in its largest terms.
func (c *verifier) objective() (value, rounding float64, err error) {
	// Among collinear variables the terms Sᵢᵢθᵢᵢ are huge and cancel.
	const errorOfATerm = 64 * roundoff.Epsilon
	theta := c.Theta()
	if err := c.checkShape(theta); err != nil {
		return 0, 0, err
	}
	if !c.Constraints.Resolve(c.P, c.K).Admits(theta.Graph()) {
		return 0, 0, errs.Unverified("the graph breaks the budget of %d edges or a structural constraint", c.K)
	}
	value = covariance.Dot(c.entries, theta)
	for i, t := range theta.Diagonal {
		value += c.penalty(i, i, t)
		rounding += errorOfATerm * t * c.variances[i]
	}
	for _, e := range theta.Edges {
		value += 2 * c.penalty(e.I, e.J, e.Value)
	}
	if math.IsInf(value, 1) {
		return 0, 0, errs.Unverified("an entry of Θ exceeds its bound M")
	}
	logDet, ok := c.logDet(theta)
	if !ok {
		return 0, 0, errs.Unverified("Θ is not positive definite")
	}
	return value - logDet, min(rounding, mostRounding), nil
}

// logDet factors each component of Θ whole, unless the result did without p×p matrices.
func (c *verifier) logDet(theta matrix.Sparse) (sum float64, ok bool) {
	if c.IsMatrixFree() {
		factor := sparse.Factor{Threads: runtime.GOMAXPROCS(0)}
		return factor.LogDet(theta)
	}
	for _, t := range theta.Diagonal {
		sum += math.Log(t)
	}
	var dense matrix.Dense
	for _, b := range theta.Components() {
		b.Expand(&dense)
		logDet, ok := lapack.Cholesky(dense)
		if !ok {
			return 0, false
		}
		for _, t := range b.Diagonal {
			logDet -= math.Log(t)
		}
		sum += logDet
	}
	return sum, true
}
