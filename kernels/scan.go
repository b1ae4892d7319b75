package kernels

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
)

// GainQuery asks what each variable would add to the explanation of one of them.
type GainQuery struct {
	W                matrix.Dense
	Variances        []float64 // the diagonal of W
	Observed, Fitted []float64 // the one variable's covariances
	Given            []int     // the variables that explain it already
	Whitener         []float64 // the inverse of the Cholesky factor of their covariance, a lower triangle stored square
	Factor, Ridge    float64
}

// Gains sets out[j] to (Observed[j] − Fitted[j])² / (V·Factor + Ridge), where V is j's variance given q.Given.
func Gains(out []float64, q *GainQuery) {
	n := q.W.N
	require(len(out) == n && len(q.W.Data) == n*n && len(q.Variances) == n && len(q.Observed) == n &&
		len(q.Fitted) == n)
	require(len(q.Whitener) >= len(q.Given)*len(q.Given))
	requireIndices(q.Given, n)
	active.gains(out, q)
}

// Best fills out with the positions of the largest positive values, largest first, and returns the part filled.
func Best(values []float64, out []int) []int {
	require(len(out) > 0)
	active.best(values, out)
	if end := slices.Index(out, -1); end >= 0 {
		return out[:end]
	}
	return out
}

// ResidualQuery ranks pairs by their size: |W − S|, times Weight if that is not empty.
type ResidualQuery struct {
	W, S, Weight matrix.Dense
	Among        matrix.PairSet
}

// Size returns the size of one pair.
func (q *ResidualQuery) Size(p matrix.Pair) float64 {
	size := math.Abs(q.W.At(p.I, p.J) - q.S.At(p.I, p.J))
	if q.Weight.Data != nil {
		size *= q.Weight.At(p.I, p.J)
	}
	return size
}

// Largest returns the count largest pairs whose size exceeds floor, in no order. It reuses buffer.
func (q *ResidualQuery) Largest(buffer []matrix.Entry, count int, floor float64) []matrix.Entry {
	n := q.W.N
	require(len(q.W.Data) == n*n && len(q.S.Data) == n*n && q.Among.N == n && len(q.Among.Bits) == n*((n+63)/64))
	require(q.Weight.Data == nil || len(q.Weight.Data) == n*n)
	count = min(count, matrix.CountPairs(n))
	buffer = matrix.Resize(buffer, 2*count+2*n)
	held := 0
	for row := 0; row < n && count > 0; {
		var found int
		found, row = active.exceeding(buffer[held:], q, row, floor)
		held += found
		if held > count {
			held = len(matrix.Largest(buffer[:held], count))
			floor = buffer[held-1].Value
		}
	}
	return buffer[:held]
}
