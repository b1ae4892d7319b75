package kernels

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
)

// Forward is forward selection for the ridge regression of one variable on the others, from their covariance.
// Each step extends an orthogonal basis of the chosen variables by one.
type Forward struct {
	// Chosen lists the variables chosen, in order.
	Chosen []int
	// Unexplained is the variance that they leave.
	Unexplained float64

	s                                          matrix.Dense
	total, usable                              []float64
	basis, residuals, variances, floors, gains []float64
	rows                                       []int
	weights                                    []float64
}

// NewForward prepares regressions within s, with the given ridge on each coefficient.
func NewForward(s matrix.Dense, ridge float64) *Forward {
	require(len(s.Data) == s.N*s.N)
	vector := func() []float64 { return make([]float64, s.N) }
	f := &Forward{s: s, total: vector(), usable: vector(), residuals: vector(), variances: vector(), floors: vector(),
		gains: vector()}
	// What is left of a variable below this share is rounding.
	const rounding = 1e-9
	for j := range s.N {
		f.total[j] = s.At(j, j) + ridge
		f.usable[j] = s.At(j, j) * rounding
	}
	return f
}

// Start begins the regression of variable i, which may not use the excluded variables.
func (f *Forward) Start(i int, excluded []int) {
	f.Chosen = f.Chosen[:0]
	f.Unexplained = f.s.At(i, i)
	copy(f.residuals, f.s.Row(i))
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
	n := f.s.N
	count := len(f.Chosen)
	share := f.gains[j] / f.Unexplained
	scale := 1 / math.Sqrt(f.variances[j])
	f.Unexplained -= f.gains[j]
	f.basis = slices.Grow(f.basis[:count*n], n)[:(count+1)*n]
	copy(f.basis[count*n:], f.s.Row(j))
	f.rows = f.rows[:0]
	f.weights = f.weights[:0]
	f.floors[j] = math.Inf(1)
	for a := range count {
		f.rows = append(f.rows, a)
		f.weights = append(f.weights, -scale*f.basis[a*n+j])
	}
	f.rows = append(f.rows, count)
	f.weights = append(f.weights, scale)
	active.project(f, f.residuals[j]*scale)
	f.Chosen = append(f.Chosen, j)
	return share
}
