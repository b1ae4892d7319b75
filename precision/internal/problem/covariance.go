package problem

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
)

// Covariance is a checked sample covariance S with its number of samples. Several solves may share it.
type Covariance struct {
	covariance.Matrix
	// N is the number of samples.
	N int
	// Effective is the degrees of freedom plus one. Class means and adjustments make it less than N.
	Effective int
	// Origin says what was done to the samples before S was taken. Decorrelated ones count as only Effective samples.
	Origin proof.Origin
	// Among is the number of variables that these were taken from, or 0 if they are all. EBIC charges for all.
	Among int
	// Loadings holds the columns of L, if S is the residual of a covariance S + LLᵀ after hidden factors.
	Loadings [][]float64
	// Dense returns all of S, which it forms at the first call. It is nil on the matrix-free path.
	Dense func() matrix.Dense
	// Factor returns artificial samples with the covariance S. Certificates store those, and so hold no real sample.
	Factor func() covariance.Samples
	// variances is the diagonal. Only the matrix-free path has it.
	variances []float64
}

// NewCovariance wraps a matrix that is to be expanded, if need be, on so many threads.
func NewCovariance(s covariance.Matrix, n, threads int) *Covariance {
	c := &Covariance{Matrix: s, N: n, Effective: n}
	c.Dense = sync.OnceValue(func() matrix.Dense { return s.Expand(threads) })
	c.Factor = sync.OnceValue(func() covariance.Samples { return covariance.Anonymous(s, threads) })
	return c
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

// EdgePenalty is EBIC's penalty for one edge, log n + 4·weight·log p, in the units of the loss.
func (c *Covariance) EdgePenalty(weight float64) float64 {
	n := c.N
	if c.Origin == proof.Decorrelated {
		n = c.Effective
	}
	return (math.Log(float64(n)) + 4*weight*math.Log(float64(max(c.Dim(), c.Among)))) / float64(c.Effective)
}

// Sub returns the covariance of some of the variables, which are ascending.
func (c *Covariance) Sub(variables []int, threads int) *Covariance {
	var entries covariance.Matrix
	if samples, ok := c.Samples(); ok {
		picked := covariance.Samples{N: samples.N, X: make([]float64, 0, len(variables)*samples.N)}
		for _, i := range variables {
			picked.X = append(picked.X, samples.Values(covariance.Range{From: i, To: i + 1})...)
		}
		entries = picked
	} else {
		entries = covariance.Dense{S: c.Dense().Sub(variables)}
	}
	sub := NewCovariance(entries, c.N, threads)
	sub.Effective, sub.Origin, sub.Among = c.Effective, c.Origin, max(c.Dim(), c.Among)
	return sub
}
