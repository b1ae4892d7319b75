// Package roundoff bounds the rounding in the sums that a proof rests on. docs/bounds.md explains the margins.
package roundoff

// Epsilon is the distance from 1 to the next float64: twice the relative error of one operation.
const Epsilon = 0x1p-52

// OfSum exceeds the error of a sum of so many terms whose sizes add up to `magnitude`.
// Each term may itself be the result of a few operations or a logarithm.
func OfSum(magnitude float64, terms int) float64 {
	const operationsInATerm = 8
	return magnitude * float64(terms+operationsInATerm) * Epsilon
}
