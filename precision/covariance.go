package precision

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
)

// Covariance is a checked sample covariance S, which divides by the number of samples.
// It does not change, so several solves may share it.
type Covariance struct {
	s       matrix.Dense
	n       int
	samples []float64
}

// NewCovariance copies the covariance of n samples. It must be positive semidefinite with a positive diagonal,
// up to the rounding of a matrix that was saved with six digits.
func NewCovariance(s mat.Symmetric, n int) (*Covariance, error) {
	p := s.SymmetricDim()
	if p < 1 || n < 1 {
		return nil, errs.Usage("a covariance needs at least one variable and one sample")
	}
	c := &Covariance{s: denseOf(s), n: n}
	if err := c.checkEntries(); err != nil {
		return nil, err
	}
	// The factor overwrites only the upper triangle, which the lower one then restores.
	variances := make([]float64, p)
	for i := range variances {
		variances[i] = c.s.At(i, i)
		c.s.Set(i, i, variances[i]*(1+1e-6*math.Sqrt(float64(p))))
	}
	if _, ok := lapack.Cholesky(c.s); !ok {
		return nil, errs.Data("the covariance is not positive semidefinite: compute it from complete samples, " +
			"not pair by pair, and save it with more digits")
	}
	for i, v := range variances {
		for j := range i {
			c.s.Set(i, j, c.s.At(i, j))
		}
		c.s.Set(i, i, v)
	}
	return c, nil
}

// CovarianceOf returns X·Xᵀ/n for centred data X with one variable in each row and n samples.
// It may keep x, which must not change afterwards.
func CovarianceOf(x *mat.Dense, threads int) (*Covariance, error) {
	if x.IsEmpty() {
		return nil, errs.Usage("a covariance needs at least one variable and one sample")
	}
	if raw := x.RawMatrix(); raw.Stride != raw.Cols {
		x = mat.DenseCopyOf(x)
	}
	p, n := x.Dims()
	c := &Covariance{n: n, samples: x.RawMatrix().Data[:p*n]}
	c.s = lapack.Gram(1/float64(n), c.samples, n, threadsOrAll(threads))
	for i := range p {
		if err := c.checkVariance(i); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func denseOf(s mat.Symmetric) matrix.Dense {
	d := matrix.NewDense(s.SymmetricDim())
	for i := range d.N {
		for j, row := i, d.Row(i); j < d.N; j++ {
			row[j] = s.At(i, j)
		}
	}
	d.MirrorUpper()
	return d
}

func (c *Covariance) checkVariance(i int) error {
	// Products of four entries must not overflow.
	if v := c.s.At(i, i); !(v >= 1e-60 && v <= 1e60) {
		return &VariableError{[]int{i}, "has a variance that is not between 1e-60 and 1e60: leave it out or rescale it"}
	}
	return nil
}

func (c *Covariance) checkEntries() error {
	for i := range c.s.N {
		if err := c.checkVariance(i); err != nil {
			return err
		}
		for j := range i {
			if !(math.Abs(c.s.At(i, j)) <= (1+1e-5)*math.Sqrt(c.s.At(i, i)*c.s.At(j, j))) {
				return &VariableError{[]int{j, i}, "have a correlation outside -1 to 1, so the covariance is not positive semidefinite: check that entry"}
			}
		}
	}
	return nil
}

// Variables returns the number of variables, p.
func (c *Covariance) Variables() int { return c.s.N }

// Samples returns the number of samples, n.
func (c *Covariance) Samples() int { return c.n }

// At returns entry (i, j).
func (c *Covariance) At(i, j int) float64 { return c.s.At(i, j) }

func (c *Covariance) meanVariance() float64 {
	sum := 0.0
	for i := range c.s.N {
		sum += c.s.At(i, i)
	}
	return sum / float64(c.s.N)
}
