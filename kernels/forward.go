package kernels

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Forward is forward selection for the ridge regression of one variable on the others, from their covariance.
// Each step orthogonalizes one more predictor against the earlier ones, as a pivoted Cholesky factorization does.
type Forward struct {
	// Chosen lists the variables chosen, in order.
	Chosen []int
	// Unexplained is the variance of the response that the predictors leave.
	Unexplained float64

	// row returns one variable's covariances with all variables, and total holds the variances plus the ridge.
	row   func(i int) []float64
	total []float64
	// basis has a row for each orthonormal predictor: its covariances with all variables.
	basis []float64
	// Given the predictors, each variable has this covariance with the response, has this variance,
	// and would explain this gain. It can be chosen only while its variance is above its floor, which starts at usable.
	residuals, variances, gains, floors, usable []float64
	// The newest predictor is the sum of these rows of the basis, with these weights.
	rows    []int
	weights []float64
}

// collinear is the share of its variance below which what is left of a predictor is rounding.
const collinear = 1e-9

// MostPredictors is how many steps of forward selection n samples support.
func MostPredictors(n int) int {
	// A regression with fewer samples for each predictor fits noise, and hardly any gene has more neighbours.
	const samplesPerPredictor, mostNeighbours = 4, 60
	return max(1, min(n/samplesPerPredictor, mostNeighbours))
}

// NewForward prepares regressions in the covariance that has these variances and rows,
// with a ridge on each coefficient.
func NewForward(variances []float64, row func(i int) []float64, ridge float64) *Forward {
	vector := func() []float64 { return make([]float64, len(variances)) }
	f := &Forward{row: row, total: slices.Clone(variances), usable: floats.ScaleTo(vector(), collinear, variances),
		residuals: vector(), variances: vector(), floors: vector(), gains: vector()}
	floats.AddConst(ridge, f.total)
	return f
}

// Start begins the regression of variable i, which may not use the excluded variables.
func (f *Forward) Start(i int, excluded []int) {
	f.Chosen, f.basis = f.Chosen[:0], f.basis[:0]
	copy(f.residuals, f.row(i))
	f.Unexplained = f.residuals[i]
	copy(f.variances, f.total)
	copy(f.floors, f.usable)
	for j, r := range f.residuals {
		f.gains[j] = r * r / f.variances[j]
	}
	f.floors[i], f.gains[i] = math.Inf(1), 0
	for _, j := range excluded {
		f.floors[j], f.gains[j] = math.Inf(1), 0
	}
}

// Step chooses the variable that explains most, and returns the share of the remaining variance that it explains.
// It returns 0, and chooses nothing, if none explains anything.
func (f *Forward) Step() float64 {
	var top [1]int
	if len(Best(f.gains, top[:])) == 0 {
		return 0
	}
	j := top[0]
	share := f.gains[j] / f.Unexplained
	f.Unexplained -= f.gains[j]
	f.Chosen = append(f.Chosen, j)
	f.floors[j] = math.Inf(1)
	f.weights = f.weights[:0]
	for earlier := range slices.Chunk(f.basis, len(f.total)) {
		f.weights = append(f.weights, -earlier[j])
	}
	f.extend(f.row(j), f.variances[j], f.residuals[j])
	return share
}

// Include adds a weighted sum of the variables as a predictor, given its covariances with all variables.
// It does nothing if the earlier predictors determine that sum.
func (f *Forward) Include(weights, covariances []float64) {
	total := floats.Dot(weights, covariances)
	f.weights = f.weights[:0]
	for earlier := range slices.Chunk(f.basis, len(f.total)) {
		f.weights = append(f.weights, -floats.Dot(earlier, weights))
	}
	variance := total - floats.Dot(f.weights, f.weights)
	if variance > collinear*max(1, total) {
		residual := floats.Dot(f.residuals, weights)
		f.Unexplained -= residual * residual / variance
		f.extend(covariances, variance, residual)
	}
}

// extend adds a predictor to the basis. The variance, and the residual covariance with the response,
// are given the earlier predictors. On entry f.weights holds minus its covariance with each of those.
func (f *Forward) extend(covariances []float64, variance, residual float64) {
	require(len(covariances) == len(f.total))
	scale := 1 / math.Sqrt(variance)
	f.basis = append(f.basis, covariances...)
	f.weights = append(f.weights, 1)
	floats.Scale(scale, f.weights)
	for len(f.rows) < len(f.weights) {
		f.rows = append(f.rows, len(f.rows))
	}
	active.project(f, residual*scale)
}
