package certificate

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
)

// up is a factor that outweighs the rounding of any one formula here.
const up = 1 + 1e-12

// mending is a repair that has been checked.
type mending struct {
	proof.Repair
	c       *verifier
	inverse matrix.Dense
	// logDet is that of W, and ground is p less what the regularizer charges for W's diagonal. Both are rounded down.
	logDet, ground float64
	// blur exceeds the rounding in an entry of W⁻¹, in units of the floor.
	blur float64
}

func (c *verifier) checkRepair(repair proof.Repair) (*mending, error) {
	w := repair.W
	if w.N != c.P || len(repair.Floor) != c.P || !(repair.Reach >= 0) || repair.Curvature != 0 && !moderate(repair.Curvature, 1e6) ||
		slices.ContainsFunc(repair.Floor, func(l float64) bool { return !moderate(l, 1e100) }) {
		return nil, errs.Unverified("a repair has the wrong shape")
	}
	m := &mending{Repair: repair, c: c, inverse: w.Clone(), ground: float64(c.P)}
	excess, magnitude := w.Clone(), float64(c.P)
	for i, l := range repair.Floor {
		for j := range i + 1 {
			if w.At(i, j) != w.At(j, i) || !moderate(w.At(i, i), 1e100) {
				return nil, errs.Unverified("a repair is not symmetric")
			}
		}
		excess.Set(i, i, w.At(i, i)*(1-0x1p-51)-l*up)
		paid := c.conjugate(i, i, w.At(i, i)-c.S.At(i, i))
		m.ground, magnitude = m.ground-paid, magnitude+paid+math.Abs(math.Log(w.At(i, i)))
		m.blur = max(m.blur, 0x1p-48*float64(c.P*c.P)*w.At(i, i)/l)
	}
	m.ground -= magnitude * float64(c.P+8) * 0x1p-52
	_, above := lapack.LogDetBelow(excess)
	_, inverted := lapack.Invert(m.inverse)
	var definite bool
	if m.logDet, definite = lapack.LogDetBelow(w.Clone()); !above || !inverted || !definite {
		return nil, errs.Unverified("a repair does not lie above its floor")
	}
	return m, nil
}

// stitch says how one entry of W is brought to S.
type stitch struct {
	// part is what is mended, in units of the floor, and slope the first-order cost of each such unit.
	part, slope float64
	// paid is what the regularizer charges for the rest.
	paid float64
	// gap is Sᵢⱼ − Wᵢⱼ, and unit is √(Floorᵢ·Floorⱼ).
	gap, unit float64
}

func (m *mending) stitch(e matrix.Pair) stitch {
	c := m.c
	s := stitch{gap: c.S.At(e.I, e.J) - m.W.At(e.I, e.J), unit: math.Sqrt(m.Floor[e.I] * m.Floor[e.J])}
	whole := math.Abs(s.gap) / s.unit
	s.part, s.slope = whole, 2*(m.blur-math.Copysign(1, s.gap)*m.inverse.At(e.I, e.J)*s.unit)
	if c.free(e.I, e.J) {
		return s
	}
	if m.Reach > 0 {
		s.part = min(s.part, m.Reach)
	}
	switch strength := c.strength(e.I, e.J); {
	case m.Curvature == 0:
	case c.Regularizer.Kind == proof.Ridge:
		stiffness := strength * s.unit * s.unit
		s.part = min(s.part, max(0, (2*stiffness*whole-s.slope)/(4*m.Curvature+2*stiffness)))
	default:
		s.part = min(s.part, max(0, (2*strength*s.unit-s.slope)/(4*m.Curvature)))
	}
	if s.part != whole {
		s.paid = 2 * c.conjugate(e.I, e.J, (whole*up-s.part)*s.unit)
	}
	return s
}

// cost is the most by which the edge lowers the bound, if no eigenvalue bends the logarithm more than `bend`.
func (s stitch) cost(bend float64) float64 {
	return s.slope*s.part + (2*bend*s.part*s.part+s.paid)*up
}

// curvature is the least c with −log(1+μ) ≤ −μ + cμ² for all μ ≥ −τ, or +Inf unless τ < 1.
func curvature(tau float64) float64 {
	if tau = max(tau*up, 0.01); !(tau < 1-1e-6) {
		return math.Inf(1)
	}
	return (-tau - math.Log1p(-tau)) / (tau * tau) * (1 + 1e-9)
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
		if sums[at+1] = sums[at]; at < len(entries) && !(entries[at].Value <= 0) {
			sums[at+1] = (sums[at] + entries[at].Value*up) * (1 + 0x1p-51)
		}
	}
	return sums
}
