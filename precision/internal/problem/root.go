package problem

import "math"

// FallingRoot returns where a decreasing function reaches zero, or low if it is not positive there.
// Its last call of f is at the point that it returns.
func FallingRoot(f func(float64) float64, low, tolerance float64) float64 {
	atLow := f(low)
	if atLow <= 0 {
		return low
	}
	x, atX := 2*low, f(2*low)
	for atX > 0 {
		low = x
		atLow = atX
		x = 2 * x
		atX = f(x)
	}
	// The Illinois variant of false position, between low and x.
	// Even bisection would have run out of digits by mostSteps.
	const mostSteps = 60
	for step := 0; step < mostSteps && atX != 0 && math.Abs(x-low) > tolerance*x; step++ {
		next := x - atX*(x-low)/(atX-atLow)
		atNext := f(next)
		if atNext*atX < 0 {
			low, atLow = x, atX
		} else {
			atLow /= 2
		}
		x, atX = next, atNext
	}
	return x
}
