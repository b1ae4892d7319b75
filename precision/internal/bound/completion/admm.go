package completion

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound/correction"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// region says which graphs a matrix must serve: those with the edges `in`, and up to `budget` of the free pairs.
type region struct {
	in     []matrix.Pair
	free   matrix.PairSet
	budget int
	// radius bounds the spectral radius of the corrections, as a multiple of the largest one.
	radius float64
}

// iterate is the state of ADMM, in the units of S. It serves as a warm start for a similar region.
type iterate struct {
	w, dual matrix.Dense
	// diagLower is l.
	diagLower []float64
	// tau is the spectral radius τ that is aimed for.
	// multiplier is the Lagrange multiplier of the budget, which is the cost of the k-th costliest edge.
	tau, multiplier float64
}

// stepWork is the work of one step for p variables: an eigendecomposition and two products.
func stepWork(p int) int { return 10_000 + p*p*(p+150)/4 }

// firstMultiplier is of the order of 2κ·a², the cost of an edge with the largest correction a = τ/radius.
func firstMultiplier(r region) float64 {
	const cost = 3
	return cost / square(r.radius)
}

// coldStart takes l from the residual variances of the best known Θ. Both l and τ are tuned from there.
func coldStart(p *problem.Problem, theta matrix.Sparse, r region) iterate {
	start := iterate{w: p.S, dual: matrix.NewDense(p.S.N), tau: firstTau, multiplier: firstMultiplier(r)}
	for i, precision := range theta.Diagonal {
		start.diagLower = append(start.diagLower, shareOfResidual*min(p.S.At(i, i), 1/precision))
	}
	return start
}

// admm maximizes log det W less the cost of the costliest edges, over the matrices that lie above diag(l).
// Its matrices are in units of l, and it keeps only their upper triangles up to date.
type admm struct {
	*problem.Problem
	region
	iterate
	scale               []float64
	x, inverse, scratch matrix.Dense
	// A higher lᵢ loses lowerGradient in log det W, and saves costGradient in the cost of the corrections.
	lowerGradient, costGradient []float64
	entries                     []entry
	work                        int
}

func newADMM(p *problem.Problem, r region, from iterate) *admm {
	n := p.S.N
	a := &admm{Problem: p, region: r, iterate: from, scale: make([]float64, n), x: matrix.NewDense(n),
		inverse: matrix.NewDense(n), scratch: matrix.NewDense(n), lowerGradient: make([]float64, n),
		costGradient: make([]float64, n)}
	a.w = from.w.Clone()
	a.dual = from.dual.Clone()
	a.diagLower = slices.Clone(from.diagLower)
	return a
}

// solve tunes l and τ for some steps, and then lets W converge. The base matrix is valid even without convergence:
// no correction exceeds its limit, and l is lowered until W ⪰ diag(l). It is nil if no useful l remains.
func solve(ctx context.Context, p *problem.Problem, r region, from iterate,
	steps int) (base *proof.BaseMatrix, next iterate, work int) {
	a := newADMM(p, r, from)
	leastEigenvalue := 0.0
	for step := 1; step <= steps+mostChecks*stepsPerCheck; step++ {
		if ctx.Err() != nil || !a.updateX() {
			return nil, from, a.work
		}
		tauTrend := a.updateW()
		if step > untunedSteps && step <= steps {
			a.tune(tauTrend)
		}
		if step > steps && (step-steps)%stepsPerCheck == 0 {
			leastEigenvalue = a.leastEigenvalue()
			if 1-leastEigenvalue < roomShare*(1-a.tau) {
				break
			}
		}
	}
	if leastEigenvalue < leastUsefulEigenvalue {
		return nil, a.iterate, a.work
	}
	return a.baseMatrixAt(leastEigenvalue), a.iterate, a.work
}

// baseMatrixAt returns W with l scaled so that W ⪰ diag(l) holds.
func (a *admm) baseMatrixAt(leastEigenvalue float64) *proof.BaseMatrix {
	const roundDown = 1 - 1e-6 // so that the verifier's factorization confirms it
	base := &proof.BaseMatrix{W: a.w}
	for _, l := range a.diagLower {
		base.DiagLower = append(base.DiagLower, l*leastEigenvalue*roundDown)
	}
	if a.Gamma > 0 {
		base.MaxCorrection = a.maxCorrection()
		base.Kappa = correction.KappaAt(a.tau)
	}
	return base
}

func (a *admm) maxCorrection() float64 { return a.tau / a.radius }

// decompose returns the eigenvalues of W less the dual matrix, and leaves the eigenvectors in scratch.
func (a *admm) decompose() ([]float64, bool) {
	n := a.S.N
	a.work += stepWork(n)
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

// updateX sets x to the matrix above diag(l) that best trades its determinant against its distance from W.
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

// tune moves each lᵢ, and τ, the way that raises the bound.
func (a *admm) tune(tauTrend float64) {
	// W ⪰ diag(l) needs each lᵢ to be below Wᵢᵢ.
	const mostOfDiagonal = 0.99
	for i, l := range a.diagLower {
		trend := (a.costGradient[i] - a.lowerGradient[i]) / (a.costGradient[i] + a.lowerGradient[i] + gradientNoise)
		a.diagLower[i] = max(leastLower*a.S.At(i, i), min(mostOfDiagonal*a.w.At(i, i), l*math.Exp(lowerStep*trend)))
	}
	odds := a.tau / (1 - a.tau) * math.Exp(tauStep*tauTrend)
	a.tau = max(leastTau, min(mostTau, odds/(1+odds)))
}

// leastEigenvalue is the least eigenvalue of W in units of l.
func (a *admm) leastEigenvalue() float64 {
	a.work += stepWork(a.S.N)
	a.w.MirrorUpper()
	for at, v := range a.w.Data {
		a.scratch.Data[at] = v / (a.scale[at/a.S.N] * a.scale[at%a.S.N])
	}
	if values, ok := lapack.Eigenvalues(a.scratch); ok {
		return values[0]
	}
	return 0
}
