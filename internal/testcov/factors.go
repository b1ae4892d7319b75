package testcov

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// WithFactors draws n standardized samples of p variables, one in each row, that resemble expression data:
// a few strong factors act on all, and each module of variables shares one more.
func WithFactors(seed uint64, p, n int) *mat.Dense {
	const strongFactors, moduleSize = 5, 20
	rng := rand.New(rand.NewPCG(seed, 0))
	factors := mat.NewDense(strongFactors+1+p/moduleSize, n, nil)
	factors.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() }, factors)
	x := mat.NewDense(p, n, nil)
	for i := range p {
		row, noise := x.RawRowView(i), 0.3+rng.Float64()
		for s := range row {
			row[s] = noise * rng.NormFloat64()
		}
		for a := range strongFactors {
			floats.AddScaled(row, rng.NormFloat64()/float64(1+a), factors.RawRowView(a))
		}
		floats.AddScaled(row, rng.Float64(), factors.RawRowView(strongFactors+rng.IntN(1+p/moduleSize)))
		floats.AddConst(-stat.Mean(row, nil), row)
		floats.Scale(math.Sqrt(float64(n))/floats.Norm(row, 2), row)
	}
	return x
}
