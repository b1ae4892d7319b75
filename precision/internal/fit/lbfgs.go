package fit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	history   history
}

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
	var usable history
	for _, s := range q.history {
		s = secant{masked(s.step), masked(s.change)}
		if dot(s.step, s.change) > 0 {
			usable = append(usable, s)
		}
	}
	return usable.solve(masked(q.gradient), func(d []float64) []float64 {
		for at, v := range q.variables {
			d[at] /= v.curvature(q.w)
		}
		return d
	})
}

// advance backtracks along −d, projected onto the bounds, and reports whether it found a better point.
func (q *quasiNewton) advance(d []float64) bool {
	origin := valuesOf(q.variables)
	moved := chordalLineSearch.backtrack(func(length float64) bool {
		moveFrom(q.variables, origin, -length, d)
		step := valuesOf(q.variables)
		floats.Sub(step, origin)
		objective, gradient := q.evaluate()
		slope := dot(q.gradient, step)
		// By convexity,
		// a step that still points downhill at its end has lowered the objective, even if rounding hides it.
		accepted := gradient != nil && slope < 0 && (objective < q.objective+armijo*slope || dot(gradient, step) < 0)
		if accepted {
			change := floats.SubTo(make([]float64, len(d)), gradient, q.gradient)
			q.history = q.history.with(secant{step, change}, chordalMemory)
			q.objective, q.gradient = objective, gradient
		}
		return accepted
	})
	if !moved {
		setValues(q.variables, origin)
		q.evaluate()
	}
	return moved
}
