package completion

import (
	"context"
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// rankAllows reports whether a covariance of so low a rank can have an unregularized repair at all, by Welch's bound.
func rankAllows(p *problem.Problem, rank int) bool {
	n := p.S.N
	t := newRegion(p, nil, p.Constraints.Allowed())
	return len(p.Constraints.Forbid) > 0 || square(t.radius)*float64(n-rank) < 0.9*float64(rank*(n-1))
}

// douglasRachford looks for any matrix above a floor and within reach of S, whatever it proves, by Douglas–Rachford splitting.
// Where S is singular and the reach barely enough, ADMM would take hundreds of steps to get there.
func douglasRachford(ctx context.Context, p *problem.Problem, t region, diagLower []float64) (base *proof.BaseMatrix, next iterate, work int) {
	const tau, lowering, mostSteps, between = 0.95, 0.2, 120, 6
	a := newADMM(p, t, iterate{w: p.S, dual: matrix.NewDense(p.S.N), diagLower: diagLower, tau: tau, multiplier: 3 / square(t.radius)})
	for i := range a.diagLower {
		a.diagLower[i] *= lowering
	}
	before := 0.0
	for step := 1; step <= mostSteps && ctx.Err() == nil && a.projectX(); step++ {
		a.projectW()
		if step%between != 0 {
			a.rebalance()
			continue
		}
		leastEigenvalue := a.leastEigenvalue()
		if leastEigenvalue > tau/0.99 {
			clear(a.dual.Data)
			return a.baseMatrixAt(leastEigenvalue), a.iterate, a.work
		}
		if step > 4*between && leastEigenvalue+10*(leastEigenvalue-before) < tau {
			break
		}
		before = leastEigenvalue
	}
	return nil, a.iterate, a.work
}

// projectX sets x to the nearest matrix above the floor.
func (a *admm) projectX() bool {
	values, ok := a.decompose()
	if !ok {
		return false
	}
	clear(a.lowerGradient)
	for e, d := range values {
		for i, v := range a.scratch.Row(e) {
			a.lowerGradient[i] += max(0, 1-d) * v * v
			a.scratch.Data[e*a.S.N+i] = v * math.Sqrt(max(1, d))
		}
	}
	clear(a.x.Data)
	lapack.AddOuterProducts(a.x, 1, a.scratch.Data)
	return true
}

// projectW moves W towards x as far as the reach allows.
func (a *admm) projectW() {
	t := correctionCost{kappa: 1, maxCorrection: a.maxCorrection()}
	a.gather(t)
	clear(a.costGradient)
	for _, e := range a.entries {
		size := min(e.target, t.maxCorrection)
		a.place(e.I, e.J, e.sign*e.target, e.sign*size)
		a.costGradient[e.I] = a.costGradient[e.I] + size*(e.target-size)
		a.costGradient[e.J] = a.costGradient[e.J] + size*(e.target-size)
	}
}

// rebalance raises the floor of the variables that lack reach, and lowers that of the others. W and the dual matrix
// keep their values in units of the floor.
func (a *admm) rebalance() {
	n := a.S.N
	trends := make([]float64, a.S.N)
	mean := 0.0
	for i := range n {
		trends[i] = (a.costGradient[i] - a.lowerGradient[i]) / (a.costGradient[i] + a.lowerGradient[i] + 1e-9)
		mean += trends[i] / float64(n)
	}
	factors := make([]float64, n)
	for i, l := range a.diagLower {
		a.diagLower[i] = max(1e-7*a.S.At(i, i), l*math.Exp(0.3*(trends[i]-mean)))
		factors[i] = math.Sqrt(a.diagLower[i] / l)
	}
	for at, s := range a.S.Data {
		factor := factors[at/n] * factors[at%n]
		a.w.Data[at] = s + factor*(a.w.Data[at]-s)
		a.dual.Data[at] = a.dual.Data[at] / factor
	}
}
