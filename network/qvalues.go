package network

import (
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/screen"
)

// EdgeQValues returns each edge's q-value among all pairs of genes, in the covariance that was fitted.
//
// Each end of an edge gives a t-test of its partial correlation with the other end, given its other neighbours. The two
// tests are strongly dependent, so the mean of their normal scores is read as one normal score, which errs on the safe
// side. A pair that is no edge has the p-value 1.
func EdgeQValues(graph [][2]int, genes, degreesOfFreedom int, covariance func(i, j int) float64) []float64 {
	incident := make([][]int, genes)
	for at, e := range graph {
		incident[e[0]] = append(incident[e[0]], at)
		incident[e[1]] = append(incident[e[1]], at)
	}
	scores := make([]float64, len(graph))
	for gene, edges := range incident {
		freedom := float64(degreesOfFreedom - len(edges))
		if edges == nil || freedom < 1 {
			continue
		}
		members := []int{gene}
		for _, at := range edges {
			members = append(members, graph[at][0]+graph[at][1]-gene)
		}
		for place, r := range partialCorrelations(members, covariance) {
			scores[edges[place]] += normalScore(r, freedom) / 2
		}
	}
	pValues := lists.Map(scores, func(z float64) float64 { return math.Erfc(math.Abs(z) / math.Sqrt2) })
	return screen.QValues(pValues, matrix.CountPairs(genes))
}

// partialCorrelations returns that of the first member with each other one, given the rest.
func partialCorrelations(members []int, covariance func(i, j int) float64) []float64 {
	// So little is added to each variance that it only matters among copies of one gene, whose matrix has no inverse.
	const inflation = 1 + 1e-6
	inverse := matrix.NewDense(len(members))
	for a, i := range members {
		for b := a; b < len(members); b++ {
			inverse.Row(a)[b] = covariance(i, members[b])
		}
		inverse.Row(a)[a] *= inflation
	}
	correlations := make([]float64, len(members)-1)
	if _, ok := lapack.Invert(inverse); ok {
		for b := 1; b < len(members); b++ {
			correlations[b-1] = -inverse.At(0, b) / math.Sqrt(inverse.At(0, 0)*inverse.At(b, b))
		}
	}
	return correlations
}

// correlationPValue is that of the two-sided t-test with so many degrees of freedom.
func correlationPValue(r, freedom float64) float64 {
	if freedom < 1 {
		return 1
	}
	return mathext.RegIncBeta(freedom/2, 0.5, max(0, 1-r*r))
}

// normalScore is the standard normal value that has the sign and the p-value of a correlation.
func normalScore(r, freedom float64) float64 {
	const leastPValue = 1e-300 // keeps the score finite
	return math.Copysign(distuv.UnitNormal.Quantile(max(leastPValue, correlationPValue(r, freedom))/2), r)
}
