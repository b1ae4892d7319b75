package screen

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/precision"
)

// ClassMeans returns each class's mean and share of the samples, for x with one gene in each row.
// Nil classes are a single class.
func ClassMeans(x *mat.Dense, classes []int, classCount int) (means [][]float64, shares []float64) {
	genes, n := x.Dims()
	if classes == nil {
		classes = make([]int, n)
		classCount = 1
	}
	means = make([][]float64, classCount)
	shares = make([]float64, classCount)
	for _, class := range classes {
		shares[class]++
	}
	for k := range means {
		means[k] = make([]float64, genes)
	}
	for g := range genes {
		for s, v := range x.RawRowView(g) {
			means[classes[s]][g] += v
		}
		for k, count := range shares {
			means[k][g] /= max(1, count)
		}
	}
	floats.Scale(1/float64(n), shares)
	return means, shares
}

// PooledCovariance returns the covariance of x about the given class means, dividing by the number of samples.
//
// A gene with no spread within classes keeps a ten-thousandth of its variance in `scales` squared,
// so that one which separates the classes perfectly can still be used.
func PooledCovariance(x *mat.Dense, classes []int, means [][]float64, scales []float64,
	threads int) (*precision.Covariance, error) {
	// As shares of a gene's variance: what rounding leaves of none, and what such a gene is given.
	const flatShare, keptShare = 1e-12, 1e-4
	// Above so many genes no p×p matrix is formed.
	const mostFormed = 10_000
	genes, n := x.Dims()
	residuals := mat.DenseCopyOf(x)
	flat := []int(nil)
	for g := range genes {
		row := residuals.RawRowView(g)
		for s := range row {
			if classes == nil {
				row[s] -= means[0][g]
			} else {
				row[s] -= means[classes[s]][g]
			}
		}
		if floats.Dot(row, row) < flatShare*float64(n)*scales[g]*scales[g] {
			flat = append(flat, g)
		}
	}
	if flat == nil {
		return precision.CovarianceOf(residuals, threads)
	}
	if genes > mostFormed {
		// Random residuals of that variance are nearly as uncorrelated with the others' as none.
		for _, g := range flat {
			row, random := residuals.RawRowView(g), rand.New(rand.NewPCG(0, uint64(g)))
			for s := range row {
				row[s] = math.Copysign(math.Sqrt(keptShare)*scales[g], random.NormFloat64())
			}
		}
		return precision.CovarianceOf(residuals, threads)
	}
	var s mat.SymDense
	s.SymOuterK(1/float64(n), residuals)
	for _, g := range flat {
		s.SetSym(g, g, keptShare*scales[g]*scales[g])
	}
	return precision.NewCovariance(&s, n)
}
