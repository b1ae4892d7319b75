// Package vectors holds the few operations on lists of numbers that gonum lacks.
package vectors

import (
	"math"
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
	slices.Sort(known)
	return (known[(len(known)-1)/2] + known[len(known)/2]) / 2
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
