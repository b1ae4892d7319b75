package dense

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/precision/internal/bound/correction"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// triangle is the upper triangle of a symmetric matrix. Row i starts at the diagonal.
type triangle [][]float64

func newTriangle(n int) triangle {
	values := make([]float64, n+matrix.CountPairs(n))
	t := make(triangle, n)
	for i := range t {
		t[i], values = values[:n-i], values[n-i:]
	}
	return t
}

func (t triangle) at(e matrix.Pair) float64 { return t[e.I][e.J-e.I] }

func (t triangle) copyFrom(other triangle) {
	for i := range t {
		copy(t[i], other[i])
	}
}

// ascent takes proximal gradient steps on log det(S+R), less what the diagonal and the costliest edges cost.
type ascent struct {
	*problem.Problem
	threads int
	// The bound subtracts the cost of every required edge, and of the `budget` costliest free pairs.
	free, required matrix.PairSet
	budget         int

	// residual is R, previous the R before it, and trial the one that a step proposes.
	residual, previous, trial triangle
	// inverse and logDet are those of S + R.
	inverse triangle
	logDet  float64
	// scratch holds the trial's factor, and then its inverse.
	scratch matrix.Dense

	// A step measures pair (i, j) in the unit scale[i]·scale[j].
	// In it, log det has about the same curvature everywhere.
	scale, reciprocal []float64
	cost              correction.Cost
	// multiplier is what the last edge within the budget costs.
	multiplier float64
	halfRidge  float64
	largest    []matrix.Entry
}

func newAscent(p *problem.Problem, threads int) *ascent {
	n := p.S.N
	a := &ascent{Problem: p, threads: threads, free: p.Constraints.Free(), required: matrix.NewPairSet(n),
		budget:   p.Constraints.MaxEdges - len(p.Constraints.Required),
		residual: newTriangle(n), inverse: newTriangle(n), trial: newTriangle(n), previous: newTriangle(n),
		scratch: matrix.NewDense(n), scale: make([]float64, n), reciprocal: make([]float64, n),
		halfRidge: 0.5 / p.Gamma}
	a.required.Add(p.Constraints.Required...)
	return a
}

// sums are two totals from one pass over the pairs.
type sums [2]float64

// eachRow shares the rows among the threads, and adds up their results in an order that does not depend on those.
func (a *ascent) eachRow(visit func(i int) sums) (total sums) {
	// A piece of fewer pairs is over before a thread has woken.
	const pairsPerPiece = 10_000
	n := a.S.N
	rowsPerPiece := 1 + 2*pairsPerPiece/n
	pieces := make([]sums, (n+rowsPerPiece-1)/rowsPerPiece)
	parallel.For(a.threads, len(pieces), func(_, piece int) {
		for i := piece * rowsPerPiece; i < min(n, (piece+1)*rowsPerPiece); i++ {
			row := visit(i)
			pieces[piece][0] += row[0]
			pieces[piece][1] += row[1]
		}
	})
	for _, piece := range pieces {
		total[0] += piece[0]
		total[1] += piece[1]
	}
	return total
}

// setUnits takes lᵢ = share/(W⁻¹)ᵢᵢ. A step of length 1 is then Newton's for each entry alone.
func (a *ascent) setUnits(share, length float64) {
	for i := range a.scale {
		a.scale[i] = math.Sqrt(share / a.inverse[i][0])
		a.reciprocal[i] = 1 / a.scale[i]
	}
	a.cost.Stiffness = share * share / length
}

// pair returns entry (i, j) as a step along the gradient would leave it, and on which side of S that is.
// The yield is the step's length, which is 1/Stiffness. With a yield of 0 the entry is returned as it stands.
func (a *ascent) pair(i, j int, yield, momentum float64) (e correction.Pair, sign float64) {
	perUnit := a.reciprocal[i] * a.reciprocal[j]
	gradient := a.inverse[i][j-i] * a.scale[i] * a.scale[j]
	r := a.residual[i][j-i]
	target := (r+momentum*(r-a.previous[i][j-i]))*perUnit + gradient*yield
	sign = math.Copysign(1, target)
	slope := sign * gradient
	compliance := a.halfRidge * perUnit * perUnit
	return correction.Pair{Target: math.Abs(target), Slope: slope + math.Abs(slope), Compliance: compliance}, sign
}

