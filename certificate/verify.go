package certificate

import (
	"context"
	"math"
	"runtime"

	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/progress"
)

// ErrFault marks a result that fails verification.
var ErrFault = errs.ErrUnverified

// verifier rechecks one certificate.
type verifier struct {
	*proof.Certificate
	// entries is S, whole or as its samples, and variances is its diagonal.
	entries   covariance.Matrix
	variances []float64
	report    Report
}

func newVerifier(claimed *proof.Certificate) *verifier {
	c := &verifier{Certificate: claimed, entries: covariance.Dense{S: claimed.S}}
	if claimed.IsMatrixFree() {
		c.entries = *claimed.Samples
	}
	c.variances = c.entries.Variances()
	return c
}

// allowance is how far a claimed figure may lie from the recomputed one.
// It depends only on the smaller of the two, so that a certificate cannot widen it.
func (c *verifier) allowance(claimed, recomputed float64) float64 {
	return proof.Allowance(c.P, min(math.Abs(claimed), math.Abs(recomputed)))
}

// Verify rechecks the certificate in a folder, such as one that precision.Result.SaveCertificate wrote. An error that
// is the certificate's fault matches ErrFault. store.Verify also checks a result's other files against the certificate.
func Verify(ctx context.Context, dir string) (Report, error) {
	claimed, err := proof.Load(dir, runtime.GOMAXPROCS(0))
	if err != nil {
		return Report{}, err
	}
	return Check(ctx, claimed)
}

// Check is Verify for a certificate in memory. It serves thetacut's own packages.
func Check(ctx context.Context, claimed *proof.Certificate) (Report, error) {
	c := newVerifier(claimed)
	tracker := progress.Of(ctx)
	tracker.Begin("checking the objective")
	if err := c.validate(); err != nil {
		return Report{}, err
	}
	if err := c.checkCandidates(ctx); err != nil {
		return Report{}, err
	}
	objective, rounding, err := c.objective()
	if err != nil {
		return Report{}, err
	}
	if !(math.Abs(objective-c.Objective) <= c.allowance(c.Objective, objective)+rounding) {
		return Report{}, errs.Unverified("the edges give an objective of %.12g, not %.12g", objective, c.Objective)
	}
	figures := FiguresOf(claimed)
	if figures.Status != c.Status {
		return Report{}, errs.Unverified("the status is %q, but the gap and the proven share make it %q",
			c.Status, figures.Status)
	}
	c.report = Report{Status: c.Status, Edges: len(c.Edges), Objective: objective, LowerBound: math.NaN(),
		RelativeGap: figures.RelativeGap, ProvenShare: figures.ProvenShare, Tolerance: c.Tolerance,
		LeastShare: c.LeastShare, Factors: c.Factors, Scope: c.scope(), Origin: string(c.Origin),
		Candidates: c.Constraints.Candidates != nil}
	if c.LowerBound == nil {
		if c.Kind != "" {
			return Report{}, errs.Unverified("bound_kind is %q, and there is no lower bound", c.Kind)
		}
		return c.report, nil
	}
	if c.Regularizer.Auto {
		if err := c.checkAutomaticBounds(); err != nil {
			return Report{}, err
		}
	}
	c.report.RecheckedM = c.Regularizer.Auto
	c.report.GivenM = c.hasEntryBounds() && !c.Regularizer.Auto
	tracker.SetObjective(objective)
	tracker.Begin("checking the bound")
	proven, err := c.lowerBound(ctx, c.Kind)
	if err != nil {
		return Report{}, err
	}
	claim := *c.LowerBound
	if !(claim <= proven+c.allowance(claim, proven) && claim <= c.Objective) {
		return Report{}, errs.Unverified("the proof gives a lower bound of %.12g, not %.12g",
			min(proven, c.Objective), claim)
	}
	c.report.LowerBound = claim
	return c.report, nil
}

// Proven returns the lower bound that the evidence gives, whatever the certificate claims.
// It serves thetacut's own packages.
func Proven(ctx context.Context, claimed *proof.Certificate) (float64, error) {
	return newVerifier(claimed).lowerBound(ctx, "")
}
