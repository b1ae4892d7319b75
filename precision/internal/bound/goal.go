package bound

import (
	"math"

	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Goal says how near the bound must come to the objective for the status to be optimal.
type Goal struct {
	// Gap is the relative gap that was asked for.
	Gap float64
	// empty is the objective without edges. A gap below settled is within rounding,
	// and is closed whatever the proven share.
	empty, settled float64
}

// NewGoal asks for a relative gap, and for proof.LeastShare of the gain.
func NewGoal(p *problem.Problem, gap float64) Goal {
	g := Goal{Gap: gap, empty: p.EmptyObjective()}
	g.settled = proof.Allowance(p.Constraints.P, g.empty)
	if p.Constraints.MaxEdges == 0 { // there is no gain to prove
		g.settled = math.Inf(1)
	}
	return g
}

// Cutoff is the bound at which a region can hold no graph that beats the objective by more than the goal allows.
// It falls with the objective, so a region that was cut off stays so when a better graph is found.
func (g Goal) Cutoff(objective float64) float64 {
	// The cutoff lies slightly inside the allowed gap, so that rounding cannot reopen it.
	const inside = 0.999
	byTolerance := max(g.Gap*math.Abs(objective), proof.AbsoluteGap)
	gain := g.empty - objective
	byShare := max(gain/proof.LeastShare-gain, g.settled)
	return objective - inside*min(byTolerance, byShare)
}
