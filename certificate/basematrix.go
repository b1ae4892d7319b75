package certificate

import (
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/internal/roundoff"
)

// completion is a base matrix that has been checked.
type completion struct {
	proof.BaseMatrix
	c       *verifier
	inverse matrix.Dense
	// logDet is that of W, and baseBound is p less what the regularizer charges for W's diagonal.
	// Both are rounded down.
	logDet, baseBound float64
	// inverseError exceeds the rounding in an entry of W⁻¹, in units of l.
	inverseError float64
}

// checkBaseMatrix confirms W ⪰ diag(l) ≻ 0 by a factorization.
func (c *verifier) checkBaseMatrix(base proof.BaseMatrix) (*completion, error) {
	if err := c.checkBaseShape(base); err != nil {
		return nil, err
	}
	w := base.W
	m := &completion{BaseMatrix: base, c: c, inverse: w.Clone(), baseBound: float64(c.P)}
	excess := w.Clone()
	magnitude := float64(c.P)
	for i, l := range base.DiagLower {
		excess.Set(i, i, w.At(i, i)*(1-oneOperation)-l*roundUp)
		paid := c.conjugate(i, i, w.At(i, i)-c.S.At(i, i))
		m.baseBound -= paid
		magnitude = magnitude + paid + math.Abs(math.Log(w.At(i, i)))
		m.inverseError = max(m.inverseError, inverseErrorFactor*float64(c.P*c.P)*w.At(i, i)/l)
	}
	m.baseBound -= roundoff.OfSum(magnitude, c.P)
	_, above := lapack.LogDetBelow(excess)
	_, inverted := lapack.Invert(m.inverse)
	var definite bool
	m.logDet, definite = lapack.LogDetBelow(w.Clone())
	if !above || !inverted || !definite {
		return nil, errs.Unverified("a base matrix does not lie above its diagonal floor")
	}
	return m, nil
}

func (c *verifier) checkBaseShape(base proof.BaseMatrix) error {
	w := base.W
	validKappa := base.Kappa == 0 || isModerate(base.Kappa, mostKappa)
	if w.N != c.P || len(base.DiagLower) != c.P || !(base.MaxCorrection >= 0) || !validKappa {
		return errs.Unverified("a base matrix has the wrong shape")
	}
	for i, l := range base.DiagLower {
		if !isModerate(l, mostEntry) || !isModerate(w.At(i, i), mostEntry) {
			return errs.Unverified("a base matrix has no valid diagonal at variable %d", i)
		}
		for j := range i {
			if w.At(i, j) != w.At(j, i) {
				return errs.Unverified("a base matrix is not symmetric")
			}
		}
	}
	return nil
}

// edgeCorrection says how one entry of W is brought to S.
type edgeCorrection struct {
	// size is what is corrected, in units of l, and slope the first-order cost of each such unit.
	size, slope float64
	// penalty is what the regularizer charges for the rest.
	penalty float64
	// residual is Sᵢⱼ − Wᵢⱼ, and unit is √(lᵢlⱼ).
	residual, unit float64
}

// correct chooses how much of an entry to correct.
// Any size gives a valid bound, and this one is the cheapest at the stated κ.
func (m *completion) correct(e matrix.Pair) edgeCorrection {
	c := m.c
	s := edgeCorrection{residual: c.S.At(e.I, e.J) - m.W.At(e.I, e.J),
		unit: math.Sqrt(m.DiagLower[e.I] * m.DiagLower[e.J])}
	whole := math.Abs(s.residual) / s.unit
	s.size = whole
	s.slope = 2 * (m.inverseError - math.Copysign(1, s.residual)*m.inverse.At(e.I, e.J)*s.unit)
	if c.isFree(e.I, e.J) {
		return s
	}
	if m.MaxCorrection > 0 {
		s.size = min(s.size, m.MaxCorrection)
	}
	switch strength := c.strength(e.I, e.J); {
	case m.Kappa == 0:
	case c.Regularizer.Kind == proof.Ridge:
		ridgeWeight := strength * s.unit * s.unit
		s.size = min(s.size, max(0, (2*ridgeWeight*whole-s.slope)/(4*m.Kappa+2*ridgeWeight)))
	default:
		s.size = min(s.size, max(0, (2*strength*s.unit-s.slope)/(4*m.Kappa)))
	}
	if s.size != whole {
		s.penalty = 2 * c.conjugate(e.I, e.J, (whole*roundUp-s.size)*s.unit)
	}
	return s
}

// cost is the most by which the edge lowers the bound, at the κ(τ) of a τ that bounds the spectral radius.
func (s edgeCorrection) cost(kappa float64) float64 {
	return s.slope*s.size + (2*kappa*s.size*s.size+s.penalty)*roundUp
}

// kappaAt is κ(τ), the least κ with −log(1+μ) ≤ −μ + κμ² for all μ ≥ −τ, or +Inf unless τ < 1.
func kappaAt(tau float64) float64 {
	// Between these the formula loses fewer digits than the margin restores. A larger τ only gives a larger κ.
	const least, most, margin = 0.01, 1 - 1e-6, 1 + 1e-9
	tau = max(tau*roundUp, least)
	if !(tau < most) {
		return math.Inf(1)
	}
	return (-tau - math.Log1p(-tau)) / (tau * tau) * margin
}

// listValues gives each of the pairs a value. One that is not a number counts as +Inf.
func listValues(pairs matrix.PairSet, value func(matrix.Pair) float64) []matrix.Entry {
	list := make([]matrix.Entry, 0, pairs.Len())
	for e := range pairs.All() {
		v := value(e)
		if math.IsNaN(v) {
			v = math.Inf(1)
		}
		list = append(list, matrix.Entry{Pair: e, Value: v})
	}
	return list
}

// topSums returns, for each count up to the given one, the sum of that many of the largest positive values, rounded up.
func topSums(entries []matrix.Entry, count int) []float64 {
	entries = matrix.Largest(entries, count)
	matrix.SortDescending(entries)
	sums := make([]float64, count+1)
	for at := range count {
		sums[at+1] = sums[at]
		if at < len(entries) && !(entries[at].Value <= 0) {
			sums[at+1] = (sums[at] + entries[at].Value*roundUp) * (1 + oneOperation)
		}
	}
	return sums
}
