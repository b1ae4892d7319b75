package problem

import "github.com/thetacut/thetacut/internal/proof"

// Up to mostStoredWhole variables, a certificate stores S even if its factor is smaller.
// The file is then at most 32 MB, and a check needs no matrix product.
const mostStoredWhole = 2000

// Statement returns the problem as a certificate states it, without an answer or a proof.
func (p *Problem) Statement(tolerance float64) *proof.Certificate {
	c := &proof.Certificate{
		P:                p.Constraints.P,
		N:                p.Covariance.N,
		DegreesOfFreedom: p.Covariance.Effective - 1,
		Origin:           p.Covariance.Origin,
		K:                p.Constraints.Budget,
		Regularizer:      p.regularizer(),
		Constraints:      p.Constraints.Spec,
		Tolerance:        tolerance,
		LeastShare:       proof.LeastShare,
		S:                p.S,
		Bounds:           p.Bounds,
		Factors:          len(p.Covariance.Loadings),
		Loadings:         p.Covariance.Loadings,
	}
	_, hasSamples := p.Covariance.Samples()
	// A factor gives the variances only to their last digits, and an unregularized diagonal needs them exactly.
	isFactorBetter := hasSamples && c.P > mostStoredWhole && c.N < c.P && !p.FreeDiagonal
	if p.IsMatrixFree() || isFactorBetter {
		c.Samples = new(p.Covariance.Factor())
	}
	return c
}

func (o Penalty) regularizer() proof.Regularizer {
	r := proof.Regularizer{Kind: proof.None, FreeDiagonal: o.FreeDiagonal, Auto: o.Auto}
	switch {
	case o.Gamma > 0:
		r.Kind, r.Value = proof.Ridge, &o.Gamma
	case o.M > 0:
		r.Kind, r.Value = proof.BigM, &o.M
	case o.Boxed():
		r.Kind = proof.BigM
	}
	return r
}
