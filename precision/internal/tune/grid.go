package tune

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/precision/internal/problem"
	"github.com/thetacut/thetacut/precision/internal/search"
)

// searchGrid tries ever weaker regularizers, until the graph stops changing or the score worsens.
func (t *tuner) searchGrid() error {
	value, ratio := t.firstValue()
	if err := t.try(value); err != nil {
		return err
	}
	for misses := 0; value*ratio <= t.lastValue() && misses < mostWorseValues; {
		value *= ratio
		if t.outOfTime() {
			return t.tryLast(value, ratio)
		}
		if err := t.try(value); err != nil {
			return err
		}
		last := t.Candidates[len(t.Candidates)-1]
		before := t.Candidates[len(t.Candidates)-2]
		misses++
		if last.Score < before.Score {
			misses = 0
		}
		settled := search.Difference(last.Theta(), before.Theta()) <= last.Edges/changedDivisor
		if settled && t.isInactive(last, 1) && !t.isHeldByM(last) || t.isInactive(last, farMargin) {
			break
		}
	}
	return nil
}

// tryLast jumps to the grid's last value when time has run out, since EBIC nearly always prefers that one.
func (t *tuner) tryLast(value, ratio float64) error {
	if len(t.Folds) > 0 {
		return nil
	}
	for value*ratio <= t.lastValue() {
		value *= ratio
	}
	return t.try(value)
}

// PaperValue returns γ₀ = 4p/‖S‖₂² or M₀ = p/‖S‖₁, with the norms taken over all entries.
func PaperValue(c *problem.Covariance, bigM bool) float64 {
	p := float64(c.Dim())
	if samples, ok := c.Samples(); ok && !bigM && samples.N < c.Dim() {
		return 4 * p / samples.SquaredNorm()
	}
	absolute, square := covariance.Norms(c.Entries())
	if bigM {
		return p / absolute
	}
	return 4 * p / square
}

// firstValue returns the first useful point of the grid, and the grid's ratio.
func (t *tuner) firstValue() (value, ratio float64) {
	p := t.Whole.Dim()
	variance := t.Whole.Unit()
	value = PaperValue(t.Whole, t.BigM)
	ratio = ratioOfGamma
	least := leastValue / (variance * variance)
	if t.BigM {
		ratio = ratioOfM
		least = leastValue / variance
	}
	if p > costlyVariables || p > costlyVariablesWithFolds && len(t.Folds) > 0 {
		least *= ratio * ratio
	}
	if t.Whole.IsMatrixFree() {
		least = max(least, t.lastValue()/math.Pow(ratio, matrixFreeValues))
	}
	for value < least {
		value *= ratio
	}
	return value, ratio
}

// lastValue is the end of the grid. It keeps Θ below about n/2 times the inverse variance,
// since few samples give larger entries only by chance.
func (t *tuner) lastValue() float64 {
	largest := min(largestEntry, float64(t.Training()[0].Effective)/2) / t.Whole.Unit()
	if t.BigM {
		return largest
	}
	return largest * largest
}

// isInactive reports whether the regularizer would hardly act on nine variables in ten,
// even were they `margin` times larger.
func (t *tuner) isInactive(c Candidate, margin float64) bool {
	diagonal := slices.Sorted(slices.Values(c.Theta().Diagonal))
	typical := margin * diagonal[len(diagonal)*9/10]
	if t.BigM {
		return typical < inactiveShareOfM*c.Value
	}
	share := inactiveRidgeShare * min(1, samplesOfRidgeShare/float64(t.Whole.Effective))
	return typical*typical < share*c.Value
}

// isHeldByM reports whether a diagonal entry has reached M.
// The fit then adds false edges to compensate, so a larger M must be tried.
func (t *tuner) isHeldByM(c Candidate) bool {
	const reached = 0.999 // of M, for a rough fit
	return t.BigM && slices.Max(c.Theta().Diagonal) > reached*c.Value
}
