package relax

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/factor"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Fit fits a graph to the given gap, starting from a point that may be nil.
func (s *Solver) Fit(graph []matrix.Pair, near *proof.Point, gap float64) (problem.Estimate, error) {
	theta := s.problem.Unfitted(matrix.SortPairs(slices.Clone(graph)))
	s.rows.Work += fitWork(s.rows.W.N, len(graph))
	if near == nil || near.Zero || farDenser*len(graph) < len(near.Edges) || len(graph) < s.rows.W.N/2 {
		return fit.Graph(s.ctx, s.problem, fit.Auto, theta, gap)
	}
	s.rows.Restart(s.Unpack(near))
	s.rows.SetGraph(theta)
	fitted, err := s.rows.Finish(s.ctx, gap)
	if err != nil {
		return problem.Estimate{}, err
	}
	return s.cholesky.Estimate(s.problem, fitted), nil
}

// LooseGap is the duality gap of a fit that only has to be compared with a cutoff:
// a tenth of the default gap on an objective of 1.
const LooseGap = 1e-5

// FitAllPairs bounds a region by the fit on all its pairs at once, which is exact if they are within the budget.
// It fits loosely first, and exactly only if the last digits could decide whether the bound reaches the cutoff.
func (s *Solver) FitAllPairs(region Region, near *proof.Point, cutoff float64,
	exact bool) (*Bound, problem.Estimate, error) {
	graph := slices.AppendSeq(slices.Clone(region.In), region.Free.All())
	found, err := s.Fit(graph, near, LooseGap)
	if err != nil {
		return s.Evaluate(nil, region, cutoff), found, err
	}
	b := s.Evaluate(proof.FittedPoint(found.Theta), region, cutoff)
	if b.Value() >= cutoff || !exact && found.Objective < cutoff && !math.IsInf(b.Value(), -1) {
		return b, found, nil
	}
	better, err := fit.Graph(s.ctx, s.problem, fit.Auto, found.Theta, fit.Exact)
	if err != nil {
		return b, found, err
	}
	return s.Evaluate(proof.FittedPoint(better.Theta), region, cutoff), better, nil
}

// Weakest sorts pairs by the estimated gain of adding each to Θ, the smallest first.
func (s *Solver) Weakest(theta matrix.Sparse, pairs []matrix.Pair) []matrix.Pair {
	w := &s.rows.W
	factor.Inverse(theta, w, &s.scratch)
	gains := make([]matrix.Entry, len(pairs))
	for at, e := range pairs {
		residual := w.At(e.I, e.J) - s.problem.S.At(e.I, e.J)
		gains[at] = matrix.Entry{Pair: e, Value: -residual * residual * theta.Diagonal[e.I] * theta.Diagonal[e.J]}
	}
	matrix.SortDescending(gains)
	return matrix.PairsOf(gains)
}
