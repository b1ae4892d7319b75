// Package local refits some entries of Θ with all others fixed, which needs only a block of W.
//
// Each step is one of iterative proportional scaling: it changes the three entries of Θ at one edge, and updates the
// block. The change of the objective is exact, given that W is Θ⁻¹. So a full refit would do at least as well.
package local

import (
	"math"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Block is some variables under a refit. It keeps its memory from one to the next.
type Block struct {
	Problem *problem.Problem
	Members []int
	// W is among the members, row by row. Variances and Diagonal hold their Sᵢᵢ and θᵢᵢ.
	W, Variances, Diagonal []float64

	update []float64
	// The change of the objective so far is linear + penalty + log(determinants).
	linear, penalty, determinants float64
}

// Edge joins two places in a block. Observed is S there.
type Edge struct {
	U, V            int
	Observed, Theta float64
}

// Begin starts a refit of the members. The caller then fills in W, Variances and Diagonal.
func (b *Block) Begin(p *problem.Problem) {
	n := len(b.Members)
	b.Problem = p
	b.W = matrix.Resize(b.W, n*n)
	b.Variances = matrix.Resize(b.Variances, n)
	b.Diagonal = matrix.Resize(b.Diagonal, n)
	b.update = matrix.Resize(b.update, 4*n)
	b.linear, b.penalty, b.determinants = 0, 0, 1
}

// Change returns by how much the objective has changed, and the regularizer's part of that. It is NaN if a step failed.
func (b *Block) Change() (objective, penalty float64) {
	return b.linear + b.penalty + math.Log(b.determinants), b.penalty
}

// symmetric is a symmetric 2×2 matrix.
type symmetric struct{ uu, uv, vv float64 }

func (s symmetric) determinant() float64 { return s.uu*s.vv - s.uv*s.uv }

func (s symmetric) inverse() symmetric {
	scale := 1 / s.determinant()
	return symmetric{s.vv * scale, -s.uv * scale, s.uu * scale}
}

func (s symmetric) plus(factor float64, t symmetric) symmetric {
	return symmetric{s.uu + factor*t.uu, s.uv + factor*t.uv, s.vv + factor*t.vv}
}

// at returns S, W and Θ at an edge.
func (b *Block) at(e *Edge) (s, w, theta symmetric) {
	n := len(b.Members)
	s = symmetric{b.Variances[e.U], e.Observed, b.Variances[e.V]}
	w = symmetric{b.W[e.U*n+e.U], b.W[e.U*n+e.V], b.W[e.V*n+e.V]}
	return s, w, symmetric{b.Diagonal[e.U], e.Theta, b.Diagonal[e.V]}
}

// Fit gives an edge and its two diagonals their best values.
//
// With K the inverse of W's 2×2 block at the pair, Θ changes by as much as K does.
// The new block X of W solves X = S + (Θ + X⁻¹ − K)/γ. That has the form X − X⁻¹/γ = A, so X = (A + √(A² + 4/γ))/2.
func (b *Block) Fit(e *Edge) {
	s, w, theta := b.at(e)
	k := w.inverse()
	ridge := b.Problem.Ridge(0, 1)
	x := s
	if ridge > 0 {
		a := s.plus(ridge, theta.plus(-1, k))
		square := symmetric{a.uu*a.uu + a.uv*a.uv + 4*ridge, a.uv * (a.uu + a.vv), a.vv*a.vv + a.uv*a.uv + 4*ridge}
		// The root of a 2×2 matrix M is (M + √det M)/√(trace M + 2√det M).
		root := math.Sqrt(square.determinant())
		scale := 1 / math.Sqrt(square.uu+square.vv+2*root)
		x = symmetric{(a.uu + (square.uu+root)*scale) / 2, (a.uv + square.uv*scale) / 2,
			(a.vv + (square.vv+root)*scale) / 2}
	}
	next := x.inverse()
	if b.Problem.Boxed() || b.Problem.FreeDiagonal {
		next = b.pairProblem(e, k).solveFrom(next)
	}
	b.move(e, k, next)
}

// PredictedGain estimates what Fit would gain at an edge, at a small part of its cost.
func (b *Block) PredictedGain(e *Edge) float64 {
	s, w, theta := b.at(e)
	k := w.inverse()
	diagonalRidge, edgeRidge := b.Problem.Ridge(0, 0), b.Problem.Ridge(0, 1)
	g := s.plus(-1, w)
	g.uu += diagonalRidge * theta.uu
	g.uv += edgeRidge * theta.uv
	g.vv += diagonalRidge * theta.vv
	// Newton's decrement for the gradient G is tr(KGKG)/2, and tr(M²) = (tr M)² − 2 det M.
	trace := k.uu*g.uu + 2*k.uv*g.uv + k.vv*g.vv
	return trace*trace/2 - k.determinant()*g.determinant()
}

// Drop sets an edge's entry to zero, and then refits the diagonals of its ends.
func (b *Block) Drop(e *Edge) {
	_, w, _ := b.at(e)
	k := w.inverse()
	uv := k.uv - e.Theta
	determinant := (1 + math.Sqrt(1+4*uv*uv*w.uu*w.vv)) / (2 * w.uu * w.vv)
	next := symmetric{w.vv * determinant, uv, w.uu * determinant}
	b.pairProblem(e, k).fitDiagonals(&next)
	b.move(e, k, next)
}

// move changes Θ at an edge by next − k, where k is the inverse of W there.
func (b *Block) move(e *Edge, k, next symmetric) {
	s, w, theta := b.at(e)
	change := next.plus(-1, k)
	b.linear += s.uu*change.uu + 2*s.uv*change.uv + s.vv*change.vv
	b.penalty += b.Problem.Ridge(0, 1)*change.uv*(2*theta.uv+change.uv) +
		b.Problem.Ridge(0, 0)*(change.uu*(theta.uu+change.uu/2)+change.vv*(theta.vv+change.vv/2))
	b.determinants *= k.determinant() / next.determinant()
	if !(next.uu > 0 && next.determinant() > 0) {
		b.determinants = math.NaN()
	}
	b.Diagonal[e.U] += change.uu
	b.Diagonal[e.V] += change.vv
	e.Theta += change.uv

	// The others keep their regression C on the pair, so W changes by Cᵀ·ΔW·C.
	n := len(b.Members)
	shift := next.inverse().plus(-1, w)
	onU, onV, shiftedU, shiftedV := b.update[:n], b.update[n:2*n], b.update[2*n:3*n], b.update[3*n:4*n]
	rowU, rowV := b.W[e.U*n:][:n], b.W[e.V*n:][:n]
	for j := range n {
		onU[j] = k.uu*rowU[j] + k.uv*rowV[j]
		onV[j] = k.uv*rowU[j] + k.vv*rowV[j]
		shiftedU[j] = shift.uu*onU[j] + shift.uv*onV[j]
		shiftedV[j] = shift.uv*onU[j] + shift.vv*onV[j]
	}
	for i := range n {
		row := b.W[i*n:][:n]
		u, v := onU[i], onV[i]
		for j := range row {
			row[j] += u*shiftedU[j] + v*shiftedV[j]
		}
	}
}
