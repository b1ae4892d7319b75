package network

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
)

// Pair is two genes that are expressed together, directly or not.
type Pair struct {
	I int `json:"i"`
	J int `json:"j"`
	// Correlation is the plain one. Adjusted has the samples' own correlations taken out, and QValue tests that one.
	Correlation float64 `json:"correlation"`
	Adjusted    float64 `json:"adjusted_correlation"`
	QValue      float64 `json:"q_value"`
	IsEdge      bool    `json:"edge"`
}

// SignificantQValue is the false discovery rate up to which a pair is listed.
const SignificantQValue = 0.05

// ScanPairs returns the strongest pairs of a covariance: all that could be candidates, and enough others for Pairs.
func ScanPairs(ctx context.Context, c *precision.Covariance, ebicWeight *float64,
	threads int) ([]precision.Pair, error) {
	// Real cohorts have up to about ten significant pairs for each gene.
	// The limits keep the table small enough to open.
	const pairsPerGene, fewest, most = 10, 10_000, 1_000_000
	genes := c.Variables()
	count := max(genes, fewest, min(most, pairsPerGene*genes))
	least := math.Inf(1)
	// Without decorrelation, a large part of all pairs may pass for significant.
	if c.Origin() == precision.Decorrelated {
		least = c.SignificantCorrelation(ebicWeight)
	}
	return c.StrongestPairs(ctx, count, least, threads)
}

// Pairs lists the significant pairs among the strongest, at least as many as there are genes, and the graph's edges.
// They are sorted from the strongest. isCut says that further pairs may be significant.
func Pairs(strongest []precision.Pair, adjusted, plain *precision.Covariance, graph [][2]int,
	ebicWeight *float64) (pairs []Pair, isCut bool) {
	genes := adjusted.Variables()
	all := matrix.CountPairs(genes)
	freedom := float64(adjusted.DegreesOfFreedom() - 1)
	pValues := lists.Map(strongest, func(p precision.Pair) float64 { return correlationPValue(p.Correlation, freedom) })
	qValues := screen.QValues(pValues, all)
	significant := adjusted.SignificantCorrelation(ebicWeight)
	unlisted := lists.Places(graph)
	for rank, p := range strongest {
		_, isEdge := unlisted[[2]int{p.I, p.J}]
		delete(unlisted, [2]int{p.I, p.J})
		if isEdge || rank < genes || qValues[rank] <= SignificantQValue || math.Abs(p.Correlation) >= significant {
			pairs = append(pairs, Pair{I: p.I, J: p.J, Adjusted: p.Correlation, QValue: qValues[rank], IsEdge: isEdge})
		}
	}
	listed := len(pairs)
	for _, e := range graph {
		if _, isUnlisted := unlisted[e]; isUnlisted {
			// Its rank is beyond the list's, so this q-value errs on the safe side.
			r := adjusted.Entry(e[0], e[1]) / math.Sqrt(adjusted.Entry(e[0], e[0])*adjusted.Entry(e[1], e[1]))
			qValue := min(1, correlationPValue(r, freedom)*float64(all)/float64(len(strongest)))
			pairs = append(pairs, Pair{I: e[0], J: e[1], Adjusted: r, QValue: qValue, IsEdge: true})
		}
	}
	slices.SortStableFunc(pairs[listed:], func(a, b Pair) int {
		return cmp.Compare(math.Abs(b.Adjusted), math.Abs(a.Adjusted))
	})
	for at, r := range plain.Correlations(lists.Map(pairs, func(p Pair) [2]int { return [2]int{p.I, p.J} })) {
		pairs[at].Correlation = r
	}
	return pairs, len(strongest) < all && qValues[len(qValues)-1] <= SignificantQValue
}
