// Package shrunk bounds a ridge problem by one cheap dual point of the paper's Theorem 3: the covariance shrunk towards
// its diagonal, W = (1−t)·S + (t+r)·diag(S). One eigendecomposition gives log det W for every t and r.
package shrunk

import (
	"context"
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

const (
	// Up to fewVariables, dual completion is affordable and always better. Above mostVariables,
	// the eigendecomposition takes longer than the search did.
	fewVariables, mostVariables = 200, 3000
	// heldMatrices is W and, at the peak, the verifier's inverse, two factors and list of pairs.
	heldMatrices = 5.5

	// The grids of t and r are geometric, and fine enough that the best of them loses a fraction of a percent.
	largestT, ratioT = 0.9, 0.8
	largestR, ratioR = 2, 1.25
	smallestStep     = 1e-5

	// noCorrection is the smallest limit on a base matrix's corrections, since 0 would lift it.
	noCorrection = 1e-12
)

// Bound implements bound.Bound.
type Bound struct{}

// Applies to a ridge, which pays for all that W differs from S.
func (Bound) Applies(s bound.Shape) bool {
	return s.Ridge && s.Variables > fewVariables && s.Variables <= mostVariables
}

// Memory is mostly the verifier's.
func (Bound) Memory(s bound.Shape, _ bound.Budget) float64 { return s.Matrices(heldMatrices) }

// Prove leaves it to the verifier to work out what the best W proves.
func (Bound) Prove(ctx context.Context, p *problem.Problem, incumbent bound.Incumbent, _ bound.Budget) (bound.Outcome, error) {
	outcome := bound.Outcome{Best: incumbent.Best}
	if incumbent.Kind == proof.BestForest || ctx.Err() != nil {
		return outcome, nil //nolint:nilerr // the caller reports an interruption
	}
	w, _ := problem.Correlation(p.S)
	eigenvalues, ok := lapack.Eigen(w)
	if !ok {
		return outcome, nil
	}
	clear(w.Data)
	t, r := bestShrinkage(p, eigenvalues, w)
	base := proof.BaseMatrix{W: w, MaxCorrection: noCorrection}
	for at, v := range p.S.Data {
		w.Data[at] = (1 - t) * v
	}
	for i := range w.N {
		w.Set(i, i, p.S.At(i, i)*(1+r))
		base.DiagLower = append(base.DiagLower, p.S.At(i, i)*(t+r)/2)
	}
	outcome.Claims = []bound.Claim{{LowerBound: math.Inf(1), Kind: proof.ShrunkCovariance,
		Evidence: proof.Evidence{BaseMatrices: []proof.BaseMatrix{base}}, Unrounded: true}}
	return outcome, nil
}

// bestShrinkage maximizes log det W less what the ridge charges for the k largest residuals and for the diagonal.
// The eigenvalues are those of the correlations, and zero is a matrix of zeros.
func bestShrinkage(p *problem.Problem, eigenvalues []float64, zero matrix.Dense) (bestT, bestR float64) {
	edgeCharge, diagonalCharge := 0.0, 0.0
	covariances := kernels.ResidualQuery{W: zero, S: p.S, Among: matrix.AllPairs(p.S.N)}
	for _, e := range covariances.Largest(nil, p.Constraints.MaxEdges, 0) {
		edgeCharge += p.Gamma * e.Value * e.Value
	}
	for i := range p.S.N {
		diagonalCharge += p.Gamma * p.S.At(i, i) * p.S.At(i, i) / 2
	}
	best := math.Inf(-1)
	for t := largestT; t > smallestStep; t *= ratioT {
		for r := 0.0; r < largestR && (r == 0 || !p.FreeDiagonal); r = max(smallestStep, ratioR*r) {
			value := -edgeCharge*t*t - diagonalCharge*r*r
			for _, v := range eigenvalues {
				value += math.Log((1-t)*max(v, 0) + t + r)
			}
			if value > best {
				best = value
				bestT = t
				bestR = r
			}
		}
	}
	return bestT, bestR
}
