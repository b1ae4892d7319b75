package fit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/sparse"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// selectedFit is L-BFGS on the graph's entries, with the gradient from a selected inverse and a preconditioner that is
// nearly the inverse Hessian. It needs no p×p matrix. A vector holds the diagonal, and then the edges.
type selectedFit struct {
	problem *problem.Problem
	factor  *sparse.Factor
	theta   matrix.Sparse
	// For each entry: S, the ridge's weight 1/γ, and how often it appears in Θ.
	observed, ridge, count []float64

	x, gradient []float64
	objective   float64
	history     history
	// scale is that of the preconditioner.
	scale          float64
	preconditioner *preconditioner
	// work is what may still be spent.
	work float64
}

// BySelectedInverse fits the graph of a Θ that is near its optimum, under a ridge or no regularizer.
// It stops once a step is predicted to gain less than gap, or when the work is spent, and reports whether it converged.
// The objective is exact in any case. The factor must have analysed Θ.
func BySelectedInverse(ctx context.Context, p *problem.Problem, factor *sparse.Factor, start matrix.Sparse, gap,
	work float64) (problem.Estimate, bool) {
	f := newSelectedFit(p, factor, start)
	f.startDefinite()
	f.work = work
	converged := false
	for !converged && f.work >= SelectedWork(factor, f.theta) && ctx.Err() == nil {
		direction := f.direction()
		converged = floats.Dot(direction, f.gradient) < gap
		if !converged && !f.advance(direction) {
			break
		}
	}
	f.unpack(f.x)
	return problem.Estimate{Theta: f.theta, Objective: f.objective}, converged
}

func newSelectedFit(p *problem.Problem, factor *sparse.Factor, start matrix.Sparse) *selectedFit {
	f := &selectedFit{problem: p, factor: factor, theta: start.Clone(), scale: firstScale}
	s := p.Entries()
	for _, v := range variablesOf(p, f.theta) {
		f.observed = append(f.observed, s.At(v.i, v.j))
		f.ridge = append(f.ridge, v.ridge)
		f.count = append(f.count, v.count)
		f.x = append(f.x, *v.value)
	}
	return f
}

func (f *selectedFit) unpack(x []float64) {
	p := copy(f.theta.Diagonal, x)
	for at := range f.theta.Edges {
		f.theta.Edges[at].Value = x[p+at]
	}
}

// evaluate factors Θ at x, and returns the objective or +Inf.
func (f *selectedFit) evaluate(x []float64) float64 {
	f.work -= SelectedWork(f.factor, f.theta) / 3
	f.unpack(x)
	logDet, ok := f.factor.Factorize(f.theta)
	if !ok {
		return math.Inf(1)
	}
	sum := -logDet
	for at, v := range x {
		sum += f.count[at] * v * (f.observed[at] + f.ridge[at]*v/2)
	}
	return sum
}

// startDefinite makes the start positive definite, if it is not. Rows that were solved at different times violate
// (ΘW)ᵢᵢ = 1, so it first solves that for each diagonal entry, and then shrinks the edges as far as needed.
func (f *selectedFit) startDefinite() {
	const leastShrink, ratio = 3e-3, 3
	f.objective = f.evaluate(f.x)
	if !math.IsInf(f.objective, 1) {
		return
	}
	p := len(f.theta.Diagonal)
	rest := slices.Repeat([]float64{1}, p)
	for at, e := range f.theta.Edges {
		product := e.Value * (f.observed[p+at] + f.ridge[p+at]*e.Value)
		rest[e.I] -= product
		rest[e.J] -= product
	}
	for i, r := range rest {
		r = max(1, r)
		f.x[i] = positiveRoot(f.ridge[i]/r, f.observed[i]/r)
	}
	f.objective = f.evaluate(f.x)
	for shrink := leastShrink; math.IsInf(f.objective, 1); shrink *= ratio {
		floats.Scale(max(0, 1-shrink), f.x[p:])
		f.objective = f.evaluate(f.x)
	}
}

// direction inverts the last factor, and returns the negative of the quasi-Newton step by the two-loop recursion.
func (f *selectedFit) direction() []float64 {
	f.work -= 2 * SelectedWork(f.factor, f.theta) / 3
	f.factor.Invert()
	gradient := make([]float64, len(f.x))
	for at, v := range variablesOf(f.problem, f.theta) {
		gradient[at] = v.count * (f.observed[at] - f.factor.At(v.i, v.j) + v.ridge*f.x[at])
	}
	if f.preconditioner == nil {
		f.preconditioner = newPreconditioner(f.factor, f.theta)
	}
	f.preconditioner.update(f.factor, f.problem.Ridge(0, 1))
	if last := len(f.history) - 1; last >= 0 {
		s := f.history[last]
		floats.SubTo(s.change, gradient, f.gradient)
		if curvature := floats.Dot(s.step, s.change); curvature > 0 {
			f.scale = curvature / floats.Dot(s.change, f.preconditioner.times(s.change))
		} else { // by convexity, only through rounding
			f.history = f.history[:last]
		}
	}
	f.gradient = gradient

	return f.history.solve(gradient, func(d []float64) []float64 {
		d = f.preconditioner.times(d)
		floats.Scale(f.scale, d)
		return d
	})
}

// advance backtracks along −d, and reports whether it found a better point.
func (f *selectedFit) advance(d []float64) bool {
	slope := floats.Dot(d, f.gradient)
	next := make([]float64, len(d))
	return selectedLineSearch.backtrack(func(length float64) bool {
		objective := f.evaluate(floats.AddScaledTo(next, f.x, -length, d))
		accepted := objective < f.objective-armijo*length*slope
		if accepted {
			floats.Scale(-length, d)
			// The next call of direction fills in the change of the gradient.
			f.history = f.history.with(secant{step: d, change: make([]float64, len(d))}, selectedMemory)
			f.x, f.objective = next, objective
		}
		return accepted
	})
}
