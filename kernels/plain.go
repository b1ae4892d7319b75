package kernels

import (
	"math"

	"github.com/thetacut/thetacut/internal/matrix"
)

// plain holds the Go twins, which say what the C loops compute.
type plain struct{}

func (plain) replaceRows(w matrix.Dense, b *Batch, from, to int, change []float64) {
	for r, i := range b.rows {
		change[r] = 0
		for c := from; c < to; c++ {
			if b.scale[c] == 0 {
				continue
			}
			sum := 0.0
			for m := b.starts[r]; m < b.starts[r+1]; m++ {
				sum += b.weights[m] * w.At(b.sources[m], c)
			}
			change[r] = max(change[r], math.Abs(sum-w.At(i, c))*b.scale[c])
			w.Set(i, c, sum)
		}
	}
}

func (plain) combine(out []float64, w matrix.Dense, sources []int, weights []float64) {
	clear(out)
	for m, source := range sources {
		for c, v := range w.Row(source) {
			out[c] += weights[m] * v
		}
	}
}

func (plain) gains(out []float64, q *GainQuery) {
	count := len(q.Given)
	for c := range out {
		left := q.Variances[c]
		for a := range count {
			sum := 0.0
			for b := 0; b <= a; b++ {
				sum += q.Whitener[a*count+b] * q.W.At(q.Given[b], c)
			}
			left -= sum * sum
		}
		residual := q.Observed[c] - q.Fitted[c]
		out[c] = residual * residual / (max(left, q.Variances[c]*leastVarianceLeft)*q.Factor + q.Ridge)
	}
}

func (plain) exceeding(out []matrix.Entry, q *ResidualQuery, row int, threshold float64) (found, nextRow int) {
	n := q.W.N
	for ; row < n && found+n <= len(out); row++ {
		for j := row + 1; j < n; j++ {
			pair := matrix.Pair{I: row, J: j}
			if size := q.Size(pair); size > threshold && q.Among.Has(pair) {
				out[found] = matrix.Entry{Pair: pair, Value: size}
				found++
			}
		}
	}
	return found, row
}

func (plain) best(values []float64, out []int) {
	for m := range out {
		out[m] = -1
	}
	for c, v := range values {
		for m := range out {
			if v > 0 && (out[m] < 0 || values[out[m]] < v) {
				copy(out[m+1:], out[m:])
				out[m] = c
				break
			}
		}
	}
}

func (plain) project(f *Forward, step float64) {
	n, count := len(f.total), len(f.weights)-1
	for c := range n {
		q := 0.0
		for a, weight := range f.weights {
			q += weight * f.basis[a*n+c]
		}
		f.basis[count*n+c] = q
		f.residuals[c] -= step * q
		f.variances[c] -= q * q
		f.gains[c] = 0
		if f.variances[c] > f.floors[c] {
			f.gains[c] = f.residuals[c] * f.residuals[c] / f.variances[c]
		}
	}
}

// leastVarianceLeft is a share that keeps the gain of a duplicate variable finite. loops.h has the same.
const leastVarianceLeft = 1e-12
