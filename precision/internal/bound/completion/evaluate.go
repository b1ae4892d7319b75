package completion

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// This file is the solver's own reckoning of what a repair proves. It ignores rounding, and shares no code with
// the verifier's. A result claims the lesser of the two.

func square(v float64) float64 { return v * v }

// kappaAt is c(τ) of docs/bounds.md.
func kappaAt(tau float64) float64 {
	if tau >= 0.9999 {
		return math.Inf(1)
	}
	tau = max(tau, 0.01)
	return -(tau + math.Log(1-tau)) / square(tau)
}

// cliqueRadius bounds the spectral radius of a graph whose squared weights add up to 1.
func cliqueRadius(edges, degree int) float64 {
	clique := 2
	for clique <= degree && matrix.CountPairs(clique+1) <= edges {
		clique++
	}
	return math.Sqrt(2 - 2/float64(clique))
}

// coreRadius bounds the spectral radius of a 2-core with x more edges than vertices.
func coreRadius(x int) float64 { return (1 + math.Sqrt(float64(8*x+9))) / 2 }

// sumOfLargest adds up the count largest values that are positive. It reorders the entries.
func sumOfLargest(entries []matrix.Entry, count int) (sum float64) {
	for _, e := range matrix.Largest(entries, count) {
		sum += max(0, e.Value)
	}
	return sum
}

// edgeCorrection is the mending of one pair: the part mended in units of the floor, its first-order cost, and the ridge's charge for the rest.
type edgeCorrection struct {
	matrix.Pair
	size, linearCost, penalty float64
	// shift is the part as a signed change to W.
	shift float64
}

// evaluation is a repair taken apart for the pairs that a task may mend.
type evaluation struct {
	*problem.Problem
	proof.BaseMatrix
	inverse     matrix.Dense
	corrections []edgeCorrection
	scratch     []matrix.Entry
	// baseBound is p less the charge for W's diagonal, and rowSum the spectral radius that the degrees allow.
	baseBound, logDet, rowSum float64
}

func evaluate(p *problem.Problem, base proof.BaseMatrix, pairs matrix.PairSet) (*evaluation, bool) {
	n, w := p.S.N, base.W
	a := &evaluation{Problem: p, BaseMatrix: base, inverse: w.Clone(), baseBound: float64(n), rowSum: math.Inf(1)}
	var ok bool
	a.logDet, ok = lapack.Invert(a.inverse)
	if !ok {
		return nil, false
	}
	for i := range n {
		a.baseBound -= p.Conjugate(i, i, w.At(i, i)-p.S.At(i, i))
	}
	for e := range pairs.All() {
		gap := p.S.At(e.I, e.J) - w.At(e.I, e.J)
		unit := math.Sqrt(base.DiagLower[e.I] * base.DiagLower[e.J])
		theta := a.inverse.At(e.I, e.J)
		shift := gap
		if base.MaxCorrection > 0 {
			best := (p.Gamma*gap + theta) / (p.Gamma + 2*base.Kappa/square(unit))
			limit := math.Copysign(min(math.Abs(gap), base.MaxCorrection*unit), gap)
			shift = max(min(0, limit), min(max(0, limit), best))
		}
		a.corrections = append(a.corrections, edgeCorrection{e, math.Abs(shift) / unit, -2 * theta * shift, p.Gamma * square(gap-shift), shift})
	}
	if degree := slices.Max(p.Constraints.MostDegree); degree < min(n-1, p.Constraints.MaxEdges) {
		a.limitByRows(degree)
	}
	return a, true
}

func (a *evaluation) limitByRows(degree int) {
	rows := make([][]matrix.Entry, a.S.N)
	for _, s := range a.corrections {
		e := matrix.Entry{Pair: s.Pair, Value: s.size}
		rows[s.I] = append(rows[s.I], e)
		rows[s.J] = append(rows[s.J], e)
	}
	a.rowSum = 0
	for _, row := range rows {
		a.rowSum = max(a.rowSum, sumOfLargest(row, degree))
	}
}

// top adds up the count largest positive values of the seams.
func (a *evaluation) top(count int, value func(at int, s *edgeCorrection) float64) float64 {
	a.scratch = matrix.Resize(a.scratch, len(a.corrections))
	for at := range a.corrections {
		a.scratch[at] = matrix.Entry{Pair: a.corrections[at].Pair, Value: value(at, &a.corrections[at])}
	}
	return sumOfLargest(a.scratch, count)
}

func (a *evaluation) norm(count int) float64 {
	return math.Sqrt(a.top(count, func(_ int, s *edgeCorrection) float64 { return square(s.size) }))
}

