// Package dense bounds a ridge problem by one dense dual point. It starts at the shrunk covariance,
// solves the continuous relaxation by gradient steps on all entries of W at once, and then refines W into a base matrix
// for dual completion. A step takes one Cholesky factor and one inverse. See "The dense relaxation" in docs/bounds.md.
package dense

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/bound/correction"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// heldMatrices counts the ascent's matrices, and the verifier's inverse, two factors and list of pairs.
const heldMatrices = 7

// stepWork is the work of one step: the factor and the inverse, and a few passes over the pairs.
func stepWork(p int) int { return 10_000 + p*p*(p+900)/30 }

// Bound implements bound.Bound.
type Bound struct {
	// Brief settles for the first steps on a larger problem. They come within two points of the share that all prove.
	Brief bool
}

// Applies needs a ridge, under which any difference between W and S has a finite cost.
func (Bound) Applies(s bound.Shape) bool { return s.Ridge && s.Variables <= mostVariables }

// Memory counts a few p×p matrices.
func (Bound) Memory(s bound.Shape, _ bound.Budget) float64 { return s.Matrices(heldMatrices) }

// Prove claims at least what the shrunk covariance proves, even if the time is up.
// Only an interruption stops it sooner.
func (b Bound) Prove(ctx context.Context, p *problem.Problem, incumbent bound.Incumbent,
	budget bound.Budget) (bound.Outcome, error) {
	outcome := bound.Outcome{Best: incumbent.Best}
	if errors.Is(ctx.Err(), context.Canceled) {
		return outcome, nil
	}
	affordable := budget.Work / stepWork(p.S.N)
	steps := max(fewestSteps, min(mostSteps, affordable))
	countsCycles := affordable >= stepsForCycles
	if b.Brief && p.S.N > cheapVariables {
		steps, countsCycles = min(steps, briefSteps), false
	}
	a := newAscent(p, budget.Threads)
	a.startShrunk()
	cutoff := budget.Cutoff(incumbent.Best.Objective)
	if !a.relax(ctx, steps, cutoff) {
		return outcome, nil
	}
	refiningSteps := max(fewestRefiningSteps, steps/stepsPerRefiningStep)
	radius := correction.Radius(a.budget, slices.Max(p.Constraints.MostDegree))
	base, lowerBound := a.refine(ctx, refiningSteps, radius, cutoff)
	outcome.Claims = []bound.Claim{claimOf(proof.SingleCompletion, lowerBound, base)}

	if sparserRadius(p) >= radius || !countsCycles || lowerBound >= cutoff || ctx.Err() != nil {
		return outcome, nil //nolint:nilerr // the caller reports an interruption
	}
	second, ifSparse := a.refine(ctx, refiningSteps, sparserRadius(p), cutoff)
	if ifSparse > max(incumbent.LowerBound, lowerBound+leastRise*(cutoff-lowerBound)) {
		base.Order = lapack.PredictableFirst(base.W)
		second.Order = base.Order
		// The solver does not compute this bound. It claims +Inf, so that the verifier's value is used.
		outcome.Claims = []bound.Claim{claimOf(proof.CycleCount, math.Inf(1), base, second)}
	}
	return outcome, nil
}

func claimOf(kind proof.Kind, lowerBound float64, bases ...proof.BaseMatrix) bound.Claim {
	return bound.Claim{LowerBound: lowerBound, Kind: kind, Evidence: proof.Evidence{BaseMatrices: bases},
		Unrounded: true}
}

// sparserRadius bounds the spectral radius of the graphs with few enough cycles to connect all variables.
// A graph with more cycles leaves variables isolated, which the cycle count uses to bound it.
func sparserRadius(p *problem.Problem) float64 {
	k := p.Constraints.MaxEdges
	return correction.CoreRadius(max(k-p.S.N, int(sparserExcessShare*float64(k))))
}
