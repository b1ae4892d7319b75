package certificate

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/matrix"
)

// boundByCompletion returns the best bound that the certificate's base matrices give,
// each alone or all together by counting cycles.
func (c *verifier) boundByCompletion(ctx context.Context) (float64, error) {
	allowed := c.Constraints.Resolve(c.P, c.K)
	c.report.BaseMatrices += len(c.BaseMatrices)
	root := region{allowed.Required, allowed.Free()}
	best := math.Inf(-1)
	cycles := c.newCycleCases(allowed)
	for _, base := range c.BaseMatrices {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		m, err := c.checkBaseMatrix(base)
		if err != nil {
			return 0, err
		}
		alone := newRegionBound(m.dual(root, allowed), root, allowed, constraints.Multipliers{}, math.Inf(-1))
		best = max(best, alone.whole())
		if base.Order != nil {
			if err := cycles.add(m); err != nil {
				return 0, err
			}
		}
	}
	return max(best, cycles.bound()), nil
}

// dual bounds a region by correcting W on all the free edges of a graph, whichever they are. The edges fixed in are
// not corrected: there W equals S, or the regularizer pays. It returns nil if correcting could spoil definiteness.
func (m *completion) dual(r region, allowed *constraints.Set) *dual {
	budget := max(0, allowed.MaxEdges-len(r.in))
	degree := slices.Max(allowed.MostDegree)
	squares := m.largestSquares(r.free, budget)[budget]
	// The largest ω with ω(ω−1)/2 ≤ budget.
	clique := min(degree+1, int((1+math.Sqrt(float64(1+8*budget)))/2+wholeNumberSlack))
	kappa := kappaAt(min(cliqueRadius(squares, clique), m.largestRowSum(r.free, degree, budget)))
	if math.IsInf(kappa, 1) {
		return nil
	}
	in := matrix.NewPairSet(m.c.P)
	in.Add(r.in...)
	return &dual{base: m.baseBound + m.logDet, weight: func(e matrix.Pair) float64 {
		if in.Has(e) {
			return 2 * m.c.conjugate(e.I, e.J, m.c.S.At(e.I, e.J)-m.W.At(e.I, e.J)) * roundUp
		}
		return m.correct(e).cost(kappa)
	}}
}

func square(v float64) float64 { return v * v }

// largestSquares returns, for each count up to the given one, the most that so many squared corrections add up to.
func (m *completion) largestSquares(pairs matrix.PairSet, count int) []float64 {
	return topSums(listValues(pairs, func(e matrix.Pair) float64 { return square(m.correct(e).size) }), count)
}

// cliqueRadius bounds the spectral radius of a graph by the sum of its squared weights and its largest clique,
// by the theorem of Motzkin and Straus.
func cliqueRadius(squares float64, clique int) float64 {
	return math.Sqrt(2 * squares * (1 - 1/float64(max(2, clique))))
}

// largestRowSum bounds that radius where degrees are limited.
func (m *completion) largestRowSum(pairs matrix.PairSet, degree, budget int) float64 {
	p, largest := m.c.P, 0.0
	if degree >= min(p-1, budget) {
		return math.Inf(1)
	}
	var row []matrix.Entry
	for i := range p {
		row = row[:0]
		for j := range p {
			if e := matrix.NewPair(i, j); i != j && pairs.Has(e) {
				row = append(row, matrix.Entry{Pair: e, Value: m.correct(e).size})
			}
		}
		largest = max(largest, topSums(row, degree)[degree])
	}
	return largest
}
