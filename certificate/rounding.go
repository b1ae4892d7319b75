package certificate

import "github.com/thetacut/thetacut/internal/roundoff"

// Every computed figure is moved by more than its rounding error, in the direction that weakens the bound.
// Sums use roundoff.OfSum, log-determinants and tests of definiteness use lapack.LogDetBelow,
// and other formulas use the margins here, or one that is named beside them.
const (
	// roundUp outweighs the rounding of any one formula that does not cancel.
	roundUp = 1 + 1e-12
	// oneOperation exceeds the relative error of an addition or a product.
	oneOperation = 2 * roundoff.Epsilon
	// correlationError exceeds the relative error of a squared correlation, which takes three operations.
	correlationError = 4 * roundoff.Epsilon
	// logError exceeds the absolute error of the logarithm of such a ratio near 1.
	logError = 1e-15
	// inverseErrorFactor times p² times the condition Wᵢᵢ/lᵢ exceeds the error of an entry of W⁻¹, in units of l.
	inverseErrorFactor = 16 * roundoff.Epsilon
	// mostRounding is the most in an objective that is ever accepted as rounding among collinear variables.
	mostRounding = 1e-3
	// wholeNumberSlack keeps a square root that is exactly whole from being truncated to the number below.
	wholeNumberSlack = 1e-9
)

// Stated numbers must lie between these limits and their reciprocals,
// so that no product of them overflows or underflows. The first two are a little wider than what the solver accepts.
const (
	mostVariance = 1e61
	mostStrength = 1e151
	// mostEntry is for the diagonal of a base matrix or of a shifted covariance.
	mostEntry = 1e100
	mostKappa = 1e6
	// mostScale is for the range of objectives in a master problem.
	mostScale = 1e100
	// mostBasisSquare is for the sum of the squares in a basis of low rank. That of S itself is 1.
	mostBasisSquare = 1e6
)

// isModerate reports whether v lies between 1/limit and limit.
func isModerate(v, limit float64) bool { return v >= 1/limit && v <= limit }
