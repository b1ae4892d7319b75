package latent

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/testcov"
)

func TestNoOtherLoadingsGainMore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seed, p, n := rapid.Uint64().Draw(t, "seed"), rapid.IntRange(3, 15).Draw(t, "p"), rapid.IntRange(4, 30).
			Draw(t, "n")
		root := covariance.Root(covariance.Samples{X: testcov.WithFactors(seed, p, n).RawMatrix().Data, N: n})
		chain := func(x []float64) []float64 {
			product := floats.ScaleTo(make([]float64, p), 2, x)
			floats.AddScaled(product[1:], -0.7, x[:p-1])
			floats.AddScaled(product[:p-1], -0.7, x[1:])
			return product
		}
		f := Fit(root, chain, rapid.IntRange(1, 5).Draw(t, "factors"))
		want := 0.0
		for _, e := range f.eigenvalues {
			want += e - 1 - math.Log(e)
		}
		best := Gain(root, chain, f.Loadings)
		rng := rand.New(rand.NewPCG(seed, 1))
		moved := lists.Map(f.Loadings, slices.Clone)
		for _, loadings := range moved {
			loadings[rng.IntN(p)] += 0.05 * rng.NormFloat64()
		}
		if other := Gain(root, chain, moved); math.Abs(best-want) > 1e-9 || other > best+1e-9 {
			t.Fatalf("the loadings gain %g and others %g, want %g", best, other, want)
		}
	})
}
