package dense

import (
	"context"
	"slices"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/precision/internal/bound/correction"
)

// relax maximizes the bound of Theorem 3 by the heavy-ball method.
// It starts at the trial, and never ends below its bound. It reports false if the trial's W is not positive definite.
func (a *ascent) relax(ctx context.Context, steps int, cutoff float64) bool {
	a.cost = correction.Cost{Kappa: 1} // nothing is corrected, so κ does not matter
	value, logDet, ok := a.evaluateTrial()
	if !ok {
		return false
	}
	a.accept(logDet)
	recent := []float64{value}
	length, successes := 1.0, 0.0
	for step := 0; step < steps && ctx.Err() == nil && a.budget > 0; step++ {
		a.setUnits(1, length)
		a.propose(min(mostMomentum, successes/(successes+rampSteps)))
		value, logDet, ok = a.evaluateTrial()
		switch {
		case ok && value > slices.Min(recent):
			a.accept(logDet)
			recent = append(recent[max(0, len(recent)+1-rememberedValues):], value)
			successes++
			length = min(1, length*lengthening)
		case successes > 0:
			successes = 0
			length *= shorteningWithMomentum
		default:
			length *= shorteningWithout
		}
		highest := slices.Max(recent)
		if highest >= cutoff || len(recent) == rememberedValues &&
			highest-slices.Min(recent) < (rememberedValues-1)*leastProgress*(cutoff-highest) {
			break
		}
	}
	return true
}

// evaluateTrial factors the trial, and returns its bound without corrections.
func (a *ascent) evaluateTrial() (value, logDet float64, ok bool) {
	a.expand(a.trial)
	residuals := kernels.ResidualQuery{W: a.scratch, S: a.S, Among: a.free}
	a.largest = residuals.Largest(a.largest, a.budget, 0)
	freeCost := 0.0
	for _, e := range a.largest {
		freeCost += a.Gamma * e.Value * e.Value
	}
	if a.multiplier == 0 {
		a.multiplier = max(leastMultiplier, freeCost/float64(max(1, a.budget)))
	}
	logDet, ok = lapack.CholeskyByPanels(a.scratch, a.threads)
	return a.value(a.trial, logDet, freeCost), logDet, ok
}
