package certificate

import (
	"math"

	"github.com/thetacut/thetacut/internal/proof"
)

// isFree reports whether the regularizer leaves entry (i, j) alone.
func (c *verifier) isFree(i, j int) bool {
	return c.Regularizer.Kind == proof.None || i == j && c.Regularizer.FreeDiagonal
}

// isSlack reports whether the regularizer does not act on an entry of this size.
func (c *verifier) isSlack(i, j int, theta float64) bool {
	return c.isFree(i, j) || c.Regularizer.Kind == proof.BigM && math.Abs(theta) < proof.Inside*c.strength(i, j)
}

// strength returns γ or the entry's M.
func (c *verifier) strength(i, j int) float64 {
	if c.Regularizer.Value != nil {
		return *c.Regularizer.Value
	}
	return c.Bounds.At(i, j)
}

// penalty is Ω for one entry.
func (c *verifier) penalty(i, j int, theta float64) float64 {
	switch {
	case c.isFree(i, j):
		return 0
	case c.Regularizer.Kind == proof.Ridge:
		return theta * theta / (2 * c.strength(i, j))
	case math.Abs(theta) > c.strength(i, j):
		return math.Inf(1)
	}
	return 0
}

// conjugate is c(r), the most that θ·r − Ω(θ) can be.
func (c *verifier) conjugate(i, j int, r float64) float64 {
	switch {
	case r == 0:
		return 0
	case c.isFree(i, j):
		return math.Inf(1)
	case c.Regularizer.Kind == proof.Ridge:
		return c.strength(i, j) * r * r / 2
	}
	return c.strength(i, j) * math.Abs(r)
}

// isolatedDiagonal returns the best diagonal without edges.
func (c *verifier) isolatedDiagonal() []float64 {
	diagonal := make([]float64, c.P)
	for i := range diagonal {
		switch s := c.variances[i]; {
		case c.isFree(i, i):
			diagonal[i] = 1 / s
		case c.Regularizer.Kind == proof.Ridge:
			diagonal[i] = 2 / (s + math.Sqrt(s*s+4/c.strength(i, i)))
		default:
			diagonal[i] = min(1/s, c.strength(i, i))
		}
	}
	return diagonal
}
