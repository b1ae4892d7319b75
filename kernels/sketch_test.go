package kernels

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// exerciseSketch runs every single-precision kernel once and returns all that they computed.
func exerciseSketch(length int) (out []float64) {
	const count = 9
	widen := func(values []float32) {
		for _, v := range values {
			out = append(out, float64(v))
		}
	}
	v := NewVectors(count, length)
	for i := range count {
		v.Randomize(i, rand.NewPCG(7, uint64(i)).Uint64())
	}
	widen(v.Data)
	members := []int{4, 0, 8, 2, 7, 1, 5}
	for size := range len(members) + 1 {
		products := make([]float64, 2*size+size*size)
		v.Dots([]int{3, 4}, members[:size], products)
		v.Gram(members[:size], products[2*size:])
		out = append(out, products...)
	}
	v.Mix(members[:3], []float32{0.5, -1, 2})
	widen(v.Data)

	shifted := func(i int, by float32) []float32 {
		values := slices.Clone(v.At(i))
		for at := range values {
			values[at] = by + values[at]/2
		}
		return values
	}
	ends := &Ends{Variance: shifted(0, 1.2), Residual: shifted(1, 0.8), Reach: shifted(2, 1), Ridge: shifted(3, 0.6)}
	gains := slices.Clone(v.At(5)[3:])
	PairGains(&PairQuery{Observed: gains, Fitted: v.At(6)[3:], Ends: ends, Row: 1, FirstColumn: 3})
	widen(gains)
	for _, floors := range [][]float32{nil, ends.Residual[3:]} {
		for _, at := range Reaching(v.At(7)[3:], 0.97, floors, make([]int32, v.Length)) {
			out = append(out, float64(at))
		}
	}
	for i := range count {
		first, second := TwoLargest(v.At(i)[i:])
		widen([]float32{first, second})
	}
	return out
}

func TestEverySketchKernelAgreesWithItsGoTwin(t *testing.T) {
	defer func(original choice) { active = original }(active)
	for _, length := range []int{1, 17, 48, 104, 144, 512} {
		active = choice{"go", plain{}}
		want := exerciseSketch(length)
		for _, active = range available() {
			if got := exerciseSketch(length); len(got) != len(want) || !floats.EqualApprox(got, want, 1e-4) {
				t.Errorf("the %s kernels differ from their twins at length %d", active.name, length)
			}
		}
	}
}

// The sketch's W is unbiased only if the noise of different rows and sweeps is uncorrelated.
func TestRandomVectorsAreUncorrelated(t *testing.T) {
	const count, length = 200, 512
	v, members := NewVectors(count, length), make([]int, count)
	for i := range members {
		members[i] = i
		v.Randomize(i, rand.NewPCG(uint64(i/20), uint64(i%20)).Uint64())
	}
	products := make([]float64, count*count)
	v.Gram(members, products)
	var own, across []float64
	for at, product := range products {
		if i, j := at/count, at%count; i == j {
			own = append(own, 3*product/length)
		} else if i < j {
			across = append(across, 3*product/math.Sqrt(length))
		}
	}
	mean, deviation := stat.MeanStdDev(across, nil)
	if math.Abs(stat.Mean(own, nil)-1) > 0.01 || math.Abs(mean) > 0.03 || math.Abs(deviation-1) > 0.03 ||
		floats.Max(across) > 5.5 {
		t.Errorf("standardized products have the mean %g, the deviation %g and the largest value %g",
			mean, deviation, floats.Max(across))
	}
}
