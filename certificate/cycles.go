package certificate

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
)

// cycleCases bounds the objective case by case. Each case keeps the best that any base matrix gave it.
type cycleCases struct {
	pairs         matrix.PairSet // those that a graph may have
	edges, degree int
	forests       float64
	// cores[x] is for the graphs whose 2-core has x more edges than vertices.
	cores []float64
}

func (c *verifier) newCycleCases(allowed *constraints.Set) *cycleCases {
	cases := &cycleCases{pairs: allowed.Free(), edges: allowed.MaxEdges, degree: slices.Max(allowed.MostDegree)}
	cases.pairs.Add(allowed.Required...)
	tree := matrix.HeaviestTree(c.P, func(i, j int) float64 { return pairGain(c.S, i, j, c.S.At(i, j)) })
	cases.forests = c.boundFromGain(topSums(tree, min(c.P, cases.edges))[min(c.P, cases.edges)])
	excesses := 0
	for vertices := 3; vertices <= c.P; vertices++ {
		excesses = max(excesses, min(cases.edges, matrix.CountPairs(vertices))-vertices+1)
	}
	cases.cores = slices.Repeat([]float64{math.Inf(-1)}, excesses)
	return cases
}

// pairGain is −log(1 − ρ²), what an edge on no cycle gains at this covariance between two variables, rounded up.
func pairGain(variances matrix.Dense, i, j int, covariance float64) float64 {
	squared := square(covariance) / (variances.At(i, i) * variances.At(j, j))
	return -math.Log1p(-min(1, squared*(1+correlationError))) * roundUp
}

func (cases *cycleCases) bound() float64 {
	return slices.Min(append([]float64{cases.forests}, cases.cores...))
}

// add corrects W on the core alone, since an edge on no cycle has an exact gain.
func (cases *cycleCases) add(m *completion) error {
	k := cases.edges
	explained, crossed, err := m.regressions()
	if err != nil {
		return err
	}
	squares := m.largestSquares(cases.pairs, k)
	rowSum := m.largestRowSum(cases.pairs, cases.degree, k)
	// These are the costs of the first and the second bound on the gain in docs/bounds.md.
	allGenes := cases.costCurve(m, func(_ matrix.Pair, s edgeCorrection) float64 { return s.slope })
	someGenes := cases.costCurve(m, func(e matrix.Pair, s edgeCorrection) float64 {
		return s.slope/2 + m.inverseError + crossed.At(e.I, e.J)*s.unit
	})
	unexplained := m.baseBound
	for i := range m.c.P {
		unexplained += math.Log(m.W.At(i, i))
	}
	for x := range cases.cores {
		radius := 0.5 + math.Sqrt(2*float64(x)+9.0/4)
		clique := min(cases.degree+1, int(radius+1+wholeNumberSlack))
		kappa := kappaAt(min(rowSum, radius*math.Sqrt(squares[1]), cliqueRadius(squares[k], clique)))
		if math.IsInf(kappa, 1) {
			break
		}
		whole := m.baseBound + m.logDet - allGenes(kappa)
		part := unexplained - explained[min(m.c.P, k-x-1)] - someGenes(kappa)
		for _, bound := range []float64{whole, part} {
			if bound > cases.cores[x] { // unlike max, this passes over NaN
				cases.cores[x] = bound
			}
		}
		if whole > cases.forests { // a forest has an empty core
			cases.forests = whole
		}
	}
	return nil
}

// regressions regresses each variable on those before it in the order. It returns the sums of the largest gains yᵢ,
// and |B|ᵀ|B| for the standardized coefficients B, with BᵀB = W⁻¹.
func (m *completion) regressions() (explained []float64, crossed matrix.Dense, err error) {
	p := m.c.P
	position := make([]int, p)
	sorted := slices.Sorted(slices.Values(m.Order))
	for i := range p {
		if len(sorted) != p || sorted[i] != i {
			return nil, crossed, errs.Unverified("a base matrix's order must list each variable once")
		}
	}
	// The factor is that of a matrix below W, so its conditional variances are no larger than W's.
	factor := m.W.Sub(m.Order)
	if _, ok := lapack.LogDetBelow(factor); !ok {
		return nil, crossed, errs.Unverified("a base matrix is not positive definite")
	}
	gains := make([]matrix.Entry, p)
	coefficients := matrix.NewDense(p)
	for at, i := range m.Order {
		gains[at] = matrix.Entry{Pair: matrix.Pair{J: at},
			Value: logError - math.Log(square(factor.At(at, at))/m.W.At(i, i))}
		position[i] = at
		coefficients.Set(at, at, 1)
	}
	lapack.SolveUpper(factor, coefficients.Data, p)
	for at, v := range coefficients.Data {
		coefficients.Data[at] = math.Abs(v)
	}
	return topSums(gains, p), lapack.Gram(1, coefficients.Data, p, 1).Sub(position), nil
}

// costCurve bounds the cost of the costliest edges, in the core or out of it, as a function of κ.
// That function is convex, so it lies below the chords between a few knots.
func (cases *cycleCases) costCurve(m *completion,
	slope func(matrix.Pair, edgeCorrection) float64) func(kappa float64) float64 {
	knots := map[float64]float64{}
	at := func(kappa float64) float64 {
		if _, known := knots[kappa]; !known {
			knots[kappa] = topSums(listValues(cases.pairs, func(e matrix.Pair) float64 {
				s := m.correct(e)
				s.slope = slope(e, s)
				return max(s.cost(kappa), m.bridgeCost(e, s))
			}), cases.edges)[cases.edges]
		}
		return knots[kappa]
	}
	return func(kappa float64) float64 {
		// κ(τ) is never below ½. Closer knots would gain little, and each takes a pass over all pairs.
		const leastKappa, ratio = 0.5, 1.5
		low := leastKappa
		for low*ratio < kappa {
			low *= ratio
		}
		share := (kappa - low) / (low*ratio - low)
		return ((1-share)*at(low) + share*at(low*ratio)) * roundUp
	}
}

// bridgeCost is what an edge on no cycle gains beyond its gain under W, plus what the regularizer charges.
func (m *completion) bridgeCost(e matrix.Pair, s edgeCorrection) float64 {
	w := m.W.At(e.I, e.J)
	target := m.c.S.At(e.I, e.J)
	corrected := target
	if s.penalty > 0 {
		corrected = w + math.Copysign(s.size*s.unit, s.residual)
	}
	underW := -math.Log1p(-square(w)/(m.W.At(e.I, e.I)*m.W.At(e.J, e.J))*(1-correlationError)) / roundUp
	return pairGain(m.W, e.I, e.J, corrected) - underW + 2*m.c.conjugate(e.I, e.J, target-corrected)*roundUp
}
