package completion

import (
	"math"

	"github.com/thetacut/thetacut/internal/matrix"
)

// entry is a free pair in the middle of a step, in units of the floor.
// Mending a of it costs slope·a + 2c·a², and a ridge takes over another give·m at the marginal price m.
type entry struct {
	matrix.Pair
	// wanted is how far from S the step would put it, and `sign` on which side.
	wanted, sign float64
	slope, give  float64
	// most is the marginal price that it would bear if it were surely among the dearest.
	most float64
}

// tariff is what mending costs during one step.
type tariff struct{ bend, reach float64 }

func (t tariff) part(e *entry, marginal float64) float64 {
	return max(0, min(t.reach, (marginal-e.slope)/(4*t.bend)))
}

// fullMarginal balances an entry's whole cost against its pull towards where the step wants it.
func (t tariff) fullMarginal(e *entry) float64 {
	marginal := 2 * rho * (e.wanted + e.slope/(4*t.bend)) / (1 + 2*rho*(e.give+1/(4*t.bend)))
	switch {
	case marginal < e.slope:
		return 2 * rho * e.wanted / (1 + 2*rho*e.give)
	case marginal > e.slope+4*t.bend*t.reach:
		return 2 * rho * (e.wanted - t.reach) / (1 + 2*rho*e.give)
	}
	return marginal
}

// settle returns where an entry ends if only its cost above the price counts, and its share among the dearest edges.
func (t tariff) settle(e *entry, price float64) (distance, part, share float64) {
	beyond, marginal := price-t.reach*(e.slope+2*t.bend*t.reach), 0.0
	switch {
	case beyond >= 0 && e.give == 0:
		return min(e.wanted, t.reach), min(e.wanted, t.reach), 0
	case beyond >= e.give*square(e.slope+4*t.bend*t.reach)/2:
		marginal = math.Sqrt(2 * beyond / e.give)
	case price < e.give*square(e.slope)/2:
		marginal = math.Sqrt(2 * price / e.give)
	default:
		marginal = math.Sqrt((8*t.bend*price + square(e.slope)) / (1 + 4*t.bend*e.give))
	}
	marginal = max(marginal, e.most)
	part = t.part(e, marginal)
	if distance = part + e.give*marginal; distance >= e.wanted {
		return e.wanted, 0, 0
	}
	return distance, part, 2 * rho * (e.wanted - distance) / marginal
}

// project moves W towards x as far as the cost of mending allows, and updates the dual matrix.
// It returns, between −1 and 1, whether a longer reach would pay.
func (a *admm) project() (reachTrend float64) {
	t := tariff{curvature(a.tau), a.reach()}
	a.gather(t)
	a.reprice(t)
	clear(a.relief)
	saved, squares := 0.0, 0.0
	for at := range a.entries {
		e := &a.entries[at]
		distance, part, share := t.settle(e, a.price)
		a.place(e.I, e.J, e.sign*e.wanted, e.sign*distance)
		pull := 2 * rho * (e.wanted - distance)
		relief := part * (pull - share*e.slope) / 2
		a.relief[e.I], a.relief[e.J] = a.relief[e.I]+relief, a.relief[e.J]+relief
		if squares += share * part * part; part == t.reach {
			saved += part * max(0, pull-share*(e.slope+4*t.bend*part))
		}
	}
	spent := 2 * squares * (1/(1-a.tau) - 2*t.bend) // τ·c′(τ) = 1/(1−τ) − 2c
	return (saved - spent) / (saved + spent + 1e-12)
}

// gather lists the free pairs, and places all other entries at once.
func (a *admm) gather(t tariff) {
	n := a.S.N
	fixed := matrix.NewPairSet(n)
	fixed.Add(a.in...)
	a.entries = a.entries[:0]
	for i := range n {
		for j := i; j < n; j++ {
			at, unit, pair := i*n+j, a.unit[i]*a.unit[j], matrix.Pair{I: i, J: j}
			gap := (a.S.Data[at]-(1-overRelaxation)*a.w.Data[at])/unit - overRelaxation*a.x.Data[at] - a.dual.Data[at]*unit
			give := a.Ridge(i, j) / (2 * unit * unit)
			switch {
			case i == j && a.Boxed():
				a.place(i, j, gap, math.Copysign(max(0, math.Abs(gap)-a.Bound(i, i)*unit/rho), gap))
			case i == j || fixed.Has(pair):
				a.place(i, j, gap, gap*2*rho*give/(1+2*rho*give))
			case a.free.Has(pair):
				e := entry{Pair: pair, wanted: math.Abs(gap), sign: math.Copysign(1, gap), give: give}
				e.slope = max(0, -2*e.sign*a.inverse.Data[at])
				e.most = t.fullMarginal(&e)
				a.entries = append(a.entries, e)
			default:
				a.place(i, j, gap, gap)
			}
		}
	}
}

// place sets S − W to `gap` in one entry, and the dual matrix to how far that is from what the step wanted.
func (a *admm) place(i, j int, wanted, gap float64) {
	at, unit := i*a.S.N+j, a.unit[i]*a.unit[j]
	a.w.Data[at], a.dual.Data[at] = a.S.Data[at]-gap*unit, (gap-wanted)/unit
}

// reprice moves the price towards that at which the shares add up to the budget.
func (a *admm) reprice(t tariff) {
	for stride := 0.16; stride > 0.005; stride /= 2 {
		shares := 0.0
		for at := range a.entries {
			_, _, share := t.settle(&a.entries[at], a.price)
			shares += share
		}
		a.price = max(1e-14, a.price*math.Exp(math.Copysign(stride, shares-float64(a.budget))))
	}
}
