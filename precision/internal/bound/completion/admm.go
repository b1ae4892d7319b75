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

// task says which graphs a matrix must serve: those with the edges `in`, and up to `budget` of the free pairs.
type task struct {
	in     []matrix.Pair
	free   matrix.PairSet
	budget int
	// radius bounds the spectral radius of what is mended, in units of its largest entry.
	radius float64
}

// iterate is the state of ADMM, in the units of S, from which a nearby task converges quickly.
type iterate struct {
	w, dual matrix.Dense
	floor   []float64
	// tau is the spectral radius aimed for, and price what the dearest edges cost.
	tau, price float64
}

// The step size and the over-relaxation of ADMM.
const rho, overRelaxation = 0.3, 1.6

// StepWork is the work of one step for p variables.
func StepWork(p int) int { return 10_000 + p*p*(p+150)/4 }

// coldStart takes the floor from the best known Θ.
func coldStart(p *problem.Problem, theta matrix.Sparse, t task) iterate {
	start := iterate{w: p.S, dual: matrix.NewDense(p.S.N), tau: 0.8, price: 3 / (t.radius * t.radius)}
	for i, precision := range theta.Diagonal {
		start.floor = append(start.floor, 0.3*min(p.S.At(i, i), 1/precision))
	}
	return start
}

// admm maximizes log det W less the cost of the dearest edges, over the matrices that lie above the floor.
// Its matrices are in units of the floor, and it keeps only their upper triangles up to date.
type admm struct {
	*problem.Problem
	task
	iterate
	unit              []float64
	x, inverse, spare matrix.Dense
	// pressure is how hard the floor holds each variable up, and relief what a higher floor would save in mending.
	pressure, relief []float64
	entries          []entry
	work             int
}

func newADMM(p *problem.Problem, t task, from iterate) *admm {
	n := p.S.N
	a := &admm{Problem: p, task: t, iterate: from, unit: make([]float64, n), x: matrix.NewDense(n), inverse: matrix.NewDense(n),
		spare: matrix.NewDense(n), pressure: make([]float64, n), relief: make([]float64, n)}
	a.w, a.dual, a.floor = from.w.Clone(), from.dual.Clone(), slices.Clone(from.floor)
	return a
}

// solve tunes the floor and the reach for some steps, and then lets W settle. The result stays within reach
// however few steps were taken, and its floor is lowered until it holds. It is nil if none does.
func solve(ctx context.Context, p *problem.Problem, t task, from iterate, steps int) (repair *proof.Repair, next iterate, work int) {
	a := newADMM(p, t, from)
	const settling, patience = 6, 5
	height := 0.0
	for step := 1; step <= steps+patience*settling; step++ {
		if ctx.Err() != nil || !a.lift() {
			return nil, from, a.work
		}
		reachTrend := a.project()
		if step > 2 && step <= steps {
			a.tune(reachTrend)
		} else if step > steps && (step-steps)%settling == 0 {
			if height = a.height(); 1-height < 0.06*(1-a.tau) {
				break
			}
		}
	}
	if height < 1e-3 {
		return nil, a.iterate, a.work
	}
	return a.repairAt(height), a.iterate, a.work
}

// repairAt returns W with its floor brought to the height that holds.
func (a *admm) repairAt(height float64) *proof.Repair {
	repair := &proof.Repair{W: a.w}
	for _, l := range a.floor {
		repair.Floor = append(repair.Floor, l*height*(1-1e-6))
	}
	if a.Gamma > 0 {
		repair.Reach, repair.Curvature = a.reach(), curvature(a.tau)
	}
	return repair
}

func (a *admm) reach() float64 { return a.tau / a.radius }

// decompose returns the eigenvalues of W less the dual matrix, and leaves the eigenvectors in spare.
func (a *admm) decompose() ([]float64, bool) {
	n := a.S.N
	a.work += StepWork(n)
	for i, l := range a.floor {
		a.unit[i] = math.Sqrt(l)
	}
	for i := range n {
		row, w, dual := a.spare.Row(i), a.w.Row(i), a.dual.Row(i)
		for j := i; j < n; j++ {
			unit := a.unit[i] * a.unit[j]
			row[j] = w[j]/unit - dual[j]*unit
		}
	}
	return lapack.Eigen(a.spare)
}

// lift sets x to the matrix above the floor that best trades its determinant against its distance from W.
func (a *admm) lift() bool {
	n := a.S.N
	values, ok := a.decompose()
	if !ok {
		return false
	}
	clear(a.pressure)
	for e, d := range values {
		values[e] = max(1, (d+math.Sqrt(d*d+4/rho))/2)
		push, root := rho*(values[e]-d)-1/values[e], math.Sqrt(values[e])
		for i, v := range a.spare.Row(e) {
			a.pressure[i] += push * v * v
			a.spare.Data[e*n+i] = v * root
		}
	}
	clear(a.x.Data)
	lapack.AddOuterProducts(a.x, 1, a.spare.Data)
	for e, value := range values {
		for i, row := 0, a.spare.Row(e); i < n; i++ {
			row[i] /= value
		}
	}
	clear(a.inverse.Data)
	lapack.AddOuterProducts(a.inverse, 1, a.spare.Data)
	return true
}

// tune moves each floor, and the reach, the way that lowers the bound's slack.
func (a *admm) tune(reachTrend float64) {
	for i, l := range a.floor {
		trend := (a.relief[i] - a.pressure[i]) / (a.relief[i] + a.pressure[i] + 0.05)
		a.floor[i] = max(1e-7*a.S.At(i, i), min(0.99*a.w.At(i, i), l*math.Exp(0.3*trend)))
	}
	odds := a.tau / (1 - a.tau) * math.Exp(0.2*reachTrend)
	a.tau = max(0.02, min(0.97, odds/(1+odds)))
}

// height is the least eigenvalue of W in units of the floor.
func (a *admm) height() float64 {
	a.work += StepWork(a.S.N)
	a.w.MirrorUpper()
	for at, v := range a.w.Data {
		a.spare.Data[at] = v / (a.unit[at/a.S.N] * a.unit[at%a.S.N])
	}
	if values, ok := lapack.Eigen(a.spare); ok {
		return values[0]
	}
	return 0
}
