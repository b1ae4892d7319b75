package fit

import "gonum.org/v1/gonum/floats"

// These loops serve vectors of a few entries, for which a call into a library costs more than the work.

func dot(x, y []float64) float64 {
	y = y[:len(x)]
	sum := 0.0
	for at, v := range x {
		sum += v * y[at]
	}
	return sum
}

func axpy(y []float64, a float64, x []float64) {
	const longestInline = 12
	x = x[:len(y)]
	if len(y) > longestInline {
		floats.AddScaled(y, a, x)
		return
	}
	for at, v := range x {
		y[at] += a * v
	}
}

func gather(out, row []float64, at []int) {
	for a, j := range at[:len(out)] {
		out[a] = row[j]
	}
}
