package fit

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// newton takes Newton steps on the graph's entries. It costs the cube of their number,
// but unlike the other methods it does not slow down on nearly collinear variables.
type newton struct {
	problem        *problem.Problem
	theta          matrix.Sparse
	variables      []variable
	w, hessian     matrix.Dense
	gradient, step []float64
}

func fitNewton(ctx context.Context, p *problem.Problem, start matrix.Sparse, gap float64) (matrix.Sparse, error) {
	// Below quadraticFrom each step squares the decrement. Only a problem without a maximum takes mostIterations.
	const mostIterations, quadraticFrom = 200, 1e-8
	n := &newton{problem: p, theta: start.Clone()}
	n.variables = variablesOf(p, n.theta)
	n.gradient = make([]float64, len(n.variables))
	n.step = make([]float64, len(n.variables))
	objective := n.evaluate()
	previous := math.Inf(1)
	for iteration := 0; iteration < mostIterations && ctx.Err() == nil; iteration++ {
		decrement := n.direction()
		// Past quadratic convergence only rounding is left.
		if decrement <= gap*gap || decrement < quadraticFrom && decrement > previous/2 {
			break
		}
		var moved bool
		objective, moved = n.advance(objective, decrement)
		if !moved {
			break
		}
		previous = decrement
		if err := dependence(p, n.theta.Diagonal); err != nil {
			return n.theta, err
		}
	}
	return n.theta, ctx.Err()
}

// evaluate sets W and returns the objective.
func (n *newton) evaluate() float64 {
	n.theta.Expand(&n.w)
	logDet, ok := lapack.Invert(n.w)
	if !ok {
		return math.Inf(1)
	}
	return n.theta.Dot(n.problem.S) - logDet + n.problem.Of(n.theta)
}

// direction lowers the quadratic model within the bounds, fixing each variable that meets one,
// and returns the fall of its linear part.
func (n *newton) direction() float64 {
	var free []int
	for at, v := range n.variables {
		n.gradient[at] = v.gradient(n.problem.S, n.w)
		n.step[at] = 0
		if !v.pinned(n.gradient[at]) {
			free = append(free, at)
		}
	}
	residual := slices.Clone(n.gradient)
	for len(free) > 0 {
		move := n.solve(free, residual)
		length, firstAtBound := 1.0, -1
		for a, at := range free {
			v := n.variables[at]
			room := max(0, v.bound-math.Copysign(1, move[a])*(*v.value+n.step[at]))
			if room < length*math.Abs(move[a]) {
				length = room / math.Abs(move[a])
				firstAtBound = a
			}
		}
		for a, at := range free {
			n.step[at] += length * move[a]
			residual[at] *= 1 - length
		}
		if firstAtBound < 0 {
			break
		}
		free = slices.Delete(free, firstAtBound, firstAtBound+1)
	}
	return -dot(n.gradient, n.step)
}

// solve returns the Newton step in the free variables, damped as little as lets the Hessian factor.
func (n *newton) solve(free []int, gradient []float64) []float64 {
	const leastDamping, dampingRatio = 1e-16, 10
	move := make([]float64, len(free))
	for damping := leastDamping; damping < 1; damping *= dampingRatio {
		n.hessian.Resize(len(free))
		for a, at := range free {
			v := n.variables[at]
			row := n.hessian.Row(a)
			row[a] = v.curvature(n.w) * (1 + damping)
			for b := a + 1; b < len(free); b++ {
				row[b] = v.coupling(n.variables[free[b]], n.w)
			}
		}
		if _, ok := lapack.Cholesky(n.hessian); ok {
			for a, at := range free {
				move[a] = -gradient[at]
			}
			lapack.Solve(n.hessian, move)
			break
		}
	}
	return move
}

// advance backtracks along the step. It returns the new objective, and whether it found a better point.
func (n *newton) advance(objective, decrement float64) (next float64, moved bool) {
	// A smaller gain may be lost in rounding. So near the optimum, self-concordance ensures that the full step is safe.
	const rounding = 1e-6
	origin := valuesOf(n.variables)
	moved = newtonLineSearch.backtrack(func(length float64) bool {
		moveFrom(n.variables, origin, length, n.step)
		next = n.evaluate()
		return next <= objective-armijo*length*decrement || decrement < rounding && next < objective+rounding
	})
	if !moved {
		setValues(n.variables, origin)
		return objective, false
	}
	return next, true
}

// dependence returns a *problem.NoEstimate if some variables' precisions are diverging. Rounding can stop them short of
// problem.Divergence, so a large precision also counts if S is singular among those variables.
func dependence(p *problem.Problem, diagonal []float64) error {
	// These are variance inflation factors. S is examined once the largest reaches `suspect`.
	// It is examined among the variables whose factor exceeds collinear, or the largest divided by `spread`.
	const suspect, spread = 1e5, 1e4
	size := func(i int) float64 { return diagonal[i] * p.S.At(i, i) }
	worst := 0.0
	for i := range diagonal {
		worst = max(worst, size(i))
	}
	if !p.None() || worst < suspect {
		return nil
	}
	var variables []int
	for i := range diagonal {
		if size(i) > min(collinear, worst/spread) {
			variables = append(variables, i)
		}
	}
	block := p.S.Sub(variables)
	for a := range variables {
		block.Set(a, a, block.At(a, a)*(1-1/problem.Divergence))
	}
	if _, ok := lapack.Cholesky(block); ok && worst < problem.Divergence {
		return nil
	}
	return &problem.NoEstimate{Variables: variables}
}
