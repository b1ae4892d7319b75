package completion

import (
	"math"

	"github.com/thetacut/thetacut/internal/matrix"
)

// entry is a free pair in the middle of a step, in units of l.
// Correcting a of it costs slope·a + 2κ·a². At the marginal cost m, a ridge takes over another ridgeCompliance·m.
type entry struct {
	matrix.Pair
	// target is how far from S the step would put it, and `sign` on which side.
	target, sign           float64
	slope, ridgeCompliance float64
	// most is the marginal cost that it would bear if it were surely among the costliest.
	most float64
}

// correctionCost is what correcting costs during one step.
type correctionCost struct{ kappa, maxCorrection float64 }

func (cost correctionCost) size(e *entry, marginal float64) float64 {
	return max(0, min(cost.maxCorrection, (marginal-e.slope)/(4*cost.kappa)))
}

// fullMarginal balances an entry's whole cost against its pull towards where the step wants it.
func (cost correctionCost) fullMarginal(e *entry) float64 {
	marginal := 2 * rho * (e.target + e.slope/(4*cost.kappa)) / (1 + 2*rho*(e.ridgeCompliance+1/(4*cost.kappa)))
	switch {
	case marginal < e.slope:
		return 2 * rho * e.target / (1 + 2*rho*e.ridgeCompliance)
	case marginal > e.slope+4*cost.kappa*cost.maxCorrection:
		return 2 * rho * (e.target - cost.maxCorrection) / (1 + 2*rho*e.ridgeCompliance)
	}
	return marginal
}

// prox returns where an entry ends if only its cost above the multiplier counts, and its share among the costliest edges.
func (cost correctionCost) prox(e *entry, multiplier float64) (distance, size, share float64) {
	beyond := multiplier - cost.maxCorrection*(e.slope+2*cost.kappa*cost.maxCorrection)
	marginal := 0.0
	switch {
	case beyond >= 0 && e.ridgeCompliance == 0:
		return min(e.target, cost.maxCorrection), min(e.target, cost.maxCorrection), 0
	case beyond >= e.ridgeCompliance*square(e.slope+4*cost.kappa*cost.maxCorrection)/2:
		marginal = math.Sqrt(2 * beyond / e.ridgeCompliance)
	case multiplier < e.ridgeCompliance*square(e.slope)/2:
		marginal = math.Sqrt(2 * multiplier / e.ridgeCompliance)
	default:
		marginal = math.Sqrt((8*cost.kappa*multiplier + square(e.slope)) / (1 + 4*cost.kappa*e.ridgeCompliance))
	}
	marginal = max(marginal, e.most)
	size = cost.size(e, marginal)
	distance = size + e.ridgeCompliance*marginal
	if distance >= e.target {
		return e.target, 0, 0
	}
	return distance, size, 2 * rho * (e.target - distance) / marginal
}

// updateW moves W towards x as far as the cost of correcting allows, and updates the dual matrix.
// It returns, between −1 and 1, whether a larger τ would pay.
func (a *admm) updateW() (tauTrend float64) {
	cost := correctionCost{kappaAt(a.tau), a.maxCorrection()}
	a.gather(cost)
	a.updateMultiplier(cost)
	clear(a.costGradient)
	saved, squares := 0.0, 0.0
	for at := range a.entries {
		e := &a.entries[at]
		distance, size, share := cost.prox(e, a.multiplier)
		a.place(e.I, e.J, e.sign*e.target, e.sign*distance)
		pull := 2 * rho * (e.target - distance)
		relief := size * (pull - share*e.slope) / 2
		a.costGradient[e.I] += relief
		a.costGradient[e.J] += relief
		squares += share * size * size
		if size == cost.maxCorrection {
			saved += size * max(0, pull-share*(e.slope+4*cost.kappa*size))
		}
	}
	spent := 2 * squares * (1/(1-a.tau) - 2*cost.kappa) // τ·κ′(τ) = 1/(1−τ) − 2κ
	const tiny = 1e-12                                  // where both are zero
	return (saved - spent) / (saved + spent + tiny)
}

// gather lists the free pairs, and places all other entries at once.
func (a *admm) gather(cost correctionCost) {
	n := a.S.N
	fixed := matrix.NewPairSet(n)
	fixed.Add(a.in...)
	a.entries = a.entries[:0]
	for i := range n {
		for j := i; j < n; j++ {
			at := i*n + j
			unit := a.scale[i] * a.scale[j]
			pair := matrix.Pair{I: i, J: j}
			gap := (a.S.Data[at]-(1-overRelaxation)*a.w.Data[at])/unit - overRelaxation*a.x.Data[at] - a.dual.Data[at]*unit
			ridgeCompliance := a.Ridge(i, j) / (2 * unit * unit)
			switch {
			case i == j && a.Boxed():
				a.place(i, j, gap, math.Copysign(max(0, math.Abs(gap)-a.Bound(i, i)*unit/rho), gap))
			case i == j || fixed.Has(pair):
				a.place(i, j, gap, gap*2*rho*ridgeCompliance/(1+2*rho*ridgeCompliance))
			case a.free.Has(pair):
				e := entry{Pair: pair, target: math.Abs(gap), sign: math.Copysign(1, gap), ridgeCompliance: ridgeCompliance}
				e.slope = max(0, -2*e.sign*a.inverse.Data[at])
				e.most = cost.fullMarginal(&e)
				a.entries = append(a.entries, e)
			default:
				a.place(i, j, gap, gap)
			}
		}
	}
}

// place sets S − W to `gap` in one entry, and the dual matrix to how far that is from what the step wanted.
func (a *admm) place(i, j int, target, gap float64) {
	at := i*a.S.N + j
	unit := a.scale[i] * a.scale[j]
	a.w.Data[at] = a.S.Data[at] - gap*unit
	a.dual.Data[at] = (gap - target) / unit
}

// updateMultiplier moves the multiplier towards that at which the shares add up to the budget.
func (a *admm) updateMultiplier(cost correctionCost) {
	// A bisection on its logarithm, over the little that it changes between two steps. It must stay positive to move.
	const firstStride, lastStride, least = 0.16, 0.005, 1e-14
	for stride := firstStride; stride > lastStride; stride /= 2 {
		shares := 0.0
		for at := range a.entries {
			_, _, share := cost.prox(&a.entries[at], a.multiplier)
			shares += share
		}
		a.multiplier = max(least, a.multiplier*math.Exp(math.Copysign(stride, shares-float64(a.budget))))
	}
}
