package screen

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/matrix"
)

// Decorrelate whitens the samples by their own shrunken covariance, as in a matrix-normal model. Batches, replicates
// and broad factors make samples alike, and would otherwise make all genes seem correlated.
//
// The rows of z are standardized genes. So are those of the result, whose correlations are the adjusted ones.
// It also returns their effective degrees of freedom: as many as would give independent genes such correlations.
func Decorrelate(z *mat.Dense) (whitened *mat.Dense, degreesOfFreedom float64, err error) {
	// Independent samples have eigenvalues of about 1 + p/n. Twice that as a shift leaves those nearly alone, and
	// damps only the components that stand out.
	const shiftMultiple = 2
	p, n := z.Dims()
	// The products of the samples and those of the genes have the same eigenvalues, so the smaller matrix serves.
	long := z
	if n > p {
		long = mat.DenseCopyOf(z.T())
	}
	rows, side := long.Dims()
	axes := matrix.NewDense(side)
	lapack.AddOuterProducts(axes, 1/float64(n), long.RawMatrix().Data)
	eigenvalues, ok := lapack.Eigen(axes)
	if !ok {
		return nil, 0, errors.New("the samples cannot be decorrelated, since their eigenvalues did not converge")
	}
	shift := shiftMultiple * (1 + float64(p)/float64(n))
	for at, eigenvalue := range eigenvalues {
		floats.Scale(math.Pow(eigenvalue+shift, -0.25), axes.Row(at))
	}
	whitener := matrix.NewDense(side)
	lapack.AddOuterProducts(whitener, 1, axes.Data)

	whitened = mat.NewDense(rows, side, nil)
	lapack.Products(1, long.RawMatrix().Data, whitener.Data, side, whitened.RawMatrix().Data)
	if n > p {
		whitened = mat.DenseCopyOf(whitened.T())
	}
	StandardizeRows(whitened)
	squares := covariance.Samples{X: whitened.RawMatrix().Data, N: n}.SquaredNorm()
	return whitened, float64(p) * float64(p-1) / (squares - float64(p)), nil
}
