package tune

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/precision/internal/problem"
	"github.com/thetacut/thetacut/precision/internal/search"
)

// The default grid of γ or M is geometric, from the paper's γ₀ or M₀ up (section 3.4).
// Its thresholds are for variables of unit variance.
const (
	// Θ's entries scale with M and with √γ, so both grids double them.
	ratioOfM, ratioOfGamma = 2, 4
	// Below leastValue a regularizer only flattens Θ.
	leastValue = 0.25
	// Where a point of the grid is costly, the first two, which never win there, are skipped too.
	costlyVariables, costlyVariablesWithFolds = 500, 100
	// The matrix-free path tunes by EBIC, which favours a weak ridge, so it tries only the last two.
	matrixFreeValues = 2
	// The grid ends when the score has not improved so many times in a row.
	mostMisses = 2
	// It also ends when the regularizer is idle and at most one edge in changedDivisor has changed,
	// or when it would be idle even on entries farMargin times as large.
	changedDivisor, farMargin = 20, 6
)

// searchGrid tries ever weaker regularizers, until the graph stops changing or the score worsens.
func (t *tuner) searchGrid() error {
	value, ratio := t.firstValue()
	if err := t.try(value); err != nil {
		return err
	}
	for misses := 0; value*ratio <= t.lastValue() && misses < mostMisses; {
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

// tryLast is for a grid that has run out of time. EBIC nearly always prefers its last value to those tried so far.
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

// lastValue keeps Θ below about n/2 times the inverse variance. More than that is chance where samples are few.
func (t *tuner) lastValue() float64 {
	// However many the samples, a gene that is predicted this well is a duplicate.
	const largestEntry = 1e4
	largest := min(largestEntry, float64(t.Training()[0].Effective)/2) / t.Whole.Unit()
	if t.BigM {
		return largest
	}
	return largest * largest
}

// isInactive reports whether the regularizer would hardly act on nine variables in ten, even were they `margin` times
// larger.
func (t *tuner) isInactive(c Candidate, margin float64) bool {
	// The ridge adds the share θ²/γ to a residual variance, and M acts only on an entry that reaches it.
	const inactiveRidgeShare, inactiveShareOfM = 0.05, 0.5
	diagonal := slices.Sorted(slices.Values(c.Theta().Diagonal))
	typical := margin * diagonal[len(diagonal)*9/10]
	if t.BigM {
		return typical < inactiveShareOfM*c.Value
	}
	return typical*typical < inactiveRidgeShare*c.Value
}

// isHeldByM reports whether a diagonal entry has reached M. False edges then make up for what the entry may not do.
func (t *tuner) isHeldByM(c Candidate) bool {
	const reached = 0.999 // of M, for a rough fit
	return t.BigM && slices.Max(c.Theta().Diagonal) > reached*c.Value
}
