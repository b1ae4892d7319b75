package completion

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound/correction"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// This file is the solver's own calculation of what a base matrix proves.
// It ignores rounding, and shares no code with the verifier's. A result claims the lower of the two bounds.

func square(v float64) float64 { return v * v }

// sumOfLargest adds up the count largest values that are positive. It reorders the entries.
func sumOfLargest(entries []matrix.Entry, count int) (sum float64) {
	for _, e := range matrix.Largest(entries, count) {
		sum += max(0, e.Value)
	}
	return sum
}

// edgeCorrection is the correction of one pair:
// its size a in units of l, its first-order cost, and the ridge's penalty on the part that is not corrected.
type edgeCorrection struct {
	matrix.Pair
	size, linearCost, penalty float64
	// shift is E, the correction as a signed change to W.
	shift float64
}

// evaluation holds a base matrix's inverse, and the corrections of the pairs that are free in a region.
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
		a.corrections = append(a.corrections, edgeCorrection{e, math.Abs(shift) / unit, -2 * theta * shift,
			p.Gamma * square(gap-shift), shift})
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

// top adds up the count largest positive values of the corrections.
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

// correctAll bounds the graphs that have the edges `in`, and up to `budget` of the corrections.
func (a *evaluation) correctAll(in []matrix.Pair, budget int) float64 {
	radius := correction.CliqueRadius(budget, slices.Max(a.Constraints.MostDegree))
	kappa := correction.KappaAt(min(a.rowSum, a.norm(budget)*radius))
	if math.IsInf(kappa, 1) {
		return math.Inf(-1)
	}
	bound := a.baseBound + a.logDet - a.top(budget, func(_ int, s *edgeCorrection) float64 {
		return s.linearCost + 2*kappa*square(s.size) + s.penalty
	})
	for _, e := range in {
		bound -= 2 * a.Conjugate(e.I, e.J, a.S.At(e.I, e.J)-a.W.At(e.I, e.J))
	}
	return bound
}

// boundAlone is what a base matrix proves of a region by correcting every edge.
func boundAlone(p *problem.Problem, base *proof.BaseMatrix, r region) float64 {
	if base != nil {
		if a, ok := evaluate(p, *base, r.free); ok {
			return a.correctAll(r.in, r.budget)
		}
	}
	return math.Inf(-1)
}

// correctCores bounds the graphs whose 2-core has x more edges than vertices, for x from 0 until the base matrix fails,
// and also the forests. The corrections must be all allowed pairs.
func (a *evaluation) correctCores(cases int) (cores []float64, forests float64) {
	k := a.Constraints.MaxEdges
	degree := slices.Max(a.Constraints.MostDegree)
	explained, crossed, logVariances := a.regress()
	costs := a.costCurves(crossed)
	largest := a.norm(1)
	norm := a.norm(k)
	forests = math.Inf(-1)
	for x := range cases {
		clique := float64(min(degree+1, int(1+correction.CoreRadius(x))))
		kappa := correction.KappaAt(min(a.rowSum, largest*correction.CoreRadius(x), norm*math.Sqrt(2-2/max(2, clique))))
		if math.IsInf(kappa, 1) {
			break
		}
		cost := costs(kappa)
		whole := a.baseBound + a.logDet - cost.allGenes
		cores = append(cores, max(whole, a.baseBound+logVariances-explained[min(a.S.N, k-x-1)]-cost.someGenes))
		forests = max(forests, whole)
	}
	return cores, forests
}

// coreCosts are the sums of the k largest costs in the two bounds of "Cycle count" in docs/bounds.md.
type coreCosts struct{ allGenes, someGenes float64 }

// costCurves bounds those sums as functions of κ. They are convex, so they lie below their chords.
func (a *evaluation) costCurves(crossed matrix.Dense) func(kappa float64) coreCosts {
	const tiny = 1e-300 // for a correlation of 1
	// An edge on no cycle has its exact gain.
	bridges := make([]float64, len(a.corrections))
	for at, s := range a.corrections {
		w := a.W.At(s.I, s.J)
		scale := a.W.At(s.I, s.I) * a.W.At(s.J, s.J)
		bridges[at] = math.Log((scale-square(w))/max(tiny, scale-square(w+s.shift))) + s.penalty
	}
	costsAt := func(twiceKappa float64) coreCosts {
		allGenes := func(at int, s *edgeCorrection) float64 {
			return max(bridges[at], s.linearCost+twiceKappa*square(s.size)+s.penalty)
		}
		someGenes := func(at int, s *edgeCorrection) float64 {
			linearCost := s.linearCost/2 + math.Abs(s.shift)*crossed.At(s.I, s.J)
			return max(bridges[at], linearCost+twiceKappa*square(s.size)+s.penalty)
		}
		return coreCosts{a.top(a.Constraints.MaxEdges, allGenes), a.top(a.Constraints.MaxEdges, someGenes)}
	}
	// The knots are the verifier's: 2κ = 1, ratio, ratio², and so on.
	const ratio = 1.5
	var knots []coreCosts
	return func(kappa float64) coreCosts {
		below := int(math.Log(2*kappa) / math.Log(ratio))
		for len(knots) < below+2 {
			knots = append(knots, costsAt(math.Pow(ratio, float64(len(knots)))))
		}
		low, high := knots[below], knots[below+1]
		share := (2*kappa/math.Pow(ratio, float64(below)) - 1) / (ratio - 1)
		return coreCosts{low.allGenes + share*(high.allGenes-low.allGenes),
			low.someGenes + share*(high.someGenes-low.someGenes)}
	}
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
