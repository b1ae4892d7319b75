package blockenum

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/testcov"
)

func TestNoRegressionGainsMoreThanItsBound(t *testing.T) {
	const p = 9
	sharpened := 0
	for seed := range testcov.Count(300) {
		rng := rand.New(rand.NewPCG(seed, 10))
		var s mat.SymDense
		x := testcov.Samples(rng, p, testcov.Kinds[int(seed)%len(testcov.Kinds)])
		s.SymOuterK(1, x)
		r := matrix.NewDense(p)
		for cell := range r.Data {
			r.Data[cell] = s.At(cell/p, cell%p) / math.Sqrt(s.At(cell/p, cell/p)*s.At(cell%p, cell%p))
		}
		logDet := func(set []int) float64 {
			value, _ := mat.LogDet(mat.NewDense(len(set), len(set), r.Sub(set).Data))
			return value
		}
		head, v := rng.IntN(4), 1+rng.IntN(p-1)
		b := newPredictors(r, head)
		for subset := 1; subset < 1<<v; subset++ {
			var set []int
			taken, unknown := 0.0, 0
			for j := range v {
				if subset>>j&1 == 0 {
					continue
				}
				set = append(set, j)
				if rng.IntN(2) == 0 {
					taken += b.takes.At(j, v)
				} else if j >= head {
					unknown++
				}
			}
			bound := b.gain(v, taken, unknown)
			if gain := logDet(set) - logDet(append(set, v)); gain > bound+1e-9 {
				t.Fatalf("seed %d: variable %d gains %g from %v, above the bound %g", seed, v, gain, set, bound)
			}
			if bound < b.whole[v] {
				sharpened++
			}
		}
	}
	if sharpened < 100 {
		t.Errorf("the least eigenvalue sharpened only %d bounds", sharpened)
	}
}
