package roundoff

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestTheMarginCoversTheErrorOfASum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for name, term := range map[string]func(at int) float64{
		"random terms":          func(int) float64 { return rng.NormFloat64() * math.Exp(10*rng.Float64()) },
		"terms that all vanish": func(at int) float64 { return max(float64(1-at), 0.49*Epsilon) },
	} {
		for _, terms := range []int{2, 10, 1000} {
			sum, magnitude, exact := 0.0, 0.0, new(big.Rat)
			for at := range terms {
				v := term(at)
				sum, magnitude = sum+v, magnitude+math.Abs(v)
				exact.Add(exact, new(big.Rat).SetFloat64(v))
			}
			if off, _ := exact.Sub(exact, new(big.Rat).SetFloat64(sum)).Float64(); math.Abs(off) >= OfSum(magnitude,
				terms) {
				t.Errorf("%d %s are off by %g, and the margin is %g", terms, name, off, OfSum(magnitude, terms))
			}
		}
	}
}
