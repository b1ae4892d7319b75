package problem

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/matrix"
)

// Covariance is a checked sample covariance S with its number of samples. Several solves may share it.
type Covariance struct {
	covariance.Matrix
	// N is the number of samples.
	N int
	// Effective is the degrees of freedom plus one. Class means and adjustments make it less than N.
	Effective int
	// Loadings holds the columns of L, if S is the residual of a covariance S + LLᵀ after hidden factors.
	Loadings [][]float64
	// Dense returns all of S, which it forms at the first call. It is nil on the matrix-free path.
	Dense func() matrix.Dense
	// variances is the diagonal, on that path.
	variances []float64
}

// NewCovariance wraps a matrix that is to be expanded, if need be, on so many threads.
func NewCovariance(s covariance.Matrix, n, threads int) *Covariance {
	return &Covariance{Matrix: s, N: n, Effective: n, Dense: sync.OnceValue(func() matrix.Dense {
		return s.Expand(threads)
	})}
}

// Samples returns the samples behind S, if it has them.
func (c *Covariance) Samples() (covariance.Samples, bool) {
	samples, ok := c.Matrix.(covariance.Samples)
	return samples, ok
}

// MatrixFree returns the covariance as one that is never expanded. It must have its samples.
func (c *Covariance) MatrixFree() *Covariance {
	free := *c
	free.Dense, free.variances = nil, c.Variances()
	return &free
}

// IsMatrixFree reports whether S is never expanded.
func (c *Covariance) IsMatrixFree() bool { return c.Dense == nil }

// Entries returns S in the form that its path reads single entries from.
func (c *Covariance) Entries() covariance.Matrix {
	if c.IsMatrixFree() {
		return c.Matrix
	}
	return covariance.Dense{S: c.Dense()}
}

// MeanVariance is 1 for standardized variables.
func (c *Covariance) MeanVariance() float64 {
	sum := 0.0
	for _, v := range c.Entries().Variances() {
		sum += v
	}
	return sum / float64(c.Dim())
}

// Unit is the variance against which a regularizer's strength is judged. That is the mean,
// unless many variables have far less: their entries of Θ are the largest, so a regularizer acts on them first.
func (c *Covariance) Unit() float64 {
	// The tenth percentile counts only if it is below a quarter of the mean,
	// which pooling within classes hardly ever causes.
	const lowDivisor, margin = 10, 4
	variances := slices.Sorted(slices.Values(c.Variances()))
	return min(stat.Mean(variances, nil), margin*variances[len(variances)/lowDivisor])
}
