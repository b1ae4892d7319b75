package anneal

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// block judges a move by a fit among its variables and their neighbours, which needs only that block of W.
//
// Each step is one of iterative proportional scaling: it changes the three entries of Θ at one edge, with all others
// fixed, and updates the block. The change of the objective is exact. So a move gains at least what it is said to,
// given that W is Θ⁻¹.
type block struct {
	problem *problem.Problem
	// members starts with the move's own variables.
	members []int
	w       []float64
	// observed holds S between those and all members, and variances S's diagonal.
	observed, variances, diagonal []float64
	edges                         []blockEdge
	update                        []float64
	// given and gram are one member's neighbours in the block, and W among them.
	given []int
	gram  []float64

	// The change of the objective so far is linear + penalty + log(determinants).
	linear, penalty, determinants float64
}

// blockEdge joins two places in a block. The first is one of the move's own.
type blockEdge struct {
	u, v  int
	theta float64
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

// judge sets a move's gain, and its guess at the diagonals. A move that the fit fails on does not exist.
func (b *block) judge(a *Annealer, m *move) {
	// The fit costs the cube of the block's size. Beyond mostMembers the estimate is good, since each edge is then weak.
	const mostMembers = 48
	dropped := b.gather(a, m)
	if len(b.members) > mostMembers {
		return
	}
	b.load(a, m)
	if a.model.Noisy() {
		b.denoise(a, m)
	}
	if m.dropped != none {
		b.drop(&dropped)
	}
	for at := range b.edges {
		b.fit(&b.edges[at])
	}
	m.gain = -(b.linear + b.penalty + math.Log(b.determinants))
	if math.IsNaN(m.gain) || math.IsInf(m.gain, 0) {
		m.gain = math.Inf(-1)
		return
	}
	m.penalty = b.penalty
	for at, i := range [3]int{m.variable, m.dropped, m.added} {
		if i != none {
			m.diagonal[at] = b.diagonal[slices.Index(b.members, i)]
		}
	}
}

// gather lists the members and the edges to fit, the new one first. It returns the edge to drop.
func (b *block) gather(a *Annealer, m *move) (dropped blockEdge) {
	b.members = append(b.members[:0], m.variable)
	b.edges = b.edges[:0]
	place := func(i int) int {
		at := slices.Index(b.members, i)
		if at < 0 {
			at = len(b.members)
			b.members = append(b.members, i)
		}
		return at
	}
	if m.dropped != none {
		place(m.dropped)
	}
	if m.added != none {
		b.edges = append(b.edges, blockEdge{v: place(m.added)})
	}
	for u, i := range b.members { // only the move's own, since range takes the slice as it is now
		for _, l := range a.graph.Neighbours[i] {
			e := blockEdge{u: u, v: place(l.To), theta: (l.Theta + a.graph.Neighbour(l.To, i).Theta) / 2}
			switch {
			case u == 0 && l.To == m.dropped:
				dropped = e
			case u < e.v:
				b.edges = append(b.edges, e)
			}
		}
	}
	return dropped
}

func (b *block) load(a *Annealer, m *move) {
	n := len(b.members)
	own := m.size()
	b.problem = a.problem
	b.w = matrix.Resize(b.w, n*n)
	b.observed = matrix.Resize(b.observed, own*n)
	b.update = matrix.Resize(b.update, 4*n)
	a.model.Among(b.members, b.w)
	a.model.Observed(b.members[:own], b.members, b.observed)
	b.variances = b.variances[:0]
	b.diagonal = b.diagonal[:0]
	for _, i := range b.members {
		b.variances = append(b.variances, a.problem.Variance(i))
		b.diagonal = append(b.diagonal, a.graph.Diagonal[i])
	}
	b.linear, b.penalty, b.determinants = 0, 0, 1
}

// denoise takes most of the sampling noise out of the move's own rows. Given its neighbours, a variable is independent of
// the rest, so its covariances with the rest follow from theirs.
func (b *block) denoise(a *Annealer, m *move) {
	n := len(b.members)
	for u := range m.size() {
		b.given = b.given[:0]
		for _, l := range a.graph.Neighbours[b.members[u]] {
			b.given = append(b.given, slices.Index(b.members, l.To))
		}
		d := len(b.given)
		b.gram = matrix.Resize(b.gram, d*d)
		beta := b.update[:d]
		for x, v := range b.given {
			beta[x] = b.w[u*n+v]
			for y, w := range b.given[:x+1] {
				b.gram[x*d+y] = b.w[v*n+w]
			}
		}
		if !matrix.FactorSmall(b.gram, b.gram, d, 0) {
			return
		}
		matrix.SolveSmall(b.gram, beta)
		for j := range n {
			if j == u {
				continue
			}
			sum := 0.0
			for x, v := range b.given {
				sum += beta[x] * b.w[v*n+j]
			}
			b.w[u*n+j], b.w[j*n+u] = sum, sum
		}
	}
}

// at returns S, W and Θ at an edge.
func (b *block) at(e *blockEdge) (s, w, theta symmetric) {
	n := len(b.members)
	s = symmetric{b.variances[e.u], b.observed[e.u*n+e.v], b.variances[e.v]}
	w = symmetric{b.w[e.u*n+e.u], b.w[e.u*n+e.v], b.w[e.v*n+e.v]}
	return s, w, symmetric{b.diagonal[e.u], e.theta, b.diagonal[e.v]}
}

// fit gives an edge and its two diagonals their best values.
//
// Θ changes as K = W⁻¹ at that pair does. The new W there solves X = S + (Θ + X⁻¹ − K)/γ, so X − X⁻¹/γ is some A,
// and X = (A + √(A² + 4/γ))/2.
func (b *block) fit(e *blockEdge) {
	s, w, theta := b.at(e)
	k := w.inverse()
	ridge := b.problem.Ridge(0, 1)
	x := s
	if ridge > 0 {
		a := s.plus(ridge, theta.plus(-1, k))
		square := symmetric{a.uu*a.uu + a.uv*a.uv + 4*ridge, a.uv * (a.uu + a.vv), a.vv*a.vv + a.uv*a.uv + 4*ridge}
		// The root of a 2×2 matrix M is (M + √det M)/√(trace M + 2√det M).
		root := math.Sqrt(square.determinant())
		scale := 1 / math.Sqrt(square.uu+square.vv+2*root)
		x = symmetric{(a.uu + (square.uu+root)*scale) / 2, (a.uv + square.uv*scale) / 2, (a.vv + (square.vv+root)*scale) / 2}
	}
	next := x.inverse()
	if b.problem.Boxed() || b.problem.FreeDiagonal {
		next = b.pairProblem(e, k).solveFrom(next)
	}
	b.move(e, k, next)
}

// drop sets an edge to zero, and keeps the variances of its ends until their diagonals are fitted.
func (b *block) drop(e *blockEdge) {
	_, w, _ := b.at(e)
	k := w.inverse()
	uv := k.uv - e.theta
	determinant := (1 + math.Sqrt(1+4*uv*uv*w.uu*w.vv)) / (2 * w.uu * w.vv)
	next := symmetric{w.vv * determinant, uv, w.uu * determinant}
	b.pairProblem(e, k).fitDiagonals(&next)
	b.move(e, k, next)
}

// move changes Θ at an edge by next − k, where k is the inverse of W there.
func (b *block) move(e *blockEdge, k, next symmetric) {
	s, w, theta := b.at(e)
	change := next.plus(-1, k)
	b.linear += s.uu*change.uu + 2*s.uv*change.uv + s.vv*change.vv
	b.penalty += b.problem.Ridge(0, 1)*change.uv*(2*theta.uv+change.uv) +
		b.problem.Ridge(0, 0)*(change.uu*(theta.uu+change.uu/2)+change.vv*(theta.vv+change.vv/2))
	b.determinants *= k.determinant() / next.determinant()
	if !(next.uu > 0 && next.determinant() > 0) {
		b.determinants = math.NaN()
	}
	b.diagonal[e.u] += change.uu
	b.diagonal[e.v] += change.vv
	e.theta += change.uv

	// The others keep their regression C on the pair, so W changes by Cᵀ·ΔW·C.
	n := len(b.members)
	shift := next.inverse().plus(-1, w)
	onU, onV, shiftedU, shiftedV := b.update[:n], b.update[n:2*n], b.update[2*n:3*n], b.update[3*n:4*n]
	rowU, rowV := b.w[e.u*n:][:n], b.w[e.v*n:][:n]
	for j := range n {
		onU[j] = k.uu*rowU[j] + k.uv*rowV[j]
		onV[j] = k.uv*rowU[j] + k.vv*rowV[j]
		shiftedU[j] = shift.uu*onU[j] + shift.uv*onV[j]
		shiftedV[j] = shift.uv*onU[j] + shift.vv*onV[j]
	}
	for i := range n {
		row := b.w[i*n:][:n]
		u, v := onU[i], onV[i]
		for j := range row {
			row[j] += u*shiftedU[j] + v*shiftedV[j]
		}
	}
}
