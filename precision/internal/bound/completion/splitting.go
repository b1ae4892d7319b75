package completion

import (
	"context"
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// rankAllows reports whether a covariance of so low a rank can have an unregularized base
// matrix at all, by Welch's bound.
func rankAllows(p *problem.Problem, rank int) bool {
	n := p.S.N
	r := newRegion(p, nil, p.Constraints.Allowed())
	return len(p.Constraints.Forbid) > 0 || p.Constraints.Candidates != nil ||
		square(r.radius)*float64(n-rank) < welchMargin*float64(rank*(n-1))
}

// douglasRachford looks for any W above diag(l) whose corrections are within their limit, whatever it proves.
// If S is singular and such a W barely exists, ADMM would need hundreds of steps to find one.
func douglasRachford(ctx context.Context, p *problem.Problem, r region,
	diagLower []float64) (base *proof.BaseMatrix, next iterate, work int) {
	a := newADMM(p, r, iterate{w: p.S, dual: matrix.NewDense(p.S.N), diagLower: diagLower, tau: splittingTau,
		multiplier: firstMultiplier(r)})
	for i := range a.diagLower {
		a.diagLower[i] *= splittingLowering
	}
	before := 0.0
	for step := 1; step <= mostSplittingSteps && ctx.Err() == nil && a.projectX(); step++ {
		a.projectW()
		if step%stepsPerCheck != 0 {
			a.rebalance()
			continue
		}
		leastEigenvalue := a.leastEigenvalue()
		if leastEigenvalue > splittingTau/finalTau {
			clear(a.dual.Data)
			return a.baseMatrixAt(leastEigenvalue), a.iterate, a.work
		}
		if step > fewestChecks*stepsPerCheck && leastEigenvalue+checksAhead*(leastEigenvalue-before) < splittingTau {
			break
		}
		before = leastEigenvalue
	}
	return nil, a.iterate, a.work
}

// projectX sets x to the nearest matrix above diag(l).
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

// projectW moves W towards x as far as the limit on corrections allows.
func (a *admm) projectW() {
	a.gather()
	clear(a.costGradient)
	for _, e := range a.entries {
		size := min(e.Target, a.maxCorrection())
		a.place(e.i, e.j, e.sign*e.Target, e.sign*size)
		a.costGradient[e.i] += size * (e.Target - size)
		a.costGradient[e.j] += size * (e.Target - size)
	}
}

// rebalance raises l for the variables whose corrections are at their limit, and lowers that of the others.
// W and the dual matrix keep their values in units of l.
func (a *admm) rebalance() {
	const tiny = 1e-9 // where both gradients are zero
	n := a.S.N
	trends := make([]float64, a.S.N)
	mean := 0.0
	for i := range n {
		trends[i] = (a.costGradient[i] - a.lowerGradient[i]) / (a.costGradient[i] + a.lowerGradient[i] + tiny)
		mean += trends[i] / float64(n)
	}
	factors := make([]float64, n)
	for i, l := range a.diagLower {
		a.diagLower[i] = max(leastLower*a.S.At(i, i), l*math.Exp(lowerStep*(trends[i]-mean)))
		factors[i] = math.Sqrt(a.diagLower[i] / l)
	}
	for at, s := range a.S.Data {
		factor := factors[at/n] * factors[at%n]
		a.w.Data[at] = s + factor*(a.w.Data[at]-s)
		a.dual.Data[at] /= factor
	}
}
