// Package vectors holds the few operations on lists of numbers that gonum lacks.
package vectors

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/lists"
)

// Median leaves out NaN, and is NaN if nothing else is there.
func Median(values []float64) float64 {
	known := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if len(known) == 0 {
		return math.NaN()
	}
	upper := Select(known, len(known)/2)
	return (slices.Max(known[:(len(known)+1)/2]) + upper) / 2
}

// OneIf counts a condition without a branch, which the processor would often mispredict.
func OneIf(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

// Select returns the value that sorting would put at a place. It reorders the values, none of which may be NaN,
// so that no greater one lies before that place, and no less one after it.
func Select(values []float64, place int) float64 {
	const fewestPartitioned = 8
	// The limit on the rounds keeps an unlucky order from taking quadratic time.
	for rounds := 4 * bits.Len(uint(len(values))); len(values) >= fewestPartitioned && rounds > 0; rounds-- {
		a, b, c := values[len(values)/4], values[len(values)/2], values[3*len(values)/4]
		pivot := max(min(a, b), min(max(a, b), c))
		below := moveBelow(values, pivot)
		if place < below {
			values = values[:below]
			continue
		}
		if below == 0 { // the pivot is the least value, so its ties are taken off
			below = moveBelow(values, math.Nextafter(pivot, math.Inf(1)))
			if place < below {
				return pivot
			}
		}
		values, place = values[below:], place-below
	}
	slices.Sort(values)
	return values[place]
}

// moveBelow moves the values below a limit to the front, and counts them.
func moveBelow(values []float64, limit float64) (count int) {
	for at, v := range values {
		values[at] = values[count]
		values[count] = v
		count += OneIf(v < limit)
	}
	return count
}

// Ranks counts from 1, and gives ties their mean rank.
func Ranks(values []float64) []float64 {
	order, ranked := lists.Order(values), make([]float64, len(values))
	for first, end := 0, 0; first < len(order); first = end {
		for end = first + 1; end < len(order) && values[order[end]] == values[order[first]]; {
			end++
		}
		for _, place := range order[first:end] {
			ranked[place] = float64(first+end+1) / 2
		}
	}
	return ranked
}

// Normalize scales a vector to length 1. It leaves a vector of zeros as it is.
func Normalize(v []float64) {
	if length := math.Sqrt(floats.Dot(v, v)); length > 0 {
		floats.Scale(1/length, v)
	}
}

// Singles returns the values in single precision.
func Singles(values []float64) []float32 {
	return lists.Map(values, func(v float64) float32 { return float32(v) })
}
