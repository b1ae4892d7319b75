package fit

import (
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// variable is an entry of Θ that a primal method may change: a diagonal entry, with I = J, or an edge.
type variable struct {
	i, j         int
	value        *float64
	count        float64 // how often it appears in Θ
	ridge, bound float64
}

func variablesOf(p *problem.Problem, theta matrix.Sparse) []variable {
	list := make([]variable, 0, len(theta.Diagonal)+len(theta.Edges))
	for i := range theta.Diagonal {
		list = append(list, variable{i, i, &theta.Diagonal[i], 1, p.Ridge(i, i), p.Bound(i, i)})
	}
	for at, e := range theta.Edges {
		list = append(list, variable{e.I, e.J, &theta.Edges[at].Value, 2, p.Ridge(e.I, e.J), p.Bound(e.I, e.J)})
	}
	return list
}

func valuesOf(variables []variable) []float64 {
	return lists.Map(variables, func(v variable) float64 { return *v.value })
}

func setValues(variables []variable, values []float64) {
	for at, v := range variables {
		*v.value = values[at]
	}
}

// moveFrom sets the variables to origin + length·direction, within their bounds.
func moveFrom(variables []variable, origin []float64, length float64, direction []float64) {
	for at, v := range variables {
		*v.value = v.clip(origin[at] + length*direction[at])
	}
}

func (v variable) gradient(s, w matrix.Dense) float64 {
	return v.count * (s.At(v.i, v.j) - w.At(v.i, v.j) + v.ridge*(*v.value))
}

// coupling returns the second derivative of −log det Θ in v and u.
func (v variable) coupling(u variable, w matrix.Dense) float64 {
	return v.count * u.count / 2 * (w.At(v.i, u.i)*w.At(v.j, u.j) + w.At(v.i, u.j)*w.At(v.j, u.i))
}

func (v variable) curvature(w matrix.Dense) float64 { return v.coupling(v, w) + v.count*v.ridge }

// pinned reports whether the variable is at its bound and the gradient pushes it further.
func (v variable) pinned(gradient float64) bool {
	const roundDown = 1 - 1e-14
	return math.Abs(*v.value) >= v.bound*roundDown && *v.value*gradient <= 0
}

func (v variable) clip(x float64) float64 { return max(-v.bound, min(v.bound, x)) }

// DualityGap applies the paper's Theorem 3 at R = Θ⁻¹ − S.
// It returns how far Θ's objective can lie above the best on its graph, or +Inf if Θ proves nothing.
func DualityGap(p *problem.Problem, theta matrix.Sparse) float64 {
	var w matrix.Dense
	theta.Expand(&w)
	logDet, ok := lapack.Invert(w)
	if !ok {
		return math.Inf(1)
	}
	gap := theta.Dot(p.S) - logDet + p.Of(theta) - float64(w.N)
	for _, v := range variablesOf(p, theta) {
		if p.IsSlack(v.i, v.j, *v.value) {
			w.Set(v.i, v.j, p.S.At(v.i, v.j))
		}
		gap += v.count * p.Conjugate(v.i, v.j, w.At(v.i, v.j)-p.S.At(v.i, v.j))
	}
	logDet, ok = lapack.Cholesky(w)
	if !ok {
		return math.Inf(1)
	}
	return gap - logDet
}
