package vectors

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSelectAndMedianAgreeWithSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		values, levels := make([]float64, 1+random.IntN(200)), 1+random.IntN(1<<random.IntN(10))
		for at := range values {
			values[at] = float64(random.IntN(levels) - 3)
		}
		values[0] = math.Inf(random.IntN(2) - 1)
		if random.IntN(20) == 0 {
			values = slices.Repeat(values[:1], len(values))
		}
		sorted, n := slices.Sorted(slices.Values(values)), len(values)
		if got, want := Median(values), (sorted[(n-1)/2]+sorted[n/2])/2; got != want && !math.IsNaN(want) {
			t.Fatalf("the median of %v is %v, not %v", values, want, got)
		}
		place := random.IntN(n)
		got := Select(values, place)
		if got != sorted[place] || slices.Max(values[:place+1]) != got || slices.Min(values[place:]) != got {
			t.Fatalf("place %d of %v has %v", place, values, got)
		}
	}
}
