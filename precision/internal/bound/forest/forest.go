// Package forest bounds problems in which no allowed graph has a cycle. The gain of such a graph is the sum of its
// edges' own gains, as in Chow and Liu's trees. See "Best forest" in docs/bounds.md.
package forest

import (
	"context"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// A shift takes three more dense matrices: Θ⁻¹, and the solver's and the verifier's shifted covariance.
// Above mostShifted variables that is more than the bound is worth.
const (
	shiftMatrices = 3
	mostShifted   = 3000
)

// Bound implements bound.Bound.
type Bound struct{}

// Applies needs k < 3 or the constraint of a tree.
func (Bound) Applies(s bound.Shape) bool {
	return s.Acyclic && (s.Unregularized || s.Variables <= mostShifted)
}

// Memory counts the matrices of the shift.
func (Bound) Memory(s bound.Shape, _ bound.Budget) float64 {
	if s.Unregularized {
		return 0
	}
	return s.Matrices(shiftMatrices)
}

// Prove finds the heaviest allowed forest under the shifted covariance.
func (Bound) Prove(ctx context.Context, p *problem.Problem, incumbent bound.Incumbent,
	_ bound.Budget) (bound.Outcome, error) {
	outcome := bound.Outcome{Best: incumbent.Best}
	if ctx.Err() != nil {
		return outcome, nil //nolint:nilerr // the caller reports an interruption
	}
	shifted := bound.Shift(p, incumbent.Best.Theta)
	weigh := func(e matrix.Pair) matrix.Entry {
		return matrix.Entry{Pair: e, Value: problem.PairGain(shifted.T, e.I, e.J)}
	}
	required := lists.Map(p.Constraints.Required, weigh)
	mostGain := p.Constraints.MaxWeight(required, p.Constraints.Free().Weighed(weigh), constraints.Multipliers{}).Weight
	outcome.Claims = []bound.Claim{{
		LowerBound: shifted.EmptyGraphBound - mostGain,
		Kind:       proof.BestForest,
		Evidence:   proof.Evidence{Forests: true, Shift: shifted.Entries},
		Unrounded:  true,
	}}
	return outcome, nil
}
