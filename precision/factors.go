package precision

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/precision/internal/latent"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Factors are hidden variables that act on many of the observed ones, so that the covariance is Θ⁻¹ + LLᵀ.
type Factors struct {
	// Loadings holds the columns of L, from the strongest. Scores holds each factor's expected value in each sample,
	// and is nil for a covariance without its samples.
	Loadings, Scores [][]float64
	// Residual is S − LLᵀ, on which the network is to be solved.
	// The network's certificate holds for these loadings only.
	Residual *Covariance
	// Value and Blend are 0 unless folds have chosen them: the regularizer's value, and the weight of S in Loss.
	Value, Blend float64
	Path         []FactorTrial
	Warnings     []string

	// root holds vectors whose outer products add up to S.
	root [][]float64
}

// FactorTrial is one model that FindFactors tried.
type FactorTrial struct {
	Trial
	Factors int
	Blend   float64
}

// withoutFactors returns the residual covariance S − LLᵀ.
func (c *Covariance) withoutFactors(found latent.Factors, threads int) *Covariance {
	if len(found.Loadings) == 0 {
		return c
	}
	residual := problem.NewCovariance(found.Residual(c.checked.Matrix), c.Samples(), threads)
	residual.Loadings, residual.Origin = found.Loadings, c.Origin()
	// Each factor uses up one degree of freedom, as a covariate would.
	return wrapCovariance(residual).WithDegreesOfFreedom(c.DegreesOfFreedom() - len(found.Loadings))
}

// Loss is Estimate.Loss for the whole model, whose covariance is (1 − Blend)·(Θ⁻¹ + LLᵀ) + Blend·S.
func (f *Factors) Loss(e Estimate, test *Covariance) float64 {
	return blendedLosses(e, f.Loadings, f.root, test, []float64{f.Blend})[0]
}

// blendedLosses returns Factors.Loss under each blend.
// A blend is again a factor model, whose extra loadings are the vectors of S's root.
func blendedLosses(e Estimate, factors, root [][]float64, test *Covariance, blends []float64) (losses []float64) {
	entries := test.checked.Matrix
	trace := covariance.Dot(entries, e.sparse())
	logDet := trace - e.Loss(test)
	testRoot := test.Root()
	for _, blend := range blends {
		loadings := scaled(math.Sqrt(1-blend), factors)
		if blend > 0 {
			loadings = slices.Concat(loadings, scaled(math.Sqrt(blend), root))
		}
		times := func(x []float64) []float64 { return scaled(1/(1-blend), [][]float64{e.Times(x)})[0] }
		network := trace/(1-blend) - logDet + float64(len(e.Diagonal))*math.Log(1-blend)
		losses = append(losses, network-latent.Gain(testRoot, times, loadings))
	}
	return losses
}

func scaled(factor float64, vectors [][]float64) (products [][]float64) {
	for _, v := range vectors {
		products = append(products, floats.ScaleTo(make([]float64, len(v)), factor, v))
	}
	return products
}

// SuspectsFactors reports whether the covariance shows strong hidden factors, which give false edges.
// It takes a small part of a search's time.
func (c *Covariance) SuspectsFactors(threads int) bool {
	return latent.Suspect(c.checked.Matrix, c.checked.Effective, threadsOrAll(threads))
}
