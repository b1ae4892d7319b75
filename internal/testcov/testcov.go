// Package testcov draws the awkward inputs of the property tests.
package testcov

import (
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// Kinds lists the ways in which Samples can be awkward.
var Kinds = []string{"plain", "singular", "collinear", "scaled", "frustrated", "duplicate"}

// Count lets THETACUT_TRIALS ask for a longer run than the usual one, and -short for a quarter of it.
func Count(usual int) uint64 {
	if count, err := strconv.ParseUint(os.Getenv("THETACUT_TRIALS"), 10, 32); err == nil {
		return count
	}
	if testing.Short() {
		return uint64(usual) / 4
	}
	return uint64(usual)
}

// Samples draws p variables, one in each row, of the given kind.
func Samples(rng *rand.Rand, p int, kind string) *mat.Dense {
	n := p + 2 + rng.IntN(40)
	if kind == "singular" {
		n = 3 + rng.IntN(p-2)
	}
	x := mat.NewDense(p, n, nil)
	mixing := rng.Float64() * 1.5
	for i := range p {
		parent := rng.IntN(max(i, 1))
		weight := mixing * rng.NormFloat64()
		noise := 1.0
		if i == p-1 && kind == "collinear" {
			weight = 1
			noise = math.Pow(10, -1-2.5*rng.Float64())
		} else if i == p-1 && kind == "duplicate" {
			weight, noise = 1, 0
		}
		for s := range n {
			x.Set(i, s, noise*rng.NormFloat64()+weight*x.At(parent, s))
		}
	}
	if kind == "frustrated" { // the variables nearly add up to zero
		pull := 0.7 + 0.29*rng.Float64()
		for s := range n {
			mean := mat.Sum(x.ColView(s)) / float64(p)
			for i := range p {
				x.Set(i, s, x.At(i, s)-pull*mean)
			}
		}
	}
	for i := range p {
		row := mat.NewVecDense(n, x.RawRowView(i))
		scale := math.Sqrt(float64(n)) / row.Norm(2)
		if kind == "scaled" {
			scale *= math.Pow(10, 6*rng.Float64()-3)
		}
		row.ScaleVec(scale, row)
	}
	return x
}

// Slow marks a test that -short leaves out.
func Slow(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("this test is slow")
	}
}