// correctAll bounds the graphs that have the edges `in`, and up to `budget` of the seams.
func (a *evaluation) correctAll(in []matrix.Pair, budget int) float64 {
	kappa := kappaAt(min(a.rowSum, a.norm(budget)*cliqueRadius(budget, slices.Max(a.Constraints.MostDegree))))
	if math.IsInf(kappa, 1) {
		return math.Inf(-1)
	}
	bound := a.baseBound + a.logDet - a.top(budget, func(_ int, s *edgeCorrection) float64 { return s.linearCost + 2*kappa*square(s.size) + s.penalty })
	for _, e := range in {
		bound -= 2 * a.Conjugate(e.I, e.J, a.S.At(e.I, e.J)-a.W.At(e.I, e.J))
	}
	return bound
}

// boundAlone is what a repair proves of a task by mending every edge.
func boundAlone(p *problem.Problem, base *proof.BaseMatrix, t region) float64 {
	if base != nil {
		if a, ok := evaluate(p, *base, t.free); ok {
			return a.correctAll(t.in, t.budget)
		}
	}
	return math.Inf(-1)
}

// correctCores bounds the graphs whose 2-core has x more edges than vertices, for x from 0 until the repair fails,
// and also the forests. The seams must be all allowed pairs.
func (a *evaluation) correctCores(cases int) (cores []float64, forests float64) {
	k := a.Constraints.MaxEdges
	degree := slices.Max(a.Constraints.MostDegree)
	explained, crossed, logVariances := a.regress()
	bridges := make([]float64, len(a.corrections))
	for at, s := range a.corrections {
		w := a.W.At(s.I, s.J)
		scale := a.W.At(s.I, s.I) * a.W.At(s.J, s.J)
		bridges[at] = math.Log((scale-square(w))/max(1e-300, scale-square(w+s.shift))) + s.penalty
	}
	// The two costs, with all genes and with only some, at the curvatures 0.5·1.5ⁱ. Between those they are convex.
	var knots [][2]float64
	costs := func(kappa float64) (between [2]float64) {
		low := int(math.Log(2*kappa) / math.Log(1.5))
		for len(knots) < low+2 {
			twice := math.Pow(1.5, float64(len(knots)))
			knots = append(knots, [2]float64{
				a.top(k, func(at int, s *edgeCorrection) float64 {
					return max(bridges[at], s.linearCost+twice*square(s.size)+s.penalty)
				}),
				a.top(k, func(at int, s *edgeCorrection) float64 {
					return max(bridges[at], s.linearCost/2+math.Abs(s.shift)*crossed.At(s.I, s.J)+twice*square(s.size)+s.penalty)
				})})
		}
		share := 2 * (2*kappa/math.Pow(1.5, float64(low)) - 1)
		for kind := range between {
			between[kind] = knots[low][kind] + share*(knots[low+1][kind]-knots[low][kind])
		}
		return between
	}
	largest := a.norm(1)
	norm := a.norm(k)
	forests = math.Inf(-1)
	for x := range cases {
		clique := float64(min(degree+1, int(1+coreRadius(x))))
		kappa := kappaAt(min(a.rowSum, largest*coreRadius(x), norm*math.Sqrt(2-2/max(2, clique))))
		if math.IsInf(kappa, 1) {
			break
		}
		cost := costs(kappa)
		whole := a.baseBound + a.logDet - cost[0]
		cores = append(cores, max(whole, a.baseBound+logVariances-explained[min(a.S.N, k-x-1)]-cost[1]))
		forests = max(forests, whole)
	}
	return cores, forests
}

// regress returns the sums of the largest yᵢ, |B|ᵀ|B| and Σ log Wᵢᵢ, in the terms of docs/bounds.md.
func (a *evaluation) regress() (explained []float64, crossed matrix.Dense, logVariances float64) {
	n := a.S.N
	factor := a.W.Sub(a.Order)
	columns := matrix.NewDense(n)
	sizes := matrix.NewDense(n)
	lapack.Cholesky(factor)
	explained = make([]float64, n+1)
	for at, i := range a.Order {
		columns.Set(at, at, 1)
		logVariances += math.Log(a.W.At(i, i))
		explained[at+1] = math.Log(a.W.At(i, i) / square(factor.At(at, at)))
	}
	slices.Sort(explained[1:])
	slices.Reverse(explained[1:])
	lapack.SolveUpper(factor, columns.Data, n)
	for at, i := range a.Order {
		explained[at+1] += explained[at]
		for v, b := range columns.Row(at) {
			sizes.Data[i*n+v] = math.Abs(b)
		}
	}
	return explained, lapack.Gram(1, sizes.Data, n, 1), logVariances
}
