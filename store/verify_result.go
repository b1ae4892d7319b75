package store

import (
	"math"

	"github.com/thetacut/thetacut/certificate"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
)

// checkResult requires that result.json agrees with the certificate.
func checkResult(path string, claimed *NetworkResult, c *proof.Certificate) error {
	if err := checkFigures(path, claimed, c); err != nil {
		return err
	}
	r := claimed.Regularizer
	switch {
	case string(r.Kind) != c.Regularizer.Kind || r.FreeDiagonal != c.Regularizer.FreeDiagonal ||
		r.Auto != c.Regularizer.Auto:
		return mismatch(path, "names another regularizer than the certificate")
	case c.Constraints.Constrains() && !claimed.Protocol.Constrained,
		c.Constraints.Only != nil && !claimed.Protocol.GivenGraph:
		return mismatch(path, "does not mention the rules under which the certificate's proof holds")
	case (c.Constraints.Candidates != nil) != (claimed.Protocol.Candidates == pipeline.SignificantPairs):
		return mismatch(path, "names other candidates than the certificate")
	case claimed.Basis != basisOf(c):
		return mismatch(path, "does not say what the certificate does of the normal scores, the decorrelation, "+
			"the effective samples or the number of candidates")
	case claimed.CertificateScope != scopeOf(c.Factors, claimed.Protocol.Candidates):
		return mismatch(path, "gives another certificate_scope than the certificate")
	case claimed.Estimator != pipeline.L0 && c.LowerBound != nil:
		return mismatch(path, "names the estimator %q, which has no proof", claimed.Estimator)
	case string(claimed.Status) != c.Status:
		return mismatch(path, "gives the status as %q, and the certificate %q", claimed.Status, c.Status)
	case (claimed.Reason == "") != (claimed.Status == precision.Optimal):
		return mismatch(path, "must give a reason if and only if the status is not optimal")
	case claimed.BoundKind != string(c.Kind):
		return mismatch(path, "gives bound_kind as %q, and the certificate %q", claimed.BoundKind, c.Kind)
	case claimed.BoundKind == "" && c.LowerBound != nil:
		return mismatch(path, "gives no bound_kind")
	}
	return nil
}

func basisOf(c *proof.Certificate) pipeline.Basis {
	return pipeline.BasisOf(c.Origin, c.P, c.DegreesOfFreedom, (*precision.Candidates)(c.Constraints.Candidates))
}

func checkFigures(path string, claimed *NetworkResult, c *proof.Certificate) error {
	figures := certificate.FiguresOf(c)
	for _, field := range []struct {
		name string
		got  pipeline.Number
		want float64
	}{
		{"p", pipeline.Number(claimed.P), float64(c.P)},
		{"n", pipeline.Number(claimed.N), float64(c.N)},
		{"degrees_of_freedom", pipeline.Number(claimed.DegreesOfFreedom), float64(c.DegreesOfFreedom)},
		{"k", pipeline.Number(claimed.K), float64(c.K)},
		{"edges", pipeline.Number(claimed.EdgeCount), float64(len(c.Edges))},
		{"factors", pipeline.Number(claimed.Factors), float64(c.Factors)},
		{"the regularizer's value", claimed.Regularizer.Value, orNaN(c.Regularizer.Value)},
		{"objective", claimed.Objective, c.Objective},
		{"lower_bound", claimed.LowerBound, orNaN(c.LowerBound)},
		{"gap", claimed.Gap, figures.Gap},
		{"relative_gap", claimed.RelativeGap, figures.RelativeGap},
		{"proven_share", claimed.ProvenShare, figures.ProvenShare},
		{"gap_tolerance", claimed.GapTolerance, c.Tolerance},
	} {
		got := float64(field.got)
		isNearShare := field.name == "proven_share" && math.Abs(got-field.want) < sumTolerance
		if !agree(got, field.want) && !isNearShare {
			return mismatch(path, "gives %s as %v, and the certificate %v", field.name, got, field.want)
		}
	}
	return nil
}

func orNaN[F ~float64](v *F) float64 {
	if v == nil {
		return math.NaN()
	}
	return float64(*v)
}
