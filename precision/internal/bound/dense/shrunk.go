package dense

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// shrinkage is the dual point W = (1−t)·S + (t+r)·diag(S).
type shrinkage struct{ t, r float64 }

// startShrunk sets the trial to the best shrunk covariance.
func (a *ascent) startShrunk() {
	s := bestShrinkage(a.Problem, a.scratch)
	for i, row := range a.trial {
		floats.ScaleTo(row, -s.t, a.S.Row(i)[i:])
		row[0] = s.r * a.S.At(i, i)
	}
}

// bestShrinkage maximizes log det W less what the ridge charges for the k largest residuals and for the diagonal.
// The eigenvalues of the correlations give log det W for every t and r. It overwrites the scratch matrix.
func bestShrinkage(p *problem.Problem, scratch matrix.Dense) (best shrinkage) {
	// The grids are geometric, and fine enough that the best of them loses a fraction of a percent.
	const largestT, ratioT, largestR, ratioR, smallest = 0.9, 0.8, 2, 1.25, 1e-5
	eigenvalues := correlationEigenvalues(p)
	edgeCharge, diagonalCharge := 0.0, 0.0
	clear(scratch.Data)
	covariances := kernels.ResidualQuery{W: scratch, S: p.S, Among: p.Constraints.Allowed()}
	for _, e := range covariances.Largest(nil, p.Constraints.MaxEdges, 0) {
		edgeCharge += p.Gamma * e.Value * e.Value
	}
	for i := range p.S.N {
		diagonalCharge += p.Gamma * p.S.At(i, i) * p.S.At(i, i) / 2
	}
	valueOf := func(s shrinkage) float64 {
		value := float64(p.S.N-len(eigenvalues))*math.Log(s.t+s.r) - edgeCharge*s.t*s.t - diagonalCharge*s.r*s.r
		for _, v := range eigenvalues {
			value += math.Log((1-s.t)*max(v, 0) + s.t + s.r)
		}
		return value
	}
	best = shrinkage{t: largestT}
	bestValue := valueOf(best)
	// The best value at each t is concave too, apart from the grid's steps.
	const mostWorse = 2
	for t, worse := largestT, 0; t > smallest && worse <= mostWorse; t, worse = t*ratioT, worse+1 {
		before := math.Inf(-1)
		for r := 0.0; r < largestR && (r == 0 || !p.FreeDiagonal); r = max(smallest, ratioR*r) {
			value := valueOf(shrinkage{t, r})
			if value < before { // it is concave in r
				break
			}
			before = value
			if value > bestValue {
				best, bestValue, worse = shrinkage{t, r}, value, 0
			}
		}
	}
	return best
}

// correlationEigenvalues returns the eigenvalues of the correlation matrix. It may leave out those that are zero.
func correlationEigenvalues(p *problem.Problem) []float64 {
	correlation, _ := problem.Correlation(p.S)
	if 2*p.Covariance.N < p.S.N {
		// With few samples, a root's Gram matrix is the smaller one, and has the same eigenvalues.
		root := covariance.Root(covariance.Dense{S: correlation})
		correlation = lapack.Gram(1, slices.Concat(root...), p.S.N, 1)
	}
	values, _ := lapack.Eigenvalues(correlation) // they only choose the start
	return values
}
