package screen

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/spectrum"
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
	components, ok := spectrum.Of(z, 1/float64(n))
	if !ok {
		return nil, 0, errors.New("the samples cannot be decorrelated, since their eigenvalues did not converge")
	}
	shift := shiftMultiple * (1 + float64(p)/float64(n))
	whitened = components.Reweigh(func(_ int, eigenvalue float64) float64 { return math.Pow(eigenvalue+shift, -0.25) })
	StandardizeRows(whitened)
	squares := covariance.Samples{X: whitened.RawMatrix().Data, N: n}.SquaredNorm()
	return whitened, float64(p) * float64(p-1) / (squares - float64(p)), nil
}
