// Package latent holds the hidden factors of the model Σ = Θ⁻¹ + LLᵀ. Given Θ, the best loadings L have a closed form.
// Given L, the network is the paper's problem on S − LLᵀ, which is the EM algorithm's expected residual covariance.
package latent

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
)

// Times returns Θx.
type Times func(x []float64) []float64

// Factors are the columns of L, from the strongest.
type Factors struct {
	Loadings [][]float64
	// With e the eigenvalues of SΘ that they belong to, weights holds ΘL/e,
	// which turns a sample into its expected scores.
	weights     [][]float64
	eigenvalues []float64
}

// Fit returns the factors that maximize the likelihood for a given Θ. The outer products of root add up to S.
// A factor that would add nothing has loadings of zero.
func Fit(root [][]float64, theta Times, count int) Factors {
	if count == 0 {
		return Factors{}
	}
	p := len(root[0])
	vectors := products(root, lists.Map(root, theta))
	values, _ := lapack.Eigen(vectors) // it converges for any finite matrix that occurs in practice
	var f Factors
	for place := len(root) - 1; len(f.Loadings) < count; place-- {
		loadings, eigenvalue := make([]float64, p), 1.0
		if place >= 0 && values[place] > 1 {
			eigenvalue = values[place]
			for s, share := range vectors.Row(place) {
				floats.AddScaled(loadings, share, root[s])
			}
			// The sign is arbitrary, and is chosen so that the loadings have a positive sum.
			floats.Scale(math.Copysign(math.Sqrt(1-1/eigenvalue), floats.Sum(loadings)), loadings)
		}
		weights := theta(loadings)
		floats.Scale(1/eigenvalue, weights)
		f.Loadings = append(f.Loadings, loadings)
		f.weights = append(f.weights, weights)
		f.eigenvalues = append(f.eigenvalues, eigenvalue)
	}
	return f
}

// First returns the strongest few factors, which are the best of that number for the same Θ.
func (f Factors) First(count int) Factors {
	return Factors{f.Loadings[:count], f.weights[:count], f.eigenvalues[:count]}
}

// Gains returns by how much each factor lowers the loss, under the Θ that it was fitted for. They descend.
func (f Factors) Gains() []float64 {
	return lists.Map(f.eigenvalues, func(e float64) float64 { return e - 1 - math.Log(e) })
}

// Start returns the factors of ordinary factor analysis, in which Θ is diagonal, under a ridge of γ.
func Start(root [][]float64, variances []float64, gamma float64, count int) (f Factors) {
	diagonal := make([]float64, len(variances))
	for range startRounds {
		for i, v := range variances {
			for _, loadings := range f.Loadings {
				v -= loadings[i] * loadings[i]
			}
			diagonal[i] = 2 / (v + math.Sqrt(v*v+4/gamma))
		}
		f = Fit(root, func(x []float64) []float64 { return floats.MulTo(make([]float64, len(x)), diagonal, x) }, count)
	}
	return f
}

// Scores returns each factor's expected value in each sample.
func (f Factors) Scores(samples covariance.Samples) [][]float64 {
	return lists.Map(f.weights, samples.Combine)
}

// Residual returns S − LLᵀ for the S that the factors were fitted to. If that was held as samples, so is this.
func (f Factors) Residual(s covariance.Matrix) covariance.Matrix {
	samples, ok := s.(covariance.Samples)
	if !ok {
		whole := s.Expand(1)
		residual := matrix.Dense{N: whole.N, Data: slices.Clone(whole.Data)}
		lapack.AddOuterProducts(residual, -1, slices.Concat(f.Loadings...))
		return covariance.Dense{S: residual}
	}
	// Along a factor's scores the samples shrink by 1/√e, which takes the share 1 − 1/e off their covariance there.
	residual := covariance.Samples{X: slices.Clone(samples.X), N: samples.N}
	for a, scores := range f.Scores(samples) {
		share := 1 / (1 + 1/math.Sqrt(f.eigenvalues[a]))
		for i, loading := range f.Loadings[a] {
			floats.AddScaled(residual.Values(covariance.Range{From: i, To: i + 1}), -share*loading, scores)
		}
	}
	return residual
}

// Gain returns by how much any loadings lower the loss ⟨S,Θ⟩ − log det Θ. The outer products of root add up to S.
// By Woodbury's identity it is tr(C⁻¹LᵀΘSΘL) − log det C, with C = I + LᵀΘL.
func Gain(root [][]float64, theta Times, loadings [][]float64) float64 {
	count := len(loadings)
	if count == 0 {
		return 0
	}
	weighted := lists.Map(loadings, theta)
	c := products(loadings, weighted)
	for a := range count {
		c.Set(a, a, c.At(a, a)+1)
	}
	logDet, ok := lapack.Invert(c)
	if !ok {
		return math.Inf(-1)
	}
	projected := make([]float64, len(root)*count)
	lapack.Products(1, slices.Concat(root...), slices.Concat(weighted...), len(root[0]), projected)
	observed := matrix.NewDense(count)
	lapack.AddOuterProducts(observed, 1, projected)
	return floats.Dot(c.Data, observed.Data) - logDet
}

// products returns the dot product of each vector of a with each vector of b.
// Both must have the same number of vectors.
func products(a, b [][]float64) matrix.Dense {
	out := matrix.NewDense(len(a))
	lapack.Products(1, slices.Concat(a...), slices.Concat(b...), len(a[0]), out.Data)
	return out
}
