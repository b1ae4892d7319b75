package precision

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
)

// Misfit says how badly an estimate explains the samples behind a covariance.
// If the samples were independent and Θ were right, the eigenvalues of ΘS would follow the law of Marchenko and Pastur.
type Misfit struct {
	// Spread is by how much the log ratio of their quartiles exceeds that law's, as a share of it. A few large factors
	// hardly move it, whereas replicates and many batches do. Chance is its standard deviation under the law.
	Spread, Chance float64
	// Leading has the two largest eigenvalues over the law's upper edge. A factor or a failed sample raises them.
	Leading [2]float64
}

// Misfit is zero for a covariance of very low rank.
func (e Estimate) Misfit(c *Covariance) Misfit {
	// Times the number of eigenvalues, the standard deviation was between 1.6 and 3 for 10 to 1,000 Gaussian samples
	// of 8 to 1,000 variables.
	const chanceTimesRank = 2.3
	root := c.Root()
	weighted := lists.Map(root, e.Times)
	products := matrix.NewDense(len(root))
	lapack.Products(1, slices.Concat(root...), slices.Concat(weighted...), c.Variables(), products.Data)
	eigenvalues, ok := lapack.Eigenvalues(products)
	rank := min(c.DegreesOfFreedom(), c.Variables())
	if !ok || min(rank, len(eigenvalues)) < 4 {
		return Misfit{}
	}
	slices.Reverse(eigenvalues)
	longer := float64(max(c.DegreesOfFreedom(), c.Variables()))
	ratio := float64(rank) / longer
	edge := math.Pow(1+math.Sqrt(ratio), 2) * longer / float64(c.DegreesOfFreedom())
	m := Misfit{Spread: math.Inf(1), Chance: chanceTimesRank / float64(rank),
		Leading: [2]float64{eigenvalues[0] / edge, eigenvalues[1] / edge}}
	upper, lower := rank/4, 3*rank/4
	if lower >= len(eigenvalues) || !(eigenvalues[lower] > 0) { // many samples are copies of others
		return m
	}
	expected := func(place int) float64 { return marchenkoPasturQuantile(ratio, 1-(float64(place)+0.5)/float64(rank)) }
	m.Spread = math.Log(eigenvalues[upper]/eigenvalues[lower])/math.Log(expected(upper)/expected(lower)) - 1
	return m
}

// marchenkoPasturQuantile takes the ratio of the matrix's sides, which is at most 1.
func marchenkoPasturQuantile(ratio, share float64) float64 {
	// An eigenvalue is 1 + ratio − 2·√ratio·cos t, and the density is smooth in t.
	const steps = 4000
	eigenvalues, weights := make([]float64, steps), make([]float64, steps)
	for at := range steps {
		sin, cos := math.Sincos(math.Pi * (float64(at) + 0.5) / steps)
		eigenvalues[at] = 1 + ratio - 2*math.Sqrt(ratio)*cos
		weights[at] = sin * sin / eigenvalues[at]
	}
	return stat.Quantile(share, stat.Empirical, eigenvalues, weights)
}
