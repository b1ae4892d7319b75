// Package baseline holds the estimators that the paper compares itself with (section 5).
package baseline

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Family is an estimator with one penalty λ on the scale of a correlation, from 1 (no edges) down.
// It takes a correlation matrix, and starts each fit from the last.
type Family interface {
	// At returns a positive definite estimate, accurate to about the tolerance.
	At(ctx context.Context, lambda, tolerance float64) (matrix.Sparse, error)
}

// Maker starts a family on the correlations of n samples.
type Maker func(s matrix.Dense, n, threads int) Family

// CLIME is the name of the one baseline that needs HiGHS.
const CLIME = "clime"

// Families makes each baseline, by name.
var Families = map[string]Maker{
	"glasso": func(s matrix.Dense, _, threads int) Family { return newLasso(s, threads) },
	// The weights of Fan, Feng and Wu (2009), from the graphical lasso at the same λ.
	"adaptive": reweighted(func(lambda, pilot float64) float64 { return lambda * math.Sqrt(lambda/pilot) }),
	"scad": reweighted(func(lambda, pilot float64) float64 {
		const a = 3.7 // Fan and Li's
		return min(lambda, max(0, a*lambda-pilot)/(a-1))
	}),
	"mb":     func(s matrix.Dense, _, threads int) Family { return newNeighbourhoods(s, threads, false) },
	"mb-and": func(s matrix.Dense, _, threads int) Family { return newNeighbourhoods(s, threads, true) },
	CLIME:    newCLIME,
}

// lasso is the graphical lasso with a free diagonal, by the row-wise method on an active set.
type lasso struct {
	rows    *fit.RowSolver
	idle    matrix.PairSet
	entries []matrix.Entry
}

func newLasso(s matrix.Dense, threads int) *lasso {
	p := &problem.Problem{S: s, Penalty: problem.Penalty{M: farBound, FreeDiagonal: true}}
	return &lasso{rows: fit.NewRowSolver(p, threads), idle: matrix.AllPairs(s.N)}
}

func (l *lasso) At(ctx context.Context, lambda, tolerance float64) (matrix.Sparse, error) {
	return l.solve(ctx, lambda, tolerance, func(matrix.Pair) float64 { return lambda })
}

// solve fits the lasso with a threshold for each pair.
// All pairs outside the active set must have the threshold `usual`.
func (l *lasso) solve(ctx context.Context, usual, tolerance float64,
	threshold func(matrix.Pair) float64) (matrix.Sparse, error) {
	r := l.rows
	query := kernels.ResidualQuery{W: r.W, S: r.Problem.S, Among: l.idle}
	for round, settled := 0, false; round < mostRounds; round++ {
		l.entries = query.Largest(l.entries, r.W.N+r.Edges()/2, usual*(1+tolerance))
		if settled && len(l.entries) == 0 {
			break
		}
		matrix.SortByPair(l.entries)
		l.activate(matrix.PairsOf(l.entries))
		r.SetThresholds(threshold)
		var err error
		settled, err = r.Refit(ctx, tolerance, sweepsPerRound)
		if err != nil {
			return matrix.Sparse{}, err
		}
		l.retireZeros(usual, threshold)
	}
	theta := r.Theta()
	theta.Edges = slices.DeleteFunc(theta.Edges, func(e matrix.Entry) bool { return e.Value == 0 })
	return fit.Definite(theta), nil
}

func (l *lasso) activate(pairs []matrix.Pair) {
	for _, e := range pairs {
		if l.idle.Has(e) {
			l.idle.Remove(e)
			l.rows.Add(matrix.Entry{Pair: e})
		}
	}
}

// retireZeros removes zero entries from the active set.
// It keeps those with a threshold of their own, since the scan knows only the usual one.
func (l *lasso) retireZeros(usual float64, threshold func(matrix.Pair) float64) {
	r := l.rows
	for _, e := range r.Theta().Edges {
		if e.Value == 0 && threshold(e.Pair) == usual &&
			math.Abs(r.W.At(e.I, e.J)-r.Problem.S.At(e.I, e.J)) < retiringShare*usual {
			r.Drop(e.Pair)
			l.idle.Add(e.Pair)
		}
	}
}

// twoStep refits with a threshold for each pair that depends on its size in the graphical lasso.
type twoStep struct {
	pilot, final *lasso
	threshold    func(lambda, pilot float64) float64
}

func reweighted(threshold func(lambda, pilot float64) float64) Maker {
	return func(s matrix.Dense, _, threads int) Family {
		return &twoStep{newLasso(s, threads), newLasso(s, threads), threshold}
	}
}

func (t *twoStep) At(ctx context.Context, lambda, tolerance float64) (matrix.Sparse, error) {
	pilot, err := t.pilot.At(ctx, lambda, tolerance)
	if err != nil {
		return pilot, err
	}
	sizes := make(map[matrix.Pair]float64, len(pilot.Edges))
	for _, e := range pilot.Edges {
		sizes[e.Pair] = math.Abs(e.Value)
	}
	// A pair that is zero in the pilot gets λ under SCAD,
	// and under adaptive weights a threshold that no residual reaches.
	const unreachable = 1e6
	usual := min(unreachable, t.threshold(lambda, 0))
	threshold := func(e matrix.Pair) float64 { return min(usual, t.threshold(lambda, sizes[e])) }
	t.final.activate(pilot.Graph())
	return t.final.solve(ctx, usual, tolerance, threshold)
}
