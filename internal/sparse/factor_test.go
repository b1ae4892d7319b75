package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
)

func randomPrecision(p, edges int) matrix.Sparse {
	rng := rand.New(rand.NewPCG(uint64(p), uint64(edges)))
	var pairs []matrix.Pair
	for range edges {
		if i, j := rng.IntN(p), rng.IntN(p); i != j {
			pairs = append(pairs, matrix.NewPair(i, j))
		}
	}
	theta := matrix.Sparse{Diagonal: slices.Repeat([]float64{0.1}, p)}
	for _, e := range matrix.SortPairs(pairs) {
		value := rng.NormFloat64()
		theta.Edges = append(theta.Edges, matrix.Entry{Pair: e, Value: value})
		theta.Diagonal[e.I] += math.Abs(value)
		theta.Diagonal[e.J] += math.Abs(value)
	}
	return theta
}

// The largest has a core that is cut into panels, and vertices that are eliminated by lists.
func TestTheFactorAgreesWithDenseAlgebraOnAnyThreads(t *testing.T) {
	largestCore := 0
	for _, size := range [][2]int{{1, 0}, {5, 3}, {40, 39}, {60, 600}, {300, 500}, {1500, 9000}} {
		theta := randomPrecision(size[0], size[1])
		var w matrix.Dense
		theta.Expand(&w)
		want, _ := lapack.Invert(w)
		var first []float64
		for _, threads := range []int{1, 3} {
			f := Factor{Threads: threads}
			logDet, ok := f.LogDet(theta)
			if !ok || math.Abs(logDet-want) > 1e-9 {
				t.Fatalf("%v: log det is %v, want %v", size, logDet, want)
			}
			largestCore = max(largestCore, f.CoreSize())
			f.Invert()
			got := []float64{logDet}
			for _, e := range theta.Edges {
				for _, entry := range [][2]int{{e.I, e.J}, {e.I, e.I}, {e.J, e.J}} {
					got = append(got, f.At(entry[0], entry[1]))
					if off := f.At(entry[0], entry[1]) - w.At(entry[0], entry[1]); math.Abs(off) > 1e-10 {
						t.Fatalf("%v: the inverse is off by %g at %v", size, off, entry)
					}
				}
			}
			if first != nil && !slices.Equal(first, got) {
				t.Errorf("%v: the digits depend on the threads", size)
			}
			first = got
		}
		theta.Diagonal[0] = -1
		if _, ok := new(Factor).LogDet(theta); ok {
			t.Errorf("%v: a negative diagonal passes as positive definite", size)
		}
	}
	if largestCore < 800 {
		t.Errorf("the largest core has only %d vertices, so the panels were not tested", largestCore)
	}
}
