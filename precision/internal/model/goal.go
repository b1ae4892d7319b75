package model

import (
	"math"

	"github.com/thetacut/thetacut/internal/proof"
)

// Goal says when a proof may stop.
type Goal struct {
	// Gap is the relative gap that counts as closed.
	Gap float64
	// Nodes and Work are limits; 0 is none.
	Nodes, Work int
	Threads     int
}

// Cutoff is the bound at which a region can hold no graph that beats the objective by more than the gap.
// It sits a hair inside the gap, so that rounding cannot reopen it.
func (g Goal) Cutoff(objective float64) float64 {
	return objective - 0.999*max(g.Gap*math.Abs(objective), proof.AbsoluteGap)
}

// RootSlack is the share of its gap that the root's bound may give away for speed.
func (g Goal) RootSlack(p int) float64 {
	if g.Work > 0 && g.Work < 1e8 || p > 500 {
		return 0.05
	}
	return 0.003
}

// Patience is the most work for one relaxation among p variables, or 0 for no limit.
// However small the goal's limit, the root gets enough for a useful bound.
func (g Goal) Patience(p int) int {
	if g.Work == 0 {
		return 0
	}
	return max(g.Work, 1e7, 200*p*p)
}

// Milestone is the state of a proof after some nodes.
type Milestone struct {
	Nodes            int
	Objective, Bound float64
}

// Outcome is where a proof ended.
type Outcome struct {
	Best Estimate
	// Bound is -Inf if nothing was proven.
	Bound       float64
	Tree        []proof.Node
	Nodes, Cuts int
	Trace       []Milestone
	// Stopped names the limit that ended the proof, if one did.
	Stopped string
}