// leastMultiplier keeps the multiplier positive, so that it can move.
const leastMultiplier = 1e-14

// propose sets the trial, with the multiplier at which the pairs' shares among the costliest add up to the budget.
func (a *ascent) propose(momentum float64) {
	// Newton's method in λ^−½, in which the shares are piecewise linear unless pairs are corrected.
	// A budget that is missed by the tolerance costs the bound about its square.
	const mostPasses, tolerance, widestStride = 30, 0.01, 4
	budget := float64(a.budget)
	low, high := 0.0, math.Inf(1)
	for range mostPasses {
		total := a.eachRow(func(i int) sums { return a.proposeRow(i, momentum) })
		shares, growth := total[0], total[1]
		if math.Abs(shares-budget) <= tolerance*budget || shares < budget && a.multiplier == leastMultiplier {
			return
		}
		x := 1 / math.Sqrt(a.multiplier)
		if shares < budget {
			low = x
		} else {
			high = x
		}
		x *= max(1.0/widestStride, min(widestStride, 1+(budget-shares)/growth))
		if !(x > low && x < high) {
			x = (low + high) / 2
		}
		a.multiplier = max(leastMultiplier, 1/(x*x))
	}
}

// proposeRow returns the row's shares, and their derivative by the logarithm of λ^−½.
func (a *ascent) proposeRow(i int, momentum float64) sums {
	shares, growth := 0.0, 0.0
	pull, yield := 2*a.cost.Stiffness, 1/a.cost.Stiffness
	trial := a.trial[i]
	residual, previous, inverse, scale := a.residual[i], a.previous[i], a.inverse[i], a.scale[i:]
	reach, costless := yield*scale[0]*scale[0], a.multiplier/a.Gamma
	for at := range trial {
		j := i + at
		// Most pairs move freely, since even the ridge alone would pay less for them than the multiplier.
		moved := residual[at] + momentum*(residual[at]-previous[at]) + inverse[at]*reach*scale[at]*scale[at]
		if moved*moved < costless && at > 0 && !a.required.Has(matrix.Pair{I: i, J: j}) {
			trial[at] = moved
			continue
		}
		e, sign := a.pair(i, j, yield, momentum)
		distance := e.Target
		switch pair := (matrix.Pair{I: i, J: j}); {
		case a.free.Has(pair):
			var share float64
			distance, _, share = a.cost.Prox(e, a.multiplier)
			shares += share
			if share > 0 && share < 1 {
				growth += share + pull*e.Compliance
			}
		case a.IsFree(i, j):
			distance = 0
		case i == j || a.required.Has(pair):
			distance *= pull * e.Compliance / (1 + pull*e.Compliance)
		}
		trial[at] = sign * distance * a.scale[i] * a.scale[j]
	}
	return sums{shares, growth}
}

// expand writes the upper triangle of S + R into the scratch matrix.
func (a *ascent) expand(r triangle) {
	a.eachRow(func(i int) sums {
		floats.AddTo(a.scratch.Row(i)[i:], a.S.Row(i)[i:], r[i])
		return sums{}
	})
}

// accept moves to the trial, whose factor is in the scratch matrix.
func (a *ascent) accept(logDet float64) {
	lapack.InvertFactor(a.scratch, a.threads)
	a.logDet = logDet
	a.previous, a.residual, a.trial = a.residual, a.trial, a.previous
	for i := range a.inverse {
		copy(a.inverse[i], a.scratch.Row(i)[i:])
	}
}

// value is the bound of a point, given its log-determinant and what its free pairs cost at most.
func (a *ascent) value(r triangle, logDet, freeCost float64) float64 {
	value := float64(a.S.N) + logDet - freeCost
	for i := range r {
		value -= a.Conjugate(i, i, r[i][0])
	}
	for _, e := range a.Constraints.Required {
		value -= 2 * a.Conjugate(e.I, e.J, r.at(e))
	}
	return value
}
