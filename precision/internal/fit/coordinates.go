package fit

import (
	"context"
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// line is −log det(A + t·E) as a function of t, where E is one in entry (i, j) and its mirror image.
// With B = A⁻¹ the determinant grows by the factor (1 + up·t)(1 + down·t).
type line struct{ up, down float64 }

func lineThrough(inverse matrix.Dense, i, j int) line {
	if i == j {
		return line{inverse.At(i, i), 0}
	}
	mean := math.Sqrt(inverse.At(i, i) * inverse.At(j, j))
	return line{inverse.At(i, j) + mean, inverse.At(i, j) - mean}
}

// minimize returns the t that minimizes the line plus slope·t + curvature·t²/2, by damped Newton steps,
// which keep the matrix positive definite. The answer is huge if there is no minimum.
func (l line) minimize(slope, curvature float64) float64 {
	// Below lastDecrement the next step would be rounding. Only a line without a minimum takes mostSteps.
	const mostSteps, lastDecrement = 60, 1e-8
	t := 0.0
	for range mostSteps {
		up := l.up / (1 + l.up*t)
		down := l.down / (1 + l.down*t)
		first := slope + curvature*t - up - down
		second := curvature + up*up + down*down
		decrement := math.Abs(first) / math.Sqrt(second)
		t -= first / second / (1 + decrement)
		if decrement < lastDecrement {
			break
		}
	}
	return t
}

// fitPrimalCoordinates is the paper's greedy coordinate descent on Θ (Algorithm 2), with Sherman–Morrison updates of W.
// Entries are ranked by the gain of a Newton step, and the winner takes its exact step.
func fitPrimalCoordinates(ctx context.Context, p *problem.Problem, start matrix.Sparse,
	gap float64) (matrix.Sparse, error) {
	theta := start.Clone()
	scratch := make([]float64, p.S.N)
	variables := variablesOf(p, theta)
	var w matrix.Dense
	return converge(ctx, p, gap, func() (matrix.Sparse, error) {
		// Inverting afresh removes the rounding error that the updates have accumulated.
		theta.Expand(&w)
		lapack.Invert(w)
		for step := 0; step < len(variables) && ctx.Err() == nil; step++ {
			best, most := variables[0], 0.0
			for _, v := range variables {
				gradient := v.gradient(p.S, w)
				curvature := v.curvature(w)
				t := v.clip(*v.value-gradient/curvature) - *v.value
				if gain := -t * (gradient + curvature*t/2); gain > most {
					best, most = v, gain
				}
			}
			old := *best.value
			t := lineThrough(w, best.i, best.j).minimize(best.count*(p.S.At(best.i, best.j)+best.ridge*old),
				best.count*best.ridge)
			*best.value = best.clip(old + t)
			kernels.ShiftEntry(w, best.i, best.j, *best.value-old, scratch)
		}
		return theta, nil
	})
}

// dual holds W = S + R and its inverse, for the methods that maximize the dual.
type dual struct {
	problem    *problem.Problem
	w, inverse matrix.Dense
	graph      matrix.PairSet
	theta      matrix.Sparse
	scratch    []float64
}

// newDual starts from a feasible point: the inverse of the best diagonal Θ or, without a regularizer, S itself.
func newDual(p *problem.Problem, start matrix.Sparse) (*dual, bool) {
	d := &dual{problem: p, w: p.S.Clone(), graph: matrix.NewPairSet(p.S.N), theta: start.Clone(),
		scratch: make([]float64, p.S.N)}
	d.graph.Add(start.Graph()...)
	if !p.None() {
		clear(d.w.Data)
		for i := range p.S.N {
			d.w.Set(i, i, 1/p.Isolated(i))
		}
	}
	return d, d.refresh()
}

func (d *dual) refresh() bool {
	d.inverse.Resize(d.w.N)
	copy(d.inverse.Data, d.w.Data)
	_, ok := lapack.Invert(d.inverse)
	return ok
}

// primal reads Θ off the inverse.
func (d *dual) primal() matrix.Sparse {
	// An entry this near to its bound is put on it, if its residual points that way by more than rounding.
	const nearBound, rounding = 1 - 1e-3, 1e-9
	for _, v := range variablesOf(d.problem, d.theta) {
		*v.value = v.clip(d.inverse.At(v.i, v.j))
		// The residual's sign says which bound holds, long before the inverse reaches it.
		residual := d.w.At(v.i, v.j) - d.problem.S.At(v.i, v.j)
		if math.Abs(*v.value) > v.bound*nearBound && residual*(*v.value) > rounding {
			*v.value = math.Copysign(v.bound, residual)
		}
	}
	d.refresh() // removes the rounding error of the updates
	return d.theta
}

// step returns the best change of entry (i, j) of W, as minimize finds it along the line.
func (d *dual) step(i, j int, minimize func(l line, slope, curvature float64) float64) float64 {
	p := d.problem
	l := lineThrough(d.inverse, i, j)
	count := 2.0
	if i == j {
		count = 1
	} else if !d.graph.Has(matrix.Pair{I: i, J: j}) {
		return minimize(l, 0, 0)
	}
	residual := d.w.At(i, j) - p.S.At(i, j)
	switch {
	case p.IsFree(i, j):
		return 0
	case p.Gamma > 0:
		return minimize(l, count*p.Gamma*residual, count*p.Gamma)
	}
	// M·|R| has a kink at zero: try each side, and stay in the kink if neither holds its minimum.
	if t := minimize(l, count*p.Bound(i, j), 0); residual+t > 0 {
		return t
	}
	if t := minimize(l, -count*p.Bound(i, j), 0); residual+t < 0 {
		return t
	}
	return -residual
}

// fitDualCoordinates is the paper's greedy coordinate descent on R (section 4.3), with Sherman–Morrison updates of Θ.
func fitDualCoordinates(ctx context.Context, p *problem.Problem, start matrix.Sparse,
	gap float64) (matrix.Sparse, error) {
	d, ok := newDual(p, start)
	if !ok {
		return start, ErrNoDualStart
	}
	newtonStep := func(l line, slope, curvature float64) float64 {
		return (l.up + l.down - slope) / (curvature + l.up*l.up + l.down*l.down)
	}
	n := p.S.N
	// The duality gap is checked after a step for each variable and for a quarter of the pairs.
	stepsPerRound := n * (n + 8) / 8
	return converge(ctx, p, gap, func() (matrix.Sparse, error) {
		for step := 0; step < stepsPerRound && ctx.Err() == nil; step++ {
			bestI := 0
			bestJ := 0
			most := 0.0
			for i := range n {
				for j := i; j < n; j++ {
					t := d.step(i, j, newtonStep)
					if size := t * t * d.inverse.At(i, i) * d.inverse.At(j, j); size > most {
						bestI = i
						bestJ = j
						most = size
					}
				}
			}
			t := d.step(bestI, bestJ, line.minimize)
			d.w.Set(bestI, bestJ, d.w.At(bestI, bestJ)+t)
			kernels.ShiftEntry(d.inverse, bestI, bestJ, t, d.scratch)
		}
		return d.primal(), nil
	})
}
