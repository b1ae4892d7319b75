// Package certificate rechecks the proof of a result. It imports none of the solver.
package certificate

import (
	"context"
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
)

// ErrFault marks a result that does not stand up.
var ErrFault = errs.ErrUnverified

// verifier rechecks one certificate.
type verifier struct{ *proof.Certificate }

// Report says what the verifier recomputed.
type Report struct {
	Objective float64
	// LowerBound is -Inf for an uncertified result.
	LowerBound     float64
	Points, Leaves int
	// Masters counts the master problems that HiGHS solved again.
	Masters int
	Repairs int
	// Searched says that the verifier searched over blocks.
	Searched bool
}

// Slack is how far two computations of the same objective or bound may differ.
func (c *verifier) Slack() float64 { return 1e-10 * max(float64(c.P), math.Abs(c.Objective), 10) }

// Check recomputes the objective and the lower bound, and holds the certificate's claims against them.
// An error that is the certificate's fault matches ErrFault.
func Check(ctx context.Context, claimed *proof.Certificate) (Report, error) {
	c := &verifier{claimed}
	report := Report{LowerBound: math.Inf(-1)}
	if err := c.validate(); err != nil {
		return report, err
	}
	var rounding float64
	var err error
	if report.Objective, rounding, err = c.objective(); err != nil {
		return report, err
	}
	if !(math.Abs(report.Objective-c.Objective) <= c.Slack()+rounding) {
		return report, errs.Unverified("the edges give an objective of %.12g, not %.12g", report.Objective, c.Objective)
	}
	if status := FiguresOf(claimed).Status; status != c.Status {
		return report, errs.Unverified("the status is %q, but the gap makes it %q", c.Status, status)
	}
	if c.LowerBound == nil {
		return report, nil
	}
	if err := c.prove(ctx, &report); err != nil {
		return report, err
	}
	if claim := *c.LowerBound; !(claim <= report.LowerBound+max(c.Slack(), 1e-10*math.Abs(claim)) && claim <= c.Objective) {
		return report, errs.Unverified("the proof gives a lower bound of %.12g, not %.12g", min(report.LowerBound, c.Objective), claim)
	}
	return report, nil
}

func (c *verifier) prove(ctx context.Context, report *Report) error {
	if len(c.Tree) > 0 {
		var err error
		if report.LowerBound, err = c.walkTree(ctx, report); err != nil {
			return err
		}
	}
	if c.Forests {
		bound, err := c.boundByForests()
		if err != nil {
			return err
		}
		report.LowerBound = max(report.LowerBound, bound)
	}
	if c.Blocks != nil {
		bound, err := c.boundByBlocks(ctx, report)
		if err != nil {
			return err
		}
		report.Searched, report.LowerBound = true, max(report.LowerBound, bound)
	}
	if len(c.Repairs) == 0 {
		return nil
	}
	bound, err := c.boundByRepairs(ctx)
	report.Repairs, report.LowerBound = report.Repairs+len(c.Repairs), max(report.LowerBound, bound)
	return err
}

// Proven returns the lower bound that the proof gives, whatever the certificate claims.
func Proven(ctx context.Context, claimed *proof.Certificate) (float64, error) {
	c := &verifier{claimed}
	report := Report{LowerBound: math.Inf(-1)}
	err := c.prove(ctx, &report)
	return report.LowerBound, err
}

func positive(v float64) bool { return v > 0 && !math.IsInf(v, 0) }

// moderate reports whether v is positive and so far from overflow and underflow that products of two are exact enough.
func moderate(v, limit float64) bool { return v >= 1/limit && v <= limit }

// validate checks that the problem is well formed.
func (c *verifier) validate() error {
	r := c.Regularizer
	switch {
	case c.P < 1 || c.S.N != c.P || c.K < 0 || len(c.Names) != 0 && len(c.Names) != c.P:
		return errs.Unverified("the sizes of the problem do not fit together")
	case r.Kind != proof.Ridge && r.Kind != proof.BigM && r.Kind != proof.None, r.Value != nil && !moderate(*r.Value, 1e151),
		r.Value == nil && (r.Kind == proof.Ridge || r.Kind == proof.BigM && c.Bounds.N != c.P):
		return errs.Unverified("the regularizer is not valid")
	case !(c.Tolerance >= 0 && c.Tolerance < 1):
		return errs.Unverified("the tolerance is not valid")
	}
	if err := c.Rules.Validate(c.P); err != nil {
		return errs.Unverified("%v", err)
	}
	for i := range c.P {
		for j := range i + 1 {
			if v := c.S.At(i, j); v != c.S.At(j, i) || math.IsInf(v, 0) || i == j && !moderate(v, 1e61) {
				return errs.Unverified("entry (%d, %d) of the covariance is not valid", i, j)
			}
			if c.Bounds.N == c.P && (!moderate(c.Bounds.At(i, j), 1e151) || c.Bounds.At(i, j) != c.Bounds.At(j, i)) {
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
		if !positive(t) {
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
	if !c.Rules.Limits(c.P, c.K).Admit(theta.Graph()) {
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
	for _, b := range theta.Blocks() {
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
