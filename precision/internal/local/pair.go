package local

import "math"

// pairProblem is the step at one edge for a regularizer that has no closed form: big-M, or a free diagonal.
// Its variable is the new K, and Θ there is K + offset.
type pairProblem struct {
	s, k, offset, bound      symmetric
	edgeRidge, diagonalRidge float64
}

func (b *Block) pairProblem(e *Edge, k symmetric) pairProblem {
	s, _, theta := b.at(e)
	p, i, j := b.Problem, b.Members[e.U], b.Members[e.V]
	bound := symmetric{p.Bound(i, i), p.Bound(i, j), p.Bound(j, j)}
	return pairProblem{s: s, k: k, offset: theta.plus(-1, k), bound: bound,
		edgeRidge: p.Ridge(i, j), diagonalRidge: p.Ridge(i, i)}
}

// solveFrom goes from the present K towards a guess as far as the bounds allow, and on by coordinate descent.
// It need not converge, since the caller computes the objective's true change.
func (p pairProblem) solveFrom(guess symmetric) symmetric {
	const rounds = 2
	step := guess.plus(-1, p.k)
	theta := p.k.plus(1, p.offset)
	room := func(value, step, bound float64) float64 {
		if step == 0 {
			return 1
		}
		return max(0, bound-math.Copysign(1, step)*value) / math.Abs(step)
	}
	length := min(1, room(theta.uu, step.uu, p.bound.uu), room(theta.uv, step.uv, p.bound.uv),
		room(theta.vv, step.vv, p.bound.vv))
	if length == 1 && p.edgeRidge == p.diagonalRidge {
		return guess
	}
	k := p.k.plus(length, step)
	for range rounds {
		p.fitEdge(&k)
		p.fitDiagonals(&k)
	}
	return k
}

// fitEdge takes one Newton step, damped so that K stays positive definite.
func (p pairProblem) fitEdge(k *symmetric) {
	w := k.inverse()
	slope := p.s.uv - w.uv + p.edgeRidge*(k.uv+p.offset.uv)
	curvature := w.uu*w.vv + w.uv*w.uv + p.edgeRidge
	step := -slope / curvature / (1 + math.Abs(slope)*math.Sqrt(2/curvature))
	k.uv = max(-p.bound.uv, min(p.bound.uv, k.uv+p.offset.uv+step)) - p.offset.uv
}

// fitDiagonals gives each diagonal in turn its best value.
func (p pairProblem) fitDiagonals(k *symmetric) {
	// The Schur complement y of the diagonal entry solves y²/γ + by = 1.
	best := func(s, offset, bound, explained float64) float64 {
		b := s + p.diagonalRidge*(offset+explained)
		y := 2 / (b + math.Sqrt(b*b+4*p.diagonalRidge))
		return min(explained+y, bound-offset)
	}
	k.uu = best(p.s.uu, p.offset.uu, p.bound.uu, k.uv*k.uv/k.vv)
	k.vv = best(p.s.vv, p.offset.vv, p.bound.vv, k.uv*k.uv/k.uu)
}
