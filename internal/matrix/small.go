package matrix

import "math"

// The functions here serve matrices of a few rows, for which a call into LAPACK costs more than the work.

// FactorSmall writes the Cholesky factor of the n×n matrix a + shift·I into the lower triangle of l,
// with the reciprocals of its diagonal. It reads a's lower triangle and reports whether the factor exists.
func FactorSmall(l, a []float64, n int, shift float64) bool {
	for i := range n {
		row := l[i*n : i*n+i+1]
		pivot := a[i*n+i] + shift
		for j := range i {
			sum := a[i*n+j]
			for m, v := range l[j*n : j*n+j] {
				sum -= v * row[m]
			}
			sum *= l[j*n+j]
			row[j] = sum
			pivot -= sum * sum
		}
		if !(pivot > 0) {
			return false
		}
		row[i] = 1 / math.Sqrt(pivot)
	}
	return true
}

// SolveSmall overwrites x with the solution of L·Lᵀ·y = x, for a factor from FactorSmall.
func SolveSmall(l, x []float64) {
	n := len(x)
	for i := range x {
		sum := x[i]
		for j, v := range l[i*n : i*n+i] {
			sum -= v * x[j]
		}
		x[i] = sum * l[i*n+i]
	}
	for i := n - 1; i >= 0; i-- {
		xi := x[i] * l[i*n+i]
		x[i] = xi
		for j, v := range l[i*n : i*n+i] {
			x[j] -= v * xi
		}
	}
}

// InvertFactorSmall overwrites a factor from FactorSmall with the lower triangle of L⁻¹.
func InvertFactorSmall(l []float64, n int) {
	for i := range n {
		row := l[i*n : i*n+i+1]
		for j := range i {
			sum := 0.0
			for m := j; m < i; m++ {
				sum += row[m] * l[m*n+j]
			}
			row[j] = -sum * row[i]
		}
	}
}

// Resize returns a slice of length n, reusing buffer's memory if it can. The contents are arbitrary.
func Resize[T any](buffer []T, n int) []T {
	if cap(buffer) < n {
		return make([]T, n, n+n/2)
	}
	return buffer[:n]
}
