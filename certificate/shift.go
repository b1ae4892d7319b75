package certificate

import (
	"math"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/roundoff"
)

// shifted returns T = S + Shift and a bound for the graph without edges.
// No graph has an objective below that bound less its gain under T.
func (c *verifier) shifted() (t matrix.Dense, emptyGraphBound float64, err error) {
	t = c.S
	if len(c.Shift) > 0 {
		t = t.Clone()
	}
	paid, magnitude := 0.0, 0.0
	for _, e := range c.Shift {
		if e.I < 0 || e.I > e.J || e.J >= c.P || t.At(e.I, e.J) != c.S.At(e.I, e.J) {
			return t, 0, errs.Unverified("the shift of entry (%d, %d) is out of range or repeated", e.I, e.J)
		}
		t.Set(e.I, e.J, c.S.At(e.I, e.J)+e.Value)
		charge := c.conjugate(e.I, e.J, t.At(e.I, e.J)-c.S.At(e.I, e.J))
		paid += charge
		if e.I != e.J {
			paid += charge
		}
	}
	for i := range c.P {
		if !isModerate(t.At(i, i), mostEntry) {
			return t, 0, errs.Unverified("the shift leaves variable %d no valid variance", i)
		}
		emptyGraphBound = emptyGraphBound + 1 + math.Log(t.At(i, i))
		magnitude = magnitude + 1 + math.Abs(math.Log(t.At(i, i)))
	}
	return t, emptyGraphBound - paid - roundoff.OfSum(magnitude+paid, c.P+len(c.Shift)), nil
}
