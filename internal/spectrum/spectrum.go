// Package spectrum changes how much each principal component counts in a table of genes by samples.
package spectrum

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
)

// Spectrum holds the principal components of a table.
type Spectrum struct {
	// Eigenvalues are in ascending order.
	Eigenvalues []float64
	// long is the table or its transpose, whichever has fewer columns. The axes are in the space of its rows.
	long         *mat.Dense
	isTransposed bool
	axes         matrix.Dense
}

// Of decomposes scale·zᵀz, where z has a gene in each row. It reports whether the eigenvalues converged.
func Of(z *mat.Dense, scale float64) (s Spectrum, ok bool) {
	genes, samples := z.Dims()
	// The products of the samples and those of the genes have the same eigenvalues, so the smaller matrix serves.
	s = Spectrum{long: z, isTransposed: samples > genes, axes: matrix.NewDense(min(genes, samples))}
	if s.isTransposed {
		s.long = mat.DenseCopyOf(z.T())
	}
	lapack.AddOuterProducts(s.axes, scale, s.long.RawMatrix().Data)
	s.Eigenvalues, ok = lapack.Eigen(s.axes)
	return s, ok
}

// LeadingScores returns each sample's score on the leading component, up to a common factor.
func (s Spectrum) LeadingScores() []float64 {
	axis := s.axes.Row(s.axes.N - 1)
	if !s.isTransposed {
		return slices.Clone(axis)
	}
	samples, _ := s.long.Dims()
	return lists.Map(lists.UpTo(samples), func(at int) float64 { return floats.Dot(s.long.RawRowView(at), axis) })
}

// Reweigh returns the table with each component multiplied by the square of its weight.
// It overwrites the axes to save memory, so it must be the last use of the spectrum.
func (s Spectrum) Reweigh(weight func(component int, eigenvalue float64) float64) *mat.Dense {
	for at, eigenvalue := range s.Eigenvalues {
		floats.Scale(weight(at, eigenvalue), s.axes.Row(at))
	}
	rows, side := s.long.Dims()
	filter := matrix.NewDense(side)
	lapack.AddOuterProducts(filter, 1, s.axes.Data)
	reweighed := mat.NewDense(rows, side, nil)
	lapack.Products(1, s.long.RawMatrix().Data, filter.Data, side, reweighed.RawMatrix().Data)
	if s.isTransposed {
		return mat.DenseCopyOf(reweighed.T())
	}
	return reweighed
}
