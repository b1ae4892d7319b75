package problem

import (
	"sync"

	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/matrix"
)

// Covariance is a checked sample covariance S with its number of samples. Several solves may share it.
type Covariance struct {
	covariance.Matrix
	// N is the number of samples.
	N int
	// Dense returns all of S, which it forms at the first call.
	Dense func() matrix.Dense
}

// NewCovariance wraps a matrix that is to be expanded, if need be, on so many threads.
func NewCovariance(s covariance.Matrix, n, threads int) *Covariance {
	return &Covariance{Matrix: s, N: n, Dense: sync.OnceValue(func() matrix.Dense { return s.Expand(threads) })}
}

// MeanVariance is the unit in which the strength of a regularizer is judged. It is 1 for standardized variables.
func (c *Covariance) MeanVariance() float64 {
	s, sum := c.Dense(), 0.0
	for i := range s.N {
		sum += s.At(i, i)
	}
	return sum / float64(s.N)
}
