package fit

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/factor"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// quasiNewton is projected L-BFGS on the graph's entries (the paper's section 4.2).
// Its gradient needs Θ⁻¹ only on the graph, which a chordal embedding gives without the dense inverse.
type quasiNewton struct {
	problem   *problem.Problem
	theta     matrix.Sparse
	variables []variable
	cholesky  factor.Cholesky
	w         matrix.Dense
	objective float64
	gradient  []float64
	history   []secant
}

type secant struct{ step, change []float64 }

func fitChordalLBFGS(ctx context.Context, p *problem.Problem, start matrix.Sparse, gap float64) (matrix.Sparse, error) {
	// Checking the duality gap takes the dense inverse, which the steps avoid.
	const stepsPerRound = 10
	q := &quasiNewton{problem: p, theta: start.Clone(), w: matrix.NewDense(p.S.N)}
	q.variables = variablesOf(p, q.theta)
	q.cholesky.Analyse(q.theta)
	q.objective, q.gradient = q.evaluate()
	return converge(ctx, p, gap, func() (matrix.Sparse, error) {
		for step := 0; step < stepsPerRound && ctx.Err() == nil; step++ {
			if !q.advance(q.direction()) {
				q.history = nil
			}
		}
		return q.theta, nil
	})
}

func (q *quasiNewton) evaluate() (objective float64, gradient []float64) {
	logDet, ok := q.cholesky.Factorize(q.theta)
	if !ok {
		return math.Inf(1), nil
	}
	q.cholesky.Invert()
	for _, v := range q.variables {
		q.w.Set(v.i, v.j, q.cholesky.At(v.i, v.j))
	}
	gradient = make([]float64, len(q.variables))
	for at, v := range q.variables {
		gradient[at] = v.gradient(q.problem.S, q.w)
	}
	return q.theta.Dot(q.problem.S) - logDet + q.problem.Of(q.theta), gradient
}

// direction is the two-loop recursion on the variables that no bound pins, from the Hessian's diagonal.
func (q *quasiNewton) direction() []float64 {
	masked := func(x []float64) []float64 {
		x = slices.Clone(x)
		for at, v := range q.variables {
			if v.pinned(q.gradient[at]) {
				x[at] = 0
			}
		}
		return x
	}
	var usable []secant
	for _, s := range q.history {
		s = (secant{masked(s.step), masked(s.change)})
		if dot(s.step, s.change) > 0 {
			usable = append(usable, s)
		}
	}
	d := masked(q.gradient)
	weights := make([]float64, len(usable))
	for at, s := range slices.Backward(usable) {
		weights[at] = dot(s.step, d) / dot(s.step, s.change)
		axpy(d, -weights[at], s.change)
	}
	for at, v := range q.variables {
		d[at] /= v.curvature(q.w)
	}
	for at, s := range usable {
		axpy(d, weights[at]-dot(s.change, d)/dot(s.step, s.change), s.step)
	}
	return d
}

// advance backtracks along the projection of −d, and reports whether it found a better point.
func (q *quasiNewton) advance(d []float64) bool {
	// The usual length of L-BFGS's history, at the upper end since a step costs far more than the recursion.
	const memory = 20
	// A direction that gains nothing at this length is spoilt, and the history is dropped.
	const shortest = 1e-8
	origin := valuesOf(q.variables)
	step := make([]float64, len(d))
	for length := 1.0; length > shortest; length /= 2 {
		for at, v := range q.variables {
			*v.value = v.clip(origin[at] - length*d[at])
			step[at] = *v.value - origin[at]
		}
		objective, gradient := q.evaluate()
		// By convexity a step that still points downhill at its end has gained, even if rounding hides it.
		slope := dot(q.gradient, step)
		if gradient != nil && slope < 0 && (objective < q.objective+armijo*slope || dot(gradient, step) < 0) {
			change := slices.Clone(gradient)
			axpy(change, -1, q.gradient)
			q.history = append(q.history[max(0, len(q.history)+1-memory):], secant{step, change})
			q.objective, q.gradient = objective, gradient
			return true
		}
	}
	for at, v := range q.variables {
		*v.value = origin[at]
	}
	q.evaluate()
	return false
}
