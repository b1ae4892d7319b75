package latent

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/kernels"
)

// Suspect reports whether strong hidden factors seem to act on a covariance of n samples.
//
// A large eigenvalue alone proves nothing, since a sparse Θ that is nearly singular has one too.
// In that case, though, a variable is independent of the rest given its neighbours.
// So this asks whether the leading components still predict beside the best neighbours.
func Suspect(s covariance.Matrix, n, threads int) bool {
	p := s.Dim()
	if p < fewestVariables || n < fewestSamples {
		return false
	}
	c := newCorrelations(s)
	leads := make([]float64, min(p, probes))
	parallel.For(threads, len(leads), func(_, probe int) {
		i := probe * p / len(leads)
		leads[probe] = c.regress(i, n, false) - c.regress(i, n, true)
	})
	slices.Sort(leads)
	lead := leads[3*len(leads)/4]
	return lead > clearLead || lead > 0 && c.shareBeyondChance(n) > strongShare
}

// shareBeyondChance is the components' share of the variance, after subtracting from each eigenvalue the
// Marchenko–Pastur edge. That edge is the largest eigenvalue expected of independent variables.
func (c *correlations) shareBeyondChance(n int) (share float64) {
	p := float64(len(c.scale))
	edge := math.Pow(1+math.Sqrt(p/float64(n)), 2)
	for a, direction := range c.directions {
		share += (floats.Dot(direction, c.images[a]) - edge) / p
	}
	return share
}

// correlations reads a covariance on the scale of correlations, and has their leading components.
type correlations struct {
	s     covariance.Matrix
	scale []float64
	// directions are orthonormal, and images are their products with the correlations.
	directions, images [][]float64
}

func newCorrelations(s covariance.Matrix) *correlations {
	c := &correlations{s: s, scale: s.Variances()}
	for i, v := range c.scale {
		c.scale[i] = 1 / math.Sqrt(v)
	}
	random := rand.New(rand.NewPCG(0, 0))
	for range components {
		image := make([]float64, s.Dim())
		for i := range image {
			image[i] = random.NormFloat64()
		}
		c.images = append(c.images, image)
	}
	for range subspaceSteps {
		c.directions = orthonormal(c.images)
		c.images = lists.Map(c.directions, c.times)
	}
	return c
}

// orthonormal applies Gram–Schmidt in place. A vector in the span of the earlier ones becomes zero, or rounding noise.
func orthonormal(vectors [][]float64) [][]float64 {
	for at, v := range vectors {
		for _, earlier := range vectors[:at] {
			floats.AddScaled(v, -floats.Dot(v, earlier), earlier)
		}
		if length := floats.Norm(v, 2); length > 0 {
			floats.Scale(1/length, v)
		}
	}
	return vectors
}

func (c *correlations) times(x []float64) []float64 {
	p := len(x)
	scaled, product := floats.MulTo(make([]float64, p), x, c.scale), make([]float64, p)
	if samples, ok := c.s.(covariance.Samples); ok {
		lapack.Products(1/float64(samples.N), samples.X, samples.Combine(scaled), samples.N, product)
	} else {
		lapack.Products(1, c.s.Expand(1).Data, scaled, p, product)
	}
	floats.Mul(product, c.scale)
	return product
}

func (c *correlations) row(i int) []float64 {
	row := make([]float64, len(c.scale))
	c.s.Panel(covariance.Range{From: i, To: i + 1}, covariance.Range{From: 0, To: len(row)}, row)
	floats.Mul(row, c.scale)
	floats.Scale(c.scale[i], row)
	return row
}

// regress returns the EBIC of a variable's regression on its best neighbours, perhaps after the components.
func (c *correlations) regress(i, n int, withComponents bool) float64 {
	// A variable with less of its variance left is determined by its predictors.
	const leastVariance = 1e-8
	p, samples := len(c.scale), float64(n)
	forward := kernels.NewForward(slices.Repeat([]float64{1}, p), c.row, 0)
	forward.Start(i, nil)
	penalty := 0.0
	if withComponents {
		c.includeComponents(forward, i)
		penalty = components * math.Log(samples)
	}
	price := math.Log(samples) + 2*math.Log(float64(p))
	unexplained := forward.Unexplained
	for len(forward.Chosen) < kernels.MostPredictors(n) && unexplained > leastVariance {
		share := forward.Step()
		if -samples*math.Log1p(-min(1, share)) <= price {
			break
		}
		unexplained = forward.Unexplained
		penalty += price
	}
	return samples*math.Log(max(leastVariance, unexplained)) + penalty
}

// includeComponents adds the components as predictors of variable i.
// It takes i's own term out of each, since otherwise the variable would predict itself.
func (c *correlations) includeComponents(forward *kernels.Forward, i int) {
	own := c.row(i)
	for a, direction := range c.directions {
		weights := slices.Clone(direction)
		weights[i] = 0
		forward.Include(weights, floats.AddScaledTo(make([]float64, len(own)), c.images[a], -direction[i], own))
	}
}
