package fit

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// secant is one step of L-BFGS, with the change of the gradient along it.
type secant struct{ step, change []float64 }

// history holds the latest secants, from the oldest.
type history []secant

// with returns the history with one more secant, and at most `memory` in all.
func (h history) with(s secant, memory int) history { return append(h[max(0, len(h)+1-memory):], s) }

// solve multiplies a gradient by the approximate inverse Hessian, by the two-loop recursion of L-BFGS.
// The function applies the initial approximation, and may overwrite its argument.
func (h history) solve(gradient []float64, initial func([]float64) []float64) []float64 {
	d := slices.Clone(gradient)
	weights := make([]float64, len(h))
	for at, s := range slices.Backward(h) {
		weights[at] = floats.Dot(s.step, d) / floats.Dot(s.step, s.change)
		floats.AddScaled(d, -weights[at], s.change)
	}
	d = initial(d)
	for at, s := range h {
		floats.AddScaled(d, weights[at]-floats.Dot(s.change, d)/floats.Dot(s.step, s.change), s.step)
	}
	return d
}

// lineSearch tries the step lengths 1, ratio, ratio² and so on, for as long as they exceed shortest.
type lineSearch struct{ ratio, shortest float64 }

// backtrack stops at the first length that is accepted, and reports whether there was one.
func (l lineSearch) backtrack(accept func(length float64) bool) bool {
	for length := 1.0; length > l.shortest; length *= l.ratio {
		if accept(length) {
			return true
		}
	}
	return false
}
