package certificate

import (
	"context"
	"math"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
)

// boundByForests uses that the gain of a graph without cycles is the sum of its edges' gains.
func (c *verifier) boundByForests(context.Context) (float64, error) {
	c.report.Forests = true
	allowed := c.Constraints.Resolve(c.P, c.K)
	if !allowed.Acyclic() {
		return 0, errs.Unverified("the proof covers only forests, but the rules allow cycles")
	}
	shifted, emptyGraphBound, err := c.shifted()
	if err != nil {
		return 0, err
	}
	d := &dual{emptyGraphBound, func(e matrix.Pair) float64 {
		return pairGain(shifted, e.I, e.J, shifted.At(e.I, e.J))
	}}
	root := region{allowed.Required, allowed.Free()}
	return newRegionBound(d, root, allowed, constraints.Multipliers{}, math.Inf(-1)).whole(), nil
}
