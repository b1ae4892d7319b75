package precision

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/precision/internal/search"
)

// climb tries ever weaker regularizers, until the graph stops changing or the score worsens.
func (t *tuner) climb() error {
	value, ratio := t.firstValue()
	for rung, misses := 0, 0; rung == 0 || value <= t.lastValue() && misses < 2; rung, value = rung+1, value*ratio {
		if err := t.try(value); err != nil {
			return err
		}
		if rung == 0 {
			continue
		}
		last, before := t.Candidates[rung], t.Candidates[rung-1]
		if misses++; last.Score < before.Score {
			misses = 0
		}
		if changed := search.Difference(last.point.Estimates[0].Theta, before.point.Estimates[0].Theta); t.isIdle(last, 1) && changed <= last.Edges/20 || t.isIdle(last, 6) {
			break
		}
	}
	return nil
}

// firstValue returns γ₀ = 4p/‖S‖₂² or M₀ = p/‖S‖₁ and the ratio of their grids, skipping rungs that only flatten Θ.
func (t *tuner) firstValue() (value, ratio float64) {
	s, variance := t.covariance.s, t.covariance.meanVariance()
	absolute, square := 0.0, 0.0
	for _, v := range s.Data {
		absolute, square = absolute+math.Abs(v), square+v*v
	}
	value, ratio, least := 4*float64(s.N)/square, 4.0, 0.25/(variance*variance)
	if t.problem.Regularizer.Kind == BigM {
		value, ratio, least = float64(s.N)/absolute, 2, 0.25/variance
	}
	if s.N > 500 || s.N > 100 && len(t.Folds) > 0 {
		least *= ratio * ratio
	}
	for value < least {
		value *= ratio
	}
	return value, ratio
}

// lastValue keeps Θ below about n/2 times the inverse variance. More than that is chance where samples are few.
func (t *tuner) lastValue() float64 {
	largest := min(1e4, float64(t.training()[0].n)/2) / t.covariance.meanVariance()
	if t.problem.Regularizer.Kind == BigM {
		return largest
	}
	return largest * largest
}

// isIdle reports whether the regularizer would hardly act on nine variables in ten, even were they `margin` times larger.
func (t *tuner) isIdle(c Candidate, margin float64) bool {
	typical := margin * slices.Sorted(slices.Values(c.Estimate.Diagonal))[len(c.Estimate.Diagonal)*9/10]
	if t.problem.Regularizer.Kind == BigM {
		return typical < c.Value/2
	}
	return typical*typical < 0.05*c.Value
}
