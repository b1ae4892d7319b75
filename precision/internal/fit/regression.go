package fit

import (
	"math"

	"github.com/thetacut/thetacut/internal/matrix"
)

// Regression is one row's regression on its neighbours under a ridge: β = −θ/t, for the row's diagonal t.
type Regression struct {
	// Gram is W among the neighbours, of which the lower triangle is read, and Observed is the row's S at them.
	Gram, Observed []float64
	Beta           []float64

	// factor is that of Gram + (t/γ)I, and damped is its inverse times β.
	factor, damped []float64
}

// Resize makes room for d neighbours.
func (r *Regression) Resize(d int) {
	r.Gram = matrix.Resize(r.Gram, d*d)
	r.factor = matrix.Resize(r.factor, d*d)
	r.Observed = matrix.Resize(r.Observed, d)
	r.Beta = matrix.Resize(r.Beta, d)
	r.damped = matrix.Resize(r.damped, d)
}

// round finds β at t, and returns the next t for a row with this variance and these ridges.
// It reports false if the neighbours are collinear.
//
// t solves Sᵢᵢ + t/γ − 1/t − βᵀGβ = 0. The last term is concave in t, so its tangent never overshoots.
func (r *Regression) round(t, variance, edgeRidge, diagonalRidge float64) (next float64, ok bool) {
	if !matrix.FactorSmall(r.factor, r.Gram, len(r.Beta), t*edgeRidge) {
		return t, false
	}
	copy(r.Beta, r.Observed)
	matrix.SolveSmall(r.factor, r.Beta)
	explained := dot(r.Beta, r.Observed)
	slope := 0.0
	if edgeRidge > 0 {
		copy(r.damped, r.Beta)
		matrix.SolveSmall(r.factor, r.damped)
		norm := dot(r.Beta, r.Beta)
		explained -= t * edgeRidge * norm
		slope = max(0, 2*edgeRidge*(norm-t*edgeRidge*dot(r.Beta, r.damped)))
	}
	return positiveRoot(diagonalRidge+slope, variance-explained-slope*t), true
}

// follow updates β to first order for a step of t.
func (r *Regression) follow(step, edgeRidge float64) {
	for a := range r.Beta {
		r.Beta[a] -= edgeRidge * step * r.damped[a]
	}
}

// Solve finds β and t from the last t, which may grow up to `most`. It reports false if the neighbours are collinear.
func (r *Regression) Solve(t, most, variance, ridge float64) (float64, bool) {
	for range mostRounds {
		next, ok := r.round(t, variance, ridge, ridge)
		if !ok {
			return t, false
		}
		step := min(next, most) - t
		t += step
		if math.Abs(step) < smallStep*t {
			r.follow(step, ridge)
			break
		}
	}
	return t, true
}
