// Package lowrank bounds a ridge problem without any p×p matrix, by one dual point of the paper's Theorem 3 whose W is
// a diagonal plus a matrix of the samples' rank. See "Low rank" in docs/bounds.md.
//
// With S = Σₐ yₐyₐᵀ over the principal components, W = Σₐ (1 − sₐ)·yₐyₐᵀ + D. Any shrinkages s and diagonal D give a
// true bound, so they are chosen by an approximation, and the verifier works out what they prove.
package lowrank

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Bound implements bound.Bound.
type Bound struct{}

// Applies needs the matrix-free path, which has a ridge and the samples.
func (Bound) Applies(s bound.Shape) bool { return s.MatrixFree }

// Memory counts the scores, and the verifier's L and its product with the basis.
func (Bound) Memory(s bound.Shape, b bound.Budget) float64 {
	const copies, squares = 3, 3
	n := float64(min(s.Samples, s.Variables))
	return 8 * (copies*float64(s.Variables)*n + squares*n*n +
		float64(b.Threads*covariance.TileSide*covariance.TileSide))
}

// Prove finds good shrinkages, and leaves it to the verifier to work out what they prove.
func (Bound) Prove(ctx context.Context, p *problem.Problem, incumbent bound.Incumbent,
	budget bound.Budget) (bound.Outcome, error) {
	outcome := bound.Outcome{Best: incumbent.Best, Stop: bound.ProblemSize}
	// The verifier's pass over all pairs may be long, and an interrupted run cannot wait for it.
	interrupted := func() bool { return errors.Is(ctx.Err(), context.Canceled) }
	if interrupted() {
		return outcome, nil
	}
	d, ok := newDual(p, budget.Threads)
	if !ok {
		return outcome, nil
	}
	d.shrinkEvenly()
	d.balance(ctx)
	if !interrupted() {
		outcome.Claims = []bound.Claim{{LowerBound: math.Inf(1), Kind: proof.LowRankPoint,
			Evidence: proof.Evidence{LowRank: d.evidence()}, Unrounded: true}}
	}
	return outcome, nil
}

// shrinkEvenly finds the best shrinkage that is the same for all components. The largest residuals are then those of S.
func (d *dual) shrinkEvenly() {
	largest := d.largestResiduals()
	best, bestValue := mostShrinkage, math.Inf(-1)
	for s := mostShrinkage; s > leastShrinkage; s *= shrinkageRatio {
		d.shrinkage = slices.Repeat([]float64{s}, len(d.shrinkage))
		value := d.evaluate(largest).value
		if value < bestValue { // it is concave
			break
		}
		best, bestValue = s, value
	}
	d.shrinkage = slices.Repeat([]float64{best}, len(d.shrinkage))
}

// balance shrinks each component more if that gains more than it costs, and otherwise less.
// The steps are short, since each changes which pairs have the largest residuals.
func (d *dual) balance(ctx context.Context) {
	best, bestValue := slices.Clone(d.shrinkage), math.Inf(-1)
	limit := firstStepLimit
	for step := 0; step < balancingSteps && ctx.Err() == nil; step++ {
		e := d.evaluate(d.largestResiduals())
		if e.value > bestValue {
			best, bestValue = slices.Clone(d.shrinkage), e.value
		}
		for a, s := range d.shrinkage {
			change := limit
			if e.costs[a] > 0 {
				change = max(-limit, min(limit, math.Log(max(0, e.gains[a])/e.costs[a])))
			}
			d.shrinkage[a] = min(mostShrinkage, s*math.Exp(change))
		}
		limit *= stepLimitDecay
	}
	d.shrinkage = best
}
