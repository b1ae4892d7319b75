package simulate

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// DefaultFactorShare is the share of the variance that hidden factors have, unless another is given.
const DefaultFactorShare = 0.3

// AddFactors lets so many hidden factors act on all genes in later samples. Their loadings are Gaussian, and on average
// they have the given share of a gene's variance.
func (m *Model) AddFactors(count int, share float64) {
	// The pilot sample estimates each gene's standard deviation to about 7%.
	pilot := m.Sample(pilotSize)
	size := math.Sqrt(share / (1 - share) / float64(count))
	for range count {
		loadings := make([]float64, len(m.theta.Diagonal))
		for g := range loadings {
			loadings[g] = size * stat.StdDev(pilot[g*pilotSize:(g+1)*pilotSize], nil) * m.rng.NormFloat64()
		}
		m.loadings = append(m.loadings, loadings)
	}
}

// addFactorsTo draws the factors of n samples, and adds their effects.
func (m *Model) addFactorsTo(values []float64, n int) {
	scores := make([]float64, n)
	for _, loadings := range m.loadings {
		for s := range scores {
			scores[s] = m.rng.NormFloat64()
		}
		for g, loading := range loadings {
			floats.AddScaled(values[g*n:(g+1)*n], loading, scores)
		}
	}
}
