package precision

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Covariance is a checked sample covariance S, the paper's Σ̄, which divides by the number of samples.
// It does not change, so several solves may share it.
type Covariance struct {
	checked *problem.Covariance
	scanned *scannedPairs
}

func wrapCovariance(checked *problem.Covariance) *Covariance {
	return &Covariance{checked, &scannedPairs{mostReaching: MostReaching}}
}

const (
	// Between these variances, no product of four entries overflows or underflows.
	leastVariance, mostVariance = 1e-60, 1e60
	// In a matrix that was saved with six digits, each correlation is wrong by up to savedError,
	// and the least eigenvalue by about √p times that.
	// A correlation of 1 may be wrong by correlationSlack, since it is computed from three entries.
	savedError, correlationSlack = 1e-6, 1e-5
)

var errEmptyCovariance = errs.Usage("a covariance needs at least one variable and one sample")

// NewCovariance copies the covariance of n samples. It must be positive semidefinite with a positive diagonal,
// up to the rounding of a matrix that was saved with six digits.
func NewCovariance(given mat.Symmetric, n int) (*Covariance, error) {
	if given.SymmetricDim() < 1 || n < 1 {
		return nil, errEmptyCovariance
	}
	s := denseOf(given)
	if err := checkEntries(s); err != nil {
		return nil, err
	}
	if !isSemidefinite(s) {
		return nil, errs.Data("the covariance is not positive semidefinite: compute it from complete samples, " +
			"not pair by pair, and save it with more digits")
	}
	return wrapCovariance(problem.NewCovariance(covariance.Dense{S: s}, n, 1)), nil
}

// isSemidefinite tests s by a Cholesky factorization, and leaves it unchanged.
// The factor overwrites only the upper triangle, which is then restored from the lower one.
func isSemidefinite(s matrix.Dense) bool {
	variances := covariance.Dense{S: s}.Variances()
	for i, v := range variances {
		s.Set(i, i, v*(1+savedError*math.Sqrt(float64(s.N))))
	}
	_, ok := lapack.Cholesky(s)
	for i, v := range variances {
		for j := range i {
			s.Set(i, j, s.At(i, j))
		}
		s.Set(i, i, v)
	}
	return ok
}

// CovarianceOf returns X·Xᵀ/n for centred data X with one variable in each row and n samples.
// It may keep x, which must not change afterwards.
func CovarianceOf(x *mat.Dense, threads int) (*Covariance, error) {
	if x.IsEmpty() {
		return nil, errEmptyCovariance
	}
	if raw := x.RawMatrix(); raw.Stride != raw.Cols {
		x = mat.DenseCopyOf(x)
	}
	p, n := x.Dims()
	samples := covariance.Samples{X: x.RawMatrix().Data[:p*n], N: n}
	for i, variance := range samples.Variances() {
		if err := checkVariance(i, variance); err != nil {
			return nil, err
		}
	}
	return wrapCovariance(problem.NewCovariance(samples, n, threadsOrAll(threads))), nil
}

func denseOf(s mat.Symmetric) matrix.Dense {
	d := matrix.NewDense(s.SymmetricDim())
	for i := range d.N {
		row := d.Row(i)
		for j := i; j < d.N; j++ {
			row[j] = s.At(i, j)
		}
	}
	d.MirrorUpper()
	return d
}

func checkVariance(i int, variance float64) error {
	if !(variance >= leastVariance && variance <= mostVariance) {
		return &VariableError{[]int{i}, "has a variance that is not between 1e-60 and 1e60: leave it out or rescale it"}
	}
	return nil
}

func checkEntries(s matrix.Dense) error {
	for i := range s.N {
		if err := checkVariance(i, s.At(i, i)); err != nil {
			return err
		}
		for j := range i {
			if !(math.Abs(s.At(i, j)) <= (1+correlationSlack)*math.Sqrt(s.At(i, i)*s.At(j, j))) {
				return &VariableError{[]int{j, i}, "have a correlation outside -1 to 1, " +
					"so the covariance is not positive semidefinite: check that entry"}
			}
		}
	}
	return nil
}

// check refuses a nil covariance, and one that neither constructor made.
func (c *Covariance) check() error {
	if c == nil || c.checked == nil {
		return errs.Usage("the problem has no covariance")
	}
	return nil
}

// Variables returns the number of variables, p.
func (c *Covariance) Variables() int { return c.checked.Dim() }

// Samples returns the number of samples, n.
func (c *Covariance) Samples() int { return c.checked.N }

// DegreesOfFreedom returns n − 1, unless WithDegreesOfFreedom gave another number.
func (c *Covariance) DegreesOfFreedom() int { return c.checked.Effective - 1 }

// WithDegreesOfFreedom returns the same matrix with fewer degrees of freedom, as for the residuals of a regression.
// Tuning then gives the data less weight. The number is kept between 0 and n − 1.
func (c *Covariance) WithDegreesOfFreedom(degrees int) *Covariance {
	counted := *c.checked
	counted.Effective = max(1, min(counted.N, degrees+1))
	return wrapCovariance(&counted)
}

// Origin says what was done to the samples before their covariance was taken.
type Origin = proof.Origin

// The origins.
const (
	AsGiven      = proof.AsGiven
	NormalScores = proof.NormalScores
	Decorrelated = proof.Decorrelated
)

// WithOrigin returns the same matrix with an origin, which its certificates state.
func (c *Covariance) WithOrigin(origin Origin) *Covariance {
	described := *c.checked
	described.Origin = origin
	return wrapCovariance(&described)
}

// Origin is AsGiven, unless WithOrigin gave another.
func (c *Covariance) Origin() Origin { return c.checked.Origin }

// Sub returns the covariance of some of the variables, which are ascending.
func (c *Covariance) Sub(variables []int, threads int) *Covariance {
	sub := c.checked.Sub(variables, threadsOrAll(threads))
	sub.Among = 0
	return wrapCovariance(sub)
}

// Entry is At without the p×p matrix. It suits the few pairs of a graph.
func (c *Covariance) Entry(i, j int) float64 { return c.checked.At(i, j) }

// At returns entry (i, j). For a covariance from CovarianceOf, the first call forms the p×p matrix.
func (c *Covariance) At(i, j int) float64 { return c.checked.Dense().At(i, j) }

// Variances returns the diagonal.
func (c *Covariance) Variances() []float64 { return c.checked.Variances() }

// Correlations returns the plain correlation of each pair, without forming the matrix.
func (c *Covariance) Correlations(pairs [][2]int) []float64 {
	return covariance.Correlations(c.checked.Matrix, c.checked.Loadings, pairs)
}

// unexpanded returns the same covariance without the p×p matrix that it may have formed.
func (c *Covariance) unexpanded(threads int) *Covariance {
	return wrapCovariance(problem.NewCovariance(c.checked.Matrix, c.Samples(), threads)).
		WithDegreesOfFreedom(c.DegreesOfFreedom())
}

// Root returns vectors whose outer products add up to S. There are at most min(n, p) of them.
func (c *Covariance) Root() [][]float64 { return covariance.Root(c.checked.Matrix) }
