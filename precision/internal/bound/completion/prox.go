package completion

import (
	"math"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/bound/correction"
)

// entry is a free pair during a step of ADMM. Its sign is that of S less the target.
type entry struct {
	correction.Pair
	i, j int
	sign float64
}

// updateW moves W towards x as far as the cost of correcting allows, and updates the dual matrix.
// It returns a number between −1 and 1, which is positive if a larger τ would raise the bound.
func (a *admm) updateW() (tauTrend float64) {
	cost := correction.Cost{Kappa: correction.KappaAt(a.tau), MaxCorrection: a.maxCorrection(), Stiffness: rho}
	a.gather()
	a.updateMultiplier(cost)
	clear(a.costGradient)
	saved, squares := 0.0, 0.0
	for at := range a.entries {
		e := &a.entries[at]
		distance, size, share := cost.Prox(e.Pair, a.multiplier)
		a.place(e.i, e.j, e.sign*e.Target, e.sign*distance)
		pull := 2 * rho * (e.Target - distance)
		relief := size * (pull - share*e.Slope) / 2
		a.costGradient[e.i] += relief
		a.costGradient[e.j] += relief
		squares += share * size * size
		if size == cost.MaxCorrection {
			saved += size * max(0, pull-share*(e.Slope+4*cost.Kappa*size))
		}
	}
	spent := 2 * squares * (1/(1-a.tau) - 2*cost.Kappa) // τ·κ′(τ) = 1/(1−τ) − 2κ
	const tiny = 1e-12                                  // where both are zero
	return (saved - spent) / (saved + spent + tiny)
}

// gather lists the free pairs for the proximal step.
// It updates all other entries itself, since they have a closed form.
func (a *admm) gather() {
	n := a.S.N
	fixed := matrix.NewPairSet(n)
	fixed.Add(a.in...)
	a.entries = a.entries[:0]
	for i := range n {
		for j := i; j < n; j++ {
			at := i*n + j
			unit := a.scale[i] * a.scale[j]
			pair := matrix.Pair{I: i, J: j}
			gap := (a.S.Data[at]-(1-overRelaxation)*a.w.Data[at])/unit - overRelaxation*a.x.Data[at] -
				a.dual.Data[at]*unit
			ridgeCompliance := a.Ridge(i, j) / (2 * unit * unit)
			switch {
			case i == j && a.Boxed():
				a.place(i, j, gap, math.Copysign(max(0, math.Abs(gap)-a.Bound(i, i)*unit/rho), gap))
			case i == j || fixed.Has(pair):
				a.place(i, j, gap, gap*2*rho*ridgeCompliance/(1+2*rho*ridgeCompliance))
			case a.free.Has(pair):
				sign := math.Copysign(1, gap)
				e := correction.Pair{Target: math.Abs(gap), Slope: max(0, -2*sign*a.inverse.Data[at]),
					Compliance: ridgeCompliance}
				a.entries = append(a.entries, entry{e, i, j, sign})
			default:
				a.place(i, j, gap, gap)
			}
		}
	}
}

// place sets one entry of S − W to gap, and that of the dual matrix to gap − target. Both are in units of l.
func (a *admm) place(i, j int, target, gap float64) {
	at := i*a.S.N + j
	unit := a.scale[i] * a.scale[j]
	a.w.Data[at] = a.S.Data[at] - gap*unit
	a.dual.Data[at] = (gap - target) / unit
}

// updateMultiplier moves the multiplier towards that at which the shares add up to the budget.
func (a *admm) updateMultiplier(cost correction.Cost) {
	// This is a bisection on its logarithm, in a narrow range since it changes little in a step.
	// It is multiplied, so it must stay positive.
	const firstStride, lastStride, least = 0.16, 0.005, 1e-14
	for stride := firstStride; stride > lastStride; stride /= 2 {
		shares := 0.0
		for at := range a.entries {
			_, _, share := cost.Prox(a.entries[at].Pair, a.multiplier)
			shares += share
		}
		a.multiplier = max(least, a.multiplier*math.Exp(math.Copysign(stride, shares-float64(a.budget))))
	}
}
