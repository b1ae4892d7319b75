package lanczos

import (
	"math"
	"slices"
	"testing"
)

// The second-difference matrix of size n has the eigenvalues 2 − 2cos(πj/(n+1)).
func TestTheExtremesOfASecondDifference(t *testing.T) {
	const n = 40
	multiply := func(product, x []float64) {
		for i := range n {
			product[i] += 2 * x[i]
			if i > 0 {
				product[i] -= x[i-1]
				product[i-1] -= x[i]
			}
		}
	}
	wantLeast := 2 - 2*math.Cos(math.Pi/(n+1))
	for steps, tolerance := range map[int]float64{12: 0.06, n: 1e-10, 2 * n: 1e-10} {
		start := slices.Repeat([]float64{0}, n)
		start[0] = 1
		least, most := Extremes(start, steps, multiply)
		for _, inside := range []float64{least - wantLeast, 4 - wantLeast - most} {
			if inside < -1e-12 || inside > tolerance {
				t.Errorf("%d steps give %g and %g", steps, least, most)
			}
		}
	}
}
