package completion

import (
	"context"
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Hopeful reports whether a covariance of so low a rank can have an unregularized repair at all, by Welch's bound.
func Hopeful(p *problem.Problem, rank int) bool {
	n, t := p.S.N, newTask(p, nil, p.Limits.Allowed())
	return len(p.Limits.Forbid) > 0 || square(t.radius)*float64(n-rank) < 0.9*float64(rank*(n-1))
}

// rescue looks for any matrix above a floor and within reach of S, whatever it proves, by Douglas–Rachford splitting.
// Where S is singular and the reach barely enough, ADMM would take hundreds of steps to get there.
func rescue(ctx context.Context, p *problem.Problem, t task, floor []float64) (repair *proof.Repair, next iterate, work int) {
	const tau, lowering, mostSteps, between = 0.95, 0.2, 120, 6
	a := newADMM(p, t, iterate{w: p.S, dual: matrix.NewDense(p.S.N), floor: floor, tau: tau, price: 3 / square(t.radius)})
	for i := range a.floor {
		a.floor[i] *= lowering
	}
	before := 0.0
	for step := 1; step <= mostSteps && ctx.Err() == nil && a.liftOnly(); step++ {
		if a.clip(); step%between != 0 {
			a.reshape()
			continue
		}
		height := a.height()
		if height > tau/0.99 {
			clear(a.dual.Data)
			return a.repairAt(height), a.iterate, a.work
		}
		if step > 4*between && height+10*(height-before) < tau {
			break
		}
		before = height
	}
	return nil, a.iterate, a.work
}

// liftOnly sets x to the nearest matrix above the floor.
func (a *admm) liftOnly() bool {
	values, ok := a.decompose()
	if !ok {
		return false
	}
	clear(a.pressure)
	for e, d := range values {
		for i, v := range a.spare.Row(e) {
			a.pressure[i] += max(0, 1-d) * v * v
			a.spare.Data[e*a.S.N+i] = v * math.Sqrt(max(1, d))
		}
	}
	clear(a.x.Data)
	lapack.AddOuterProducts(a.x, 1, a.spare.Data)
	return true
}

// clip moves W towards x as far as the reach allows.
func (a *admm) clip() {
	t := tariff{bend: 1, reach: a.reach()}
	a.gather(t)
	clear(a.relief)
	for _, e := range a.entries {
		part := min(e.wanted, t.reach)
		a.place(e.I, e.J, e.sign*e.wanted, e.sign*part)
		a.relief[e.I], a.relief[e.J] = a.relief[e.I]+part*(e.wanted-part), a.relief[e.J]+part*(e.wanted-part)
	}
}

// reshape raises the floor of the variables that lack reach, and lowers that of the others. W and the dual matrix
// keep their values in units of the floor.
func (a *admm) reshape() {
	n, trends, mean := a.S.N, make([]float64, a.S.N), 0.0
	for i := range n {
		trends[i] = (a.relief[i] - a.pressure[i]) / (a.relief[i] + a.pressure[i] + 1e-9)
		mean += trends[i] / float64(n)
	}
	factors := make([]float64, n)
	for i, l := range a.floor {
		a.floor[i] = max(1e-7*a.S.At(i, i), l*math.Exp(0.3*(trends[i]-mean)))
		factors[i] = math.Sqrt(a.floor[i] / l)
	}
	for at, s := range a.S.Data {
		factor := factors[at/n] * factors[at%n]
		a.w.Data[at], a.dual.Data[at] = s+factor*(a.w.Data[at]-s), a.dual.Data[at]/factor
	}
}
