package certificate

import (
	"math"

	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/internal/roundoff"
)

// Figures are what follows from an objective and a lower bound.
type Figures struct {
	Gap, RelativeGap, ProvenShare float64
	Status                        string
}

// FiguresOf derives the gaps and the status. Without a lower bound they are NaN and Uncertified.
func FiguresOf(claimed *proof.Certificate) Figures {
	c := newVerifier(claimed)
	if c.LowerBound == nil {
		return Figures{math.NaN(), math.NaN(), math.NaN(), proof.Uncertified}
	}
	f := Figures{Gap: c.Objective - *c.LowerBound, ProvenShare: 1, Status: proof.Limit}
	f.RelativeGap = f.Gap / max(math.Abs(c.Objective), proof.AbsoluteGap)
	empty := c.emptyObjective()
	allowance := proof.Allowance(c.P, empty)
	// A smaller gain cannot be told from 0, so a share of it would mean nothing.
	const leastGain = 10 * proof.AbsoluteGap
	switch possible := empty - *c.LowerBound; {
	case possible > leastGain:
		f.ProvenShare = max(0, 1-f.Gap/possible)
	case c.Objective > empty+leastGain+allowance: // this Θ is worse than having no edges
		f.ProvenShare = 0
	}
	// The share is not required if the gap is within rounding, or if no edge is allowed and the diagonal is optimal.
	isSettled := f.Gap <= allowance || c.allowsNoEdge() && c.Objective <= empty+allowance
	if c.IsWithinTolerance() && (f.ProvenShare >= c.LeastShare || isSettled) {
		f.Status = proof.Optimal
	}
	return f
}

func (c *verifier) allowsNoEdge() bool { return c.Constraints.Resolve(c.P, c.K).MaxEdges == 0 }

// emptyObjective is f₀, the objective without edges.
func (c *verifier) emptyObjective() float64 {
	sum := 0.0
	for i, t := range c.isolatedDiagonal() {
		sum += c.variances[i]*t - math.Log(t) + c.penalty(i, i, t)
	}
	return sum
}

// boundFromGain turns a bound on the gain into one on the objective, rounded down.
func (c *verifier) boundFromGain(gain float64) float64 {
	loss, magnitude := 0.0, gain
	for i := range c.P {
		loss += 1 + math.Log(c.S.At(i, i))
		magnitude += 1 + math.Abs(math.Log(c.S.At(i, i)))
	}
	return loss - gain - roundoff.OfSum(magnitude, c.P)
}
