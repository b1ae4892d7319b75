package candidates

import (
	"math"
	"slices"
)

// firstPrice is about what the last edge gains if every block may be solved exactly. Otherwise it is far less, since
// an entry of the usual size is only a small fraction of an edge in the relaxation.
func (s *search) firstPrice(meanGain float64) float64 {
	if s.problem.Constraints.IsBudgetSpent() {
		// No further edge may come in. No residual is twice the largest variance, so none pays this price.
		mostResidual := 2 * slices.Max(s.diagonal)
		return s.problem.Gamma * mostResidual * mostResidual
	}
	if len(s.blocks) == 0 || len(s.blocks[0].pairs) <= mostBranched {
		return meanGain / 2
	}
	variance := s.problem.Covariance.MeanVariance()
	return min(meanGain/2, firstPriceTimesGamma/(s.problem.Gamma*variance*variance))
}

// bracket holds the best price, which is the one at which the blocks take just the budget's edges.
type bracket struct{ low, high float64 }

func (b bracket) middle() float64 { return math.Sqrt(b.low * b.high) }

// nextPrice narrows the bracket by the price that was just solved at. It returns the price at which the solutions so
// far would use up the budget. If a range of prices does that, it is the middle of that range.
func (s *search) nextPrice(last float64, known *bracket) float64 {
	const bisections = 24
	budget := float64(s.problem.Constraints.MaxEdges)
	switch edges := s.edges(last); {
	case edges > budget+0.5:
		known.low = last
	case edges < budget-0.5:
		known.high = last
	default:
		return last
	}
	priceFor := func(edges float64) float64 {
		b := *known
		for range bisections {
			if middle := b.middle(); s.edges(middle) > edges {
				b.low = middle
			} else {
				b.high = middle
			}
		}
		return b.high
	}
	next := bracket{priceFor(budget + 0.5), priceFor(budget - 0.5)}.middle()
	return min(max(next, last/mostPriceStep), last*mostPriceStep)
}

// edges predicts how many edges the blocks would take at a price.
func (s *search) edges(price float64) (count float64) {
	for _, b := range s.blocks {
		count += b.likeliest(price).edges(price, s.problem.Gamma)
	}
	return count
}

// likeliest returns the leaf that is likely to be the weakest at a price. In a block that is solved exactly, that is
// the best graph that has been fitted: the other leaves would fall below it once they were solved.
func (b *block) likeliest(price float64) *node {
	likeliest, _, _ := b.weakest(price)
	if !b.isExact {
		return likeliest
	}
	most := math.Inf(-1)
	for _, n := range b.leaves {
		if n.isOneGraph() && n.isSolvedAt(price) && n.gain(price) > most {
			likeliest, most = n, n.gain(price)
		}
	}
	return likeliest
}
