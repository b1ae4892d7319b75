package kernels

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// unitVectors has random vectors, and those with the largest entries, the largest products and the worst rounding.
func unitVectors(count, length int) [][]float64 {
	random := rand.New(rand.NewPCG(uint64(count), uint64(length)))
	vectors := make([][]float64, count)
	for i := range vectors {
		v := make([]float64, length)
		for at := range v {
			switch i % 5 {
			case 0:
				v[0] = float64(1 - i%2*2)
			case 1:
				v[at] = float64(1 - i%2*2)
			default:
				v[at] = random.NormFloat64()
			}
		}
		floats.Scale(1/floats.Norm(v, 2), v)
		vectors[i] = v
	}
	return vectors
}

func TestUnitsMissNoPairAndListNoneFarBelowTheFloor(t *testing.T) {
	defer func(original choice) { active = original }(active)
	for _, size := range [][2]int{{1, 1}, {2, 3}, {33, 2}, {70, 101}, {100, 8}, {12, 40_001}} {
		count, length := size[0], size[1]
		vectors := unitVectors(count, length)
		u := NewUnits(count, length)
		for i, v := range vectors {
			u.Set(i, v, 1)
		}
		// Floors at the products themselves leave no room for any error.
		floors := []float64{0, 1, math.Inf(1)}
		for _, v := range vectors[:min(count, 8)] {
			floors = append(floors, math.Abs(floats.Dot(v, vectors[count-1])))
		}
		for _, active = range available() {
			for _, floor := range floors {
				listed := map[[2]int32]int{}
				middle := count / 2 / unitPanel * unitPanel
				for _, tile := range [][4]int{{0, middle, 0, middle}, {0, middle, middle, count},
					{middle, count, middle, count}} {
					for _, pair := range u.Reaching(tile[0], tile[1], tile[2], tile[3], floor, nil) {
						listed[pair]++
					}
				}
				for j := range vectors {
					for i := range j {
						pair := [2]int32{int32(i), int32(j)}
						size, times := math.Abs(floats.Dot(vectors[i], vectors[j])), listed[pair]
						if size >= floor && times == 0 || size < min(1, floor)-2*u.Margin() && times > 0 || times > 1 {
							t.Fatalf("%s, length %d: a product of %v is listed %d times at the floor %v",
								active.name, length, size, times, floor)
						}
						delete(listed, pair)
					}
				}
				if len(listed) > 0 {
					t.Fatalf("%s lists %v, which are no pairs", active.name, listed)
				}
			}
		}
	}
}

func BenchmarkUnits(b *testing.B) {
	const count, length, side = 3840, 100, 384
	u := NewUnits(count, length)
	for i, v := range unitVectors(5*count, length) {
		if i%5 == 4 {
			u.Set(i/5, v, 1)
		}
	}
	defer func(original choice) { active = original }(active)
	choices := available()
	for _, active = range choices[:len(choices)-1] {
		b.Run(active.name, func(b *testing.B) {
			var out [][2]int32
			for b.Loop() {
				for left := side; left < count; left += side {
					out = u.Reaching(0, side, left, left+side, 0.45, out)
				}
			}
			b.ReportMetric(float64(b.N)*side*(count-side)*length/float64(b.Elapsed()), "products/ns")
		})
	}
}
