package kernels

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/matrix"
)

func randomCovariance(rng *rand.Rand, n int) matrix.Dense {
	const samples = 40
	x := make([]float64, n*samples)
	for at := range x {
		x[at] = rng.NormFloat64()
	}
	s := lapack.Gram(1.0/samples, x, samples, 2)
	for i := range n {
		s.Set(i, i, s.At(i, i)+0.5)
	}
	return s
}

// exercise runs every kernel once and returns all that they computed.
func exercise(w, s matrix.Dense) (out []float64) {
	n, rng := w.N, rand.New(rand.NewPCG(5, 5))
	order, vector := rng.Perm(n), make([]float64, n)
	given := order[:min(n-1, 5)]
	weights := []float64{0.3, -0.2, 0.1, 0.25, -0.15}[:len(given)]
	Combine(vector, w, given, weights)
	out = append(out, vector...)

	whitener, variances := w.Sub(given).Data, make([]float64, n)
	matrix.FactorSmall(whitener, whitener, len(given), 0.1)
	matrix.InvertFactorSmall(whitener, len(given))
	for i := range variances {
		variances[i] = w.At(i, i)
	}
	Gains(vector, &GainQuery{W: w, Variances: variances, Observed: s.Row(0), Fitted: w.Row(0), Given: given,
		Whitener: whitener, Factor: 0.7, Ridge: 0.1})
	out = append(out, vector...)
	for _, at := range Best(vector, make([]int, 4)) {
		out = append(out, float64(at))
	}

	among := matrix.AllPairs(n)
	among.Remove(matrix.Pair{I: 0, J: n - 1})
	for _, weight := range []matrix.Dense{{}, s} {
		found := (&ResidualQuery{W: w, S: s, Weight: weight, Among: among}).Largest(nil, 2*n, 0.05)
		matrix.SortDescending(found)
		for _, e := range found {
			out = append(out, float64(e.I), float64(e.J), e.Value)
		}
	}

	forward := NewForward(covariance.Dense{S: s}.Variances(), s.Row, 0.1)
	forward.Start(0, []int{n - 1})
	for range 4 {
		out = append(out, forward.Step(), forward.Unexplained)
	}

	var batch Batch
	var change [BatchRows]float64
	batch.Reset()
	for _, row := range order[len(given):min(n, len(given)+BatchRows)] {
		for a, source := range given[:rng.IntN(len(given)+1)] {
			batch.AddSource(source, weights[a])
		}
		batch.EndRow(row, 2)
	}
	w = w.Clone()
	batch.Begin(w, variances)
	batch.Columns(w, 0, n, &change)
	batch.Finish(w, &change)
	return slices.Concat(out, w.Data, change[:])
}

func TestEveryKernelSetAgreesWithItsGoTwin(t *testing.T) {
	defer func(original choice) { active = original }(active)
	for _, n := range []int{2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64, 65, 127, 129, 257, 1023, 1025} {
		rng := rand.New(rand.NewPCG(uint64(n), 1))
		w, s := randomCovariance(rng, n), randomCovariance(rng, n)
		active = choice{"go", plain{}}
		want := exercise(w, s)
		for _, active = range available() {
			if got := exercise(w, s); len(got) != len(want) || !floats.EqualApprox(got, want, 1e-11) {
				t.Errorf("the %s kernels differ from their twins at n = %d", active.name, n)
			}
		}
	}
}

func TestBatchEqualsReplacingRowsInTurn(t *testing.T) {
	const n = 150
	w := randomCovariance(rand.New(rand.NewPCG(2, 2)), n)
	want, scale := w.Clone(), slices.Repeat([]float64{1}, n)
	var batch Batch
	var left, right [BatchRows]float64
	batch.Reset()
	for _, i := range []int{3, 4, 70, 149} {
		batch.AddSource(10, 0.5)
		batch.AddSource(100+i%7, -0.25)
		batch.EndRow(i, 3)
		for c := range n {
			if c != i {
				want.Set(i, c, 0.5*want.At(10, c)-0.25*want.At(100+i%7, c))
			}
		}
		want.Set(i, i, 3)
	}
	batch.Begin(w, scale)
	batch.Columns(w, 64, n, &right)
	batch.Columns(w, 0, 64, &left)
	batch.Finish(w, &left)
	if !floats.EqualApprox(w.Data, want.Data, 1e-14) || slices.Min(scale) != 1 {
		t.Error("the batch gives another matrix, or keeps the scales")
	}
}

func TestShiftEntryEqualsInvertingAgain(t *testing.T) {
	a := randomCovariance(rand.New(rand.NewPCG(3, 3)), 9)
	inverse := a.Clone()
	lapack.Invert(inverse)
	for at, entry := range [][2]int{{2, 2}, {1, 7}, {0, 3}} {
		step := 0.2 * math.Pow(-1, float64(at))
		a.Set(entry[0], entry[1], a.At(entry[0], entry[1])+step)
		ShiftEntry(inverse, entry[0], entry[1], step, make([]float64, 9))
		want := a.Clone()
		lapack.Invert(want)
		if !floats.EqualApprox(inverse.Data, want.Data, 1e-12) {
			t.Errorf("the update of %v is wrong", entry)
		}
	}
}

func BenchmarkCombine(b *testing.B) {
	defer func(original choice) { active = original }(active)
	w, out := randomCovariance(rand.New(rand.NewPCG(1, 1)), 1000), make([]float64, 1000)
	for _, active = range available() {
		b.Run(fmt.Sprint(active.name), func(b *testing.B) {
			for b.Loop() {
				Combine(out, w, []int{1, 50, 99, 400, 777}, []float64{1, 2, 3, 4, 5})
			}
		})
	}
}
