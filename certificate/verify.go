// Package certificate rechecks the proof of a result. It imports none of the solver.
package certificate

import (
	"context"
	"math"
	"runtime"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
)

// ErrFault marks a result that does not stand up.
var ErrFault = errs.ErrUnverified

// verifier rechecks one certificate.
type verifier struct {
	*proof.Certificate
	report Report
}

// relativeAllowance is how far two processors may differ in a figure, as a share of its size.
const relativeAllowance = 1e-10

// allowance is how far two computations of the same objective or bound may differ. Each is a sum of some p terms.
func (c *verifier) allowance() float64 {
	return relativeAllowance * max(float64(c.P), math.Abs(c.Objective), 10)
}

// Verify rechecks the certificate in a folder, such as one that precision.Result.SaveCertificate wrote.
// An error that is the certificate's fault matches ErrFault. store.Verify also holds a result's other files against it.
func Verify(ctx context.Context, dir string) (Report, error) {
	claimed, err := proof.Load(dir, runtime.GOMAXPROCS(0))
	if err != nil {
		return Report{}, err
	}
	return Check(ctx, claimed)
}

// Check is Verify for a certificate in memory. It serves thetacut's own packages.
func Check(ctx context.Context, claimed *proof.Certificate) (Report, error) {
	c := &verifier{Certificate: claimed}
	if err := c.validate(); err != nil {
		return Report{}, err
	}
	objective, rounding, err := c.objective()
	if err != nil {
		return Report{}, err
	}
	if !(math.Abs(objective-c.Objective) <= c.allowance()+rounding) {
		return Report{}, errs.Unverified("the edges give an objective of %.12g, not %.12g", objective, c.Objective)
	}
	figures := FiguresOf(claimed)
	if figures.Status != c.Status {
		return Report{}, errs.Unverified("the status is %q, but the gap makes it %q", c.Status, figures.Status)
	}
	c.report = Report{Status: c.Status, Edges: len(c.Edges), Objective: objective, LowerBound: math.NaN(),
		RelativeGap: figures.RelativeGap, Tolerance: c.Tolerance, Scope: c.scope()}
	if c.LowerBound == nil {
		return c.report, nil
	}
	proven, err := c.lowerBound(ctx)
	if err != nil {
		return Report{}, err
	}
	claim := *c.LowerBound
	if !(claim <= proven+max(c.allowance(), relativeAllowance*math.Abs(claim)) && claim <= c.Objective) {
		return Report{}, errs.Unverified("the proof gives a lower bound of %.12g, not %.12g", min(proven, c.Objective), claim)
	}
	c.report.LowerBound = claim
	return c.report, nil
}

// Proven returns the lower bound that the evidence gives, whatever the certificate claims.
// It serves thetacut's own packages.
func Proven(ctx context.Context, claimed *proof.Certificate) (float64, error) {
	return (&verifier{Certificate: claimed}).lowerBound(ctx)
}

// lowerBound returns the best bound among the kinds of evidence that the certificate has, or -Inf.
func (c *verifier) lowerBound(ctx context.Context) (float64, error) {
	kinds := []struct {
		present bool
		bound   func(context.Context) (float64, error)
	}{
		{len(c.Tree) > 0, c.boundByTree},
		{c.Forests, c.boundByForests},
		{c.Blocks != nil, c.boundByBlocks},
		{len(c.BaseMatrices) > 0, c.boundByCompletion},
	}
	best := math.Inf(-1)
	for _, kind := range kinds {
		if !kind.present {
			continue
		}
		bound, err := kind.bound(ctx)
		if err != nil {
			return math.Inf(-1), err
		}
		best = max(best, bound)
	}
	return best, nil
}

func isPositive(v float64) bool { return v > 0 && !math.IsInf(v, 0) }

// isModerate reports whether v is positive and so far from overflow and underflow that products of two are exact enough.
func isModerate(v, limit float64) bool { return v >= 1/limit && v <= limit }

// validate checks that the problem is well formed.
func (c *verifier) validate() error {
	r := c.Regularizer
	switch {
	case c.P < 1 || c.S.N != c.P || c.K < 0 || len(c.Names) != 0 && len(c.Names) != c.P:
		return errs.Unverified("the sizes of the problem do not fit together")
	case r.Kind != proof.Ridge && r.Kind != proof.BigM && r.Kind != proof.None, r.Value != nil && !isModerate(*r.Value, 1e151),
		r.Value == nil && (r.Kind == proof.Ridge || r.Kind == proof.BigM && c.Bounds.N != c.P):
		return errs.Unverified("the regularizer is not valid")
	case !(c.Tolerance >= 0 && c.Tolerance < 1):
		return errs.Unverified("the tolerance is not valid")
	}
	if err := c.Constraints.Validate(c.P); err != nil {
		return errs.Unverified("%v", err)
	}
	for i := range c.P {
		for j := range i + 1 {
			if v := c.S.At(i, j); v != c.S.At(j, i) || math.IsInf(v, 0) || i == j && !isModerate(v, 1e61) {
				return errs.Unverified("entry (%d, %d) of the covariance is not valid", i, j)
			}
			if c.Bounds.N == c.P && (!isModerate(c.Bounds.At(i, j), 1e151) || c.Bounds.At(i, j) != c.Bounds.At(j, i)) {
				return errs.Unverified("entry (%d, %d) of the bounds is not valid", i, j)
			}
		}
	}
	return nil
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
	theta := c.Theta()
	if err := c.checkShape(theta); err != nil {
		return 0, 0, err
	}
	if !c.Constraints.Resolve(c.P, c.K).Admits(theta.Graph()) {
		return 0, 0, errs.Unverified("the graph breaks the budget of %d edges or a structural rule", c.K)
	}
	value = theta.Dot(c.S)
	for i, t := range theta.Diagonal {
		value += c.penalty(i, i, t) - math.Log(t)
		rounding += 64 * 0x1p-52 * t * c.S.At(i, i)
	}
	for _, e := range theta.Edges {
		value += 2 * c.penalty(e.I, e.J, e.Value)
	}
	if math.IsInf(value, 1) {
		return 0, 0, errs.Unverified("an entry of Θ exceeds its bound M")
	}
	var dense matrix.Dense
	for _, b := range theta.Components() {
		b.Expand(&dense)
		logDet, ok := lapack.Cholesky(dense)
		if !ok {
			return 0, 0, errs.Unverified("Θ is not positive definite")
		}
		for _, t := range b.Diagonal {
			logDet -= math.Log(t)
		}
		value -= logDet
	}
	return value, min(rounding, 1e-3), nil
}
