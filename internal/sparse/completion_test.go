package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/thetacut/thetacut/internal/matrix"
)

// The entries of Θ⁻¹ on a chordal graph that covers Θ's have Θ⁻¹ itself as their best completion.
func TestTheCompletionOfAnInverseHasItsLogDet(t *testing.T) {
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 2))
		n := 2 + rng.IntN(150)
		var pairs []matrix.Pair
		for range 2 * n {
			ends := rng.Perm(n)
			pairs = append(pairs, matrix.NewPair(ends[0], ends[1]))
		}
		theta := matrix.Sparse{Diagonal: slices.Repeat([]float64{0.1}, n)}
		for _, e := range slices.Compact(matrix.SortPairs(pairs)) {
			value := rng.NormFloat64()
			theta.Edges = append(theta.Edges, matrix.Entry{Pair: e, Value: value})
			theta.Diagonal[e.I] += math.Abs(value)
			theta.Diagonal[e.J] += math.Abs(value)
		}
		var own, replayed Factor
		logDet, _ := own.LogDet(theta)
		own.Invert()
		variances := make([]float64, n)
		for i := range variances {
			variances[i] = own.At(i, i)
		}
		entries := own.Gather(variances, own.At)
		if replayed.AnalyseInOrder(theta, own.Order(), own.CoreSize(), len(entries)+1) ||
			replayed.AnalyseInOrder(theta, own.Order()[1:], own.CoreSize(), len(entries)) ||
			!replayed.AnalyseInOrder(theta, own.Order(), own.CoreSize(), len(entries)) {
			t.Fatalf("seed %d: the order is judged wrongly", seed)
		}
		replayed.Scatter(entries)
		if got, ok := replayed.CompletionLogDet(); !ok || got > -logDet || got < -logDet-1e-8 {
			t.Errorf("seed %d: the bound is %.12g, and the log det %.12g", seed, got, -logDet)
		}
		entries[n+rng.IntN(len(entries)-n)] = 2 * slices.Max(variances)
		replayed.Scatter(entries)
		if _, ok := replayed.CompletionLogDet(); ok {
			t.Errorf("seed %d: a correlation above 1 has a completion", seed)
		}
	}
}
