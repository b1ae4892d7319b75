package completion

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// region says which graphs a matrix must serve: those with the edges `in`, and up to `budget` of the free pairs.
type region struct {
	in     []matrix.Pair
	free   matrix.PairSet
	budget int
	// radius bounds the spectral radius of what is mended, in units of its largest entry.
	radius float64
}

// iterate is the state of ADMM, in the units of S, from which a nearby task converges quickly.
type iterate struct {
	w, dual   matrix.Dense
	diagLower []float64
	// tau is the spectral radius aimed for, and price what the dearest edges cost.
	tau, multiplier float64
}

// The step size and the over-relaxation of ADMM.
const rho, overRelaxation = 0.3, 1.6

// StepWork is the work of one step for p variables.
func StepWork(p int) int { return 10_000 + p*p*(p+150)/4 }

// coldStart takes the floor from the best known Θ.
func coldStart(p *problem.Problem, theta matrix.Sparse, t region) iterate {
	start := iterate{w: p.S, dual: matrix.NewDense(p.S.N), tau: 0.8, multiplier: 3 / (t.radius * t.radius)}
	for i, precision := range theta.Diagonal {
		start.diagLower = append(start.diagLower, 0.3*min(p.S.At(i, i), 1/precision))
	}
	return start
}

// admm maximizes log det W less the cost of the dearest edges, over the matrices that lie above the floor.
// Its matrices are in units of the floor, and it keeps only their upper triangles up to date.
type admm struct {
	*problem.Problem
	region
	iterate
	scale               []float64
	x, inverse, scratch matrix.Dense
	// lowerGradient is how hard the floor holds each variable up, and relief what a higher floor would save in mending.
	lowerGradient, costGradient []float64
	entries                     []entry
	work                        int
}

func newADMM(p *problem.Problem, t region, from iterate) *admm {
	n := p.S.N
	a := &admm{Problem: p, region: t, iterate: from, scale: make([]float64, n), x: matrix.NewDense(n), inverse: matrix.NewDense(n),
		scratch: matrix.NewDense(n), lowerGradient: make([]float64, n), costGradient: make([]float64, n)}
	a.w = from.w.Clone()
	a.dual = from.dual.Clone()
	a.diagLower = slices.Clone(from.diagLower)
	return a
}

// solve tunes the floor and the reach for some steps, and then lets W settle. The result stays within reach
// however few steps were taken, and its floor is lowered until it holds. It is nil if none does.
func solve(ctx context.Context, p *problem.Problem, t region, from iterate, steps int) (base *proof.BaseMatrix, next iterate, work int) {
	a := newADMM(p, t, from)
	const settling, patience = 6, 5
	leastEigenvalue := 0.0
	for step := 1; step <= steps+patience*settling; step++ {
		if ctx.Err() != nil || !a.updateX() {
			return nil, from, a.work
		}
		tauTrend := a.updateW()
		if step > 2 && step <= steps {
			a.tune(tauTrend)
		} else if step > steps && (step-steps)%settling == 0 {
			leastEigenvalue = a.leastEigenvalue()
			if 1-leastEigenvalue < 0.06*(1-a.tau) {
				break
			}
		}
	}
	if leastEigenvalue < 1e-3 {
		return nil, a.iterate, a.work
	}
	return a.baseMatrixAt(leastEigenvalue), a.iterate, a.work
}

// baseMatrixAt returns W with its floor brought to the height that holds.
func (a *admm) baseMatrixAt(leastEigenvalue float64) *proof.BaseMatrix {
	base := &proof.BaseMatrix{W: a.w}
	for _, l := range a.diagLower {
		base.DiagLower = append(base.DiagLower, l*leastEigenvalue*(1-1e-6))
	}
	if a.Gamma > 0 {
		base.MaxCorrection = a.maxCorrection()
		base.Kappa = kappaAt(a.tau)
	}
	return base
}

func (a *admm) maxCorrection() float64 { return a.tau / a.radius }

// decompose returns the eigenvalues of W less the dual matrix, and leaves the eigenvectors in spare.
func (a *admm) decompose() ([]float64, bool) {
	n := a.S.N
	a.work += StepWork(n)
	for i, l := range a.diagLower {
		a.scale[i] = math.Sqrt(l)
	}
	for i := range n {
		row := a.scratch.Row(i)
		w := a.w.Row(i)
		dual := a.dual.Row(i)
		for j := i; j < n; j++ {
			unit := a.scale[i] * a.scale[j]
			row[j] = w[j]/unit - dual[j]*unit
		}
	}
	return lapack.Eigen(a.scratch)
}

// updateX sets x to the matrix above the floor that best trades its determinant against its distance from W.
func (a *admm) updateX() bool {
	n := a.S.N
	values, ok := a.decompose()
	if !ok {
		return false
	}
	clear(a.lowerGradient)
	for e, d := range values {
		values[e] = max(1, (d+math.Sqrt(d*d+4/rho))/2)
		push := rho*(values[e]-d) - 1/values[e]
		root := math.Sqrt(values[e])
		for i, v := range a.scratch.Row(e) {
			a.lowerGradient[i] += push * v * v
			a.scratch.Data[e*n+i] = v * root
		}
	}
	clear(a.x.Data)
	lapack.AddOuterProducts(a.x, 1, a.scratch.Data)
	for e, value := range values {
		for i, row := 0, a.scratch.Row(e); i < n; i++ {
			row[i] /= value
		}
	}
	clear(a.inverse.Data)
	lapack.AddOuterProducts(a.inverse, 1, a.scratch.Data)
	return true
}

// tune moves each floor, and the reach, the way that lowers the bound's slack.
func (a *admm) tune(tauTrend float64) {
	for i, l := range a.diagLower {
		trend := (a.costGradient[i] - a.lowerGradient[i]) / (a.costGradient[i] + a.lowerGradient[i] + 0.05)
		a.diagLower[i] = max(1e-7*a.S.At(i, i), min(0.99*a.w.At(i, i), l*math.Exp(0.3*trend)))
	}
	odds := a.tau / (1 - a.tau) * math.Exp(0.2*tauTrend)
	a.tau = max(0.02, min(0.97, odds/(1+odds)))
}

// leastEigenvalue is the least eigenvalue of W in units of the floor.
func (a *admm) leastEigenvalue() float64 {
	a.work += StepWork(a.S.N)
	a.w.MirrorUpper()
	for at, v := range a.w.Data {
		a.scratch.Data[at] = v / (a.scale[at/a.S.N] * a.scale[at%a.S.N])
	}
	if values, ok := lapack.Eigen(a.scratch); ok {
		return values[0]
	}
	return 0
}
