// Package factor is the Cholesky factorization of a sparse Θ.
package factor

import (
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

type cell struct {
	at    int
	value float64
}

// Cholesky eliminates vertices roughly in order of least degree. The edges that this fills in make the graph chordal.
// The zero value is ready, and keeps its memory between calls.
type Cholesky struct {
	rows     [][]cell // once a vertex is eliminated, its column of the factor times its pivot
	pivots   []float64
	order    []int
	left     []int
	position []int
	core     matrix.Dense
}

// LogDet returns log det Θ, and false if Θ is not positive definite.
func (c *Cholesky) LogDet(theta matrix.Sparse) (float64, bool) {
	logDet, ok := c.eliminate(theta, false)
	if !ok || len(c.left) == 0 {
		return logDet, ok
	}
	c.core.Resize(len(c.left))
	for a, i := range c.left {
		c.position[i] = a
	}
	for a, i := range c.left {
		row := c.core.Row(a)
		row[a] = c.pivots[i]
		for _, e := range c.rows[i] {
			row[c.position[e.at]] = e.value
		}
	}
	rest, ok := lapack.Cholesky(c.core)
	return logDet + rest, ok
}

// Loss returns ⟨S,Θ⟩ − log det Θ, or +Inf if Θ is not positive definite.
func (c *Cholesky) Loss(s matrix.Dense, theta matrix.Sparse) float64 {
	logDet, ok := c.LogDet(theta)
	if !ok {
		return math.Inf(1)
	}
	return theta.Dot(s) - logDet
}

// Estimate pairs Θ with its objective, which is +Inf if Θ is not positive definite.
func (c *Cholesky) Estimate(p *problem.Problem, theta matrix.Sparse) problem.Estimate {
	return problem.Estimate{Theta: theta, Objective: c.Loss(p.S, theta) + p.Of(theta)}
}

// ChordalInverse sets the entries of Θ⁻¹ that lie on a chordal embedding of Θ's graph, and leaves the others alone.
// It returns log det Θ. This is the gradient of the paper's section 4.2.
func (c *Cholesky) ChordalInverse(theta matrix.Sparse, w matrix.Dense) (float64, bool) {
	logDet, ok := c.eliminate(theta, true)
	if !ok {
		return 0, false
	}
	for at := len(c.order) - 1; at >= 0; at-- {
		i := c.order[at]
		inverse := 1 / c.pivots[i]
		diagonal := inverse
		for _, a := range c.rows[i] {
			row := w.Row(a.at)
			sum := 0.0
			for _, b := range c.rows[i] {
				sum -= b.value * row[b.at]
			}
			w.Set(i, a.at, sum*inverse)
			diagonal -= a.value * sum * inverse * inverse
		}
		w.Set(i, i, diagonal)
	}
	return logDet, true
}

func (c *Cholesky) load(theta matrix.Sparse) {
	n := len(theta.Diagonal)
	if len(c.rows) != n {
		c.rows = make([][]cell, n)
		c.position = make([]int, n)
	}
	c.pivots = append(c.pivots[:0], theta.Diagonal...)
	c.order = c.order[:0]
	c.left = c.left[:0]
	for i := range n {
		c.rows[i] = c.rows[i][:0]
		c.position[i] = -1
		c.left = append(c.left, i)
	}
	for _, e := range theta.Edges {
		c.rows[e.I] = append(c.rows[e.I], cell{e.J, e.Value})
		c.rows[e.J] = append(c.rows[e.J], cell{e.I, e.Value})
	}
}

// eliminate takes vertices until none is left or, unless `all` is set, until dense arithmetic is faster for the rest.
func (c *Cholesky) eliminate(theta matrix.Sparse, all bool) (logDet float64, ok bool) {
	const (
		// Dense arithmetic wins once the least degree passes alwaysSparse plus one in denseDivisor of the vertices that are left.
		alwaysSparse, denseDivisor = 4, 24
		// Each pass takes the vertices up to a degree. That limit grows, by a little, after a pass that took few of them.
		fewDivisor, growthDivisor = 8, 6
	)
	c.load(theta)
	for limit := 1; len(c.left) > 0 && (all || limit <= alwaysSparse+len(c.left)/denseDivisor); {
		kept := c.left[:0]
		for _, i := range c.left {
			if len(c.rows[i]) > limit {
				kept = append(kept, i)
				continue
			}
			if !(c.pivots[i] > 0) {
				return 0, false
			}
			logDet += math.Log(c.pivots[i])
			c.remove(i)
		}
		if taken := len(c.left) - len(kept); fewDivisor*taken <= len(c.left) {
			limit += 1 + limit/growthDivisor
		}
		c.left = kept
	}
	return logDet, true
}

// remove replaces the matrix by its Schur complement without vertex i.
func (c *Cholesky) remove(i int) {
	c.order = append(c.order, i)
	column := c.rows[i]
	for _, a := range column {
		row := c.rows[a.at]
		ratio := a.value / c.pivots[i]
		c.pivots[a.at] -= ratio * a.value
		for at, e := range row {
			c.position[e.at] = at
		}
		for _, b := range column {
			if at := c.position[b.at]; at >= 0 {
				row[at].value -= ratio * b.value
			} else if b.at != a.at {
				row = append(row, cell{b.at, -ratio * b.value})
			}
		}
		own := c.position[i]
		for _, e := range row {
			c.position[e.at] = -1
		}
		row[own] = row[len(row)-1]
		c.rows[a.at] = row[:len(row)-1]
	}
}
