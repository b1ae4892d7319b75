package fit

import (
	"math"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/sparse"
)

// preconditioner is the inverse Hessian that Θ's graph would have if it were chordal and had no
// ridge, extended to other graphs.
//
// A vertex's parents are its neighbours that are eliminated later. Regress it on them under W, and let b be the
// standardized coefficients of its residual. With A the inverse of W among the parents, a gradient R is mapped to
//
//	Σ over the vertices of (bᵀRb)·bbᵀ + b(ARb)ᵀ + (ARb)bᵀ.
//
// The ridge damps both terms. Where two parents share no edge, R is interpolated there from their diagonal entries.
type preconditioner struct {
	families []family
	// variances is W's diagonal.
	variances []float64
	scratch   []float64
}

// family is a vertex, which comes last among its members, and its parents.
type family struct {
	members []int
	// entries holds, for each pair of members in a lower triangle, its place in a vector, or -1 if it is no edge.
	entries []int
	// w is W among the members, and factor the damped factor of its parents' part.
	w, factor, b []float64
	damping      float64
}

func newPreconditioner(order *sparse.Factor, theta matrix.Sparse) *preconditioner {
	p := len(theta.Diagonal)
	c := &preconditioner{families: make([]family, p), variances: make([]float64, p)}
	places := make(map[matrix.Pair]int, len(theta.Edges))
	for at, e := range theta.Edges {
		places[e.Pair] = p + at
		child, parent := e.I, e.J
		if order.Precedes(parent, child) {
			child, parent = parent, child
		}
		c.families[child].members = append(c.families[child].members, parent)
	}
	for v := range c.families {
		f := &c.families[v]
		f.members = append(f.members, v)
		for a, i := range f.members {
			for _, j := range f.members[:a] {
				place, isEdge := places[matrix.NewPair(i, j)]
				if !isEdge {
					place = -1
				}
				f.entries = append(f.entries, place)
			}
		}
		size := len(f.members)
		f.w = make([]float64, size*size)
		f.factor = make([]float64, (size-1)*(size-1))
		f.b = make([]float64, size)
	}
	return c
}

// update takes W from a factor that has been inverted.
func (c *preconditioner) update(w *sparse.Factor, ridge float64) {
	for v := range c.families {
		f := &c.families[v]
		size := len(f.members)
		parents := size - 1
		c.variances[v] = w.At(v, v)
		c.scratch = matrix.Resize(c.scratch, parents*parents)
		for a, i := range f.members {
			for b, j := range f.members[:a+1] {
				f.w[a*size+b] = w.At(i, j)
				if a < parents {
					c.scratch[a*parents+b] = f.w[a*size+b]
				}
			}
		}
		covariances := f.w[parents*size : parents*size+parents]
		beta := f.b[:parents]
		copy(beta, covariances)
		matrix.FactorSmall(f.factor, c.scratch, parents, 0)
		matrix.SolveSmall(f.factor, beta)
		inverseDeviation := 1 / math.Sqrt(c.variances[v]-dot(beta, covariances))
		for a := range beta {
			beta[a] *= -inverseDeviation
		}
		f.b[parents] = inverseDeviation
		norm := dot(f.b, f.b)
		f.damping = 1 / (1 + ridge*norm*norm)
		matrix.FactorSmall(f.factor, c.scratch, parents, ridge*norm)
	}
}

// times maps a gradient, in which an edge counts twice, to a step.
func (c *preconditioner) times(gradient []float64) []float64 {
	step := make([]float64, len(gradient))
	for v := range c.families {
		f := &c.families[v]
		size := len(f.members)
		c.scratch = matrix.Resize(c.scratch, size)
		// y is first Rb, and then such that this family adds byᵀ + ybᵀ.
		y := c.scratch
		entries := f.entries
		for a, i := range f.members {
			y[a] = gradient[i] * f.b[a]
			for b, j := range f.members[:a] {
				var r float64
				if place := entries[b]; place >= 0 {
					r = gradient[place] / 2
				} else {
					r = f.w[a*size+b] * (gradient[i]/c.variances[i] + gradient[j]/c.variances[j]) / 2
				}
				y[a] += r * f.b[b]
				y[b] += r * f.b[a]
			}
			entries = entries[a:]
		}
		along := f.damping * dot(f.b, y) / 2
		matrix.SolveSmall(f.factor, y[:size-1])
		y[size-1] = 0
		axpy(y, along, f.b)

		entries = f.entries
		for a, i := range f.members {
			step[i] += 2 * f.b[a] * y[a]
			for b, j := range f.members[:a] {
				change := f.b[a]*y[b] + y[a]*f.b[b]
				if place := entries[b]; place >= 0 {
					step[place] += change
					continue
				}
				// The adjoint of the extension above, which keeps the map symmetric.
				step[i] += change * f.w[a*size+b] / c.variances[i]
				step[j] += change * f.w[a*size+b] / c.variances[j]
			}
			entries = entries[a:]
		}
	}
	return step
}
