package dense

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/lanczos"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound/correction"
)

// refine turns the dual point into a base matrix, by further steps in which a part of each edge is corrected.
// It returns the best base matrix, and its bound on the graphs whose spectral radius is within the given one.
func (a *ascent) refine(ctx context.Context, steps int, radius, cutoff float64) (proof.BaseMatrix, float64) {
	best := newTriangle(a.S.N)
	var base proof.BaseMatrix
	bestValue := math.Inf(-1)
	length := firstRefiningLength
	for step := 0; ; step++ {
		share := a.floorShare()
		a.setUnits(share, length)
		if step == 0 {
			a.cost = a.cheapestLimits(radius)
			base.Kappa = a.cost.Kappa
			base.MaxCorrection = a.cost.MaxCorrection
		}
		value := a.correctedBound()
		converged := value >= cutoff || value > bestValue && value-bestValue < leastProgress*(cutoff-value)
		if value > bestValue || step == 0 {
			bestValue = value
			best.copyFrom(a.residual)
			base.DiagLower = floats.MulTo(make([]float64, a.S.N), a.scale, a.scale)
		} else {
			length *= refiningShortening
		}
		if step == steps || converged || ctx.Err() != nil || a.budget == 0 {
			break
		}
		a.setUnits(share, length)
		a.propose(0)
		a.expand(a.trial)
		if logDet, ok := lapack.CholeskyByPanels(a.scratch, a.threads); ok {
			a.accept(logDet)
		}
	}
	a.lowerUntilBelow(base.DiagLower, best)
	a.expand(best)
	base.W = a.scratch.Clone()
	base.W.MirrorUpper()
	return base, bestValue
}

// cheapestLimits chooses τ. A larger τ allows larger corrections but makes each costlier, which suits a weak ridge.
func (a *ascent) cheapestLimits(radius float64) (best correction.Cost) {
	least := math.Inf(1)
	for _, tau := range taus {
		cost := correction.Cost{Kappa: correction.KappaAt(tau), MaxCorrection: tau / radius}
		total := 0.0
		for _, e := range a.largest {
			pair, _ := a.pair(e.I, e.J, 0, 0)
			total += cost.Of(pair)
		}
		if !(total >= least) {
			best, least = cost, total
		}
	}
	return best
}

// correctedBound is the bound of the present point under dual completion, with l as setUnits has set it.
func (a *ascent) correctedBound() float64 {
	costs := a.free.Weighed(func(e matrix.Pair) matrix.Entry {
		pair, _ := a.pair(e.I, e.J, 0, 0)
		return matrix.Entry{Pair: e, Value: a.cost.Of(pair)}
	})
	unconstrained := constraints.Spec{}.Resolve(a.S.N, a.budget)
	return a.value(a.residual, a.logDet, unconstrained.MaxWeight(nil, costs, constraints.Multipliers{}).Weight)
}

// floorShare estimates the largest c for which W ⪰ diag(l) with lᵢ = c/(W⁻¹)ᵢᵢ.
// That is the reciprocal of the top eigenvalue of W⁻¹ scaled to a unit diagonal.
func (a *ascent) floorShare() float64 {
	a.setUnits(1, 1)
	start, scaled := make([]float64, a.S.N), make([]float64, a.S.N)
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range start {
		start[i] = rng.NormFloat64()
	}
	_, top := lanczos.Extremes(start, lanczosSteps, func(product, x []float64) {
		floats.MulTo(scaled, x, a.scale)
		for i, row := range a.inverse {
			product[i] += floats.Dot(row, scaled[i:])
			floats.AddScaled(product[i+1:], scaled[i], row[1:])
		}
		floats.Mul(product, a.scale)
	})
	return lanczosMargin / top
}

// lowerUntilBelow lowers the floor l until a factorization confirms that S + R ⪰ diag(l).
func (a *ascent) lowerUntilBelow(floor []float64, r triangle) {
	// The floor is tested with room for the verifier's rounding.
	const mostTries, lowering, room = 20, 0.9, 1.001
	for range mostTries {
		a.expand(r)
		for i, l := range floor {
			a.scratch.Row(i)[i] -= room * l
		}
		if _, above := lapack.CholeskyByPanels(a.scratch, a.threads); above {
			return
		}
		floats.Scale(lowering, floor)
	}
}
