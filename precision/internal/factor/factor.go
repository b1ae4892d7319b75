// Package factor gives the objective and the inverse of a sparse Θ.
package factor

import (
	"math"

	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/sparse"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Cholesky is a sparse factorization. The zero value is ready, and keeps its memory between calls.
type Cholesky struct{ sparse.Factor }

// Loss returns ⟨S,Θ⟩ − log det Θ, or +Inf if Θ is not positive definite.
func (c *Cholesky) Loss(s covariance.Matrix, theta matrix.Sparse) float64 {
	logDet, ok := c.LogDet(theta)
	if !ok {
		return math.Inf(1)
	}
	return covariance.Dot(s, theta) - logDet
}

// Estimate pairs Θ with its objective, which is +Inf if Θ is not positive definite.
func (c *Cholesky) Estimate(p *problem.Problem, theta matrix.Sparse) problem.Estimate {
	return problem.Estimate{Theta: theta, Objective: c.Loss(p.Entries(), theta) + p.Of(theta)}
}
