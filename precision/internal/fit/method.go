package fit

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/factor"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Method improves a positive definite start, on its graph, until the duality gap is at most gap or progress ends.
// An error is ctx's or a *problem.NoEstimate.
type Method func(ctx context.Context, p *problem.Problem, start matrix.Sparse, gap float64) (matrix.Sparse, error)

// Methods are the ways to fit a graph, by name.
var Methods = map[string]Method{
	AutoName:     Auto,
	"rows":       fitRows,
	"newton":     fitNewton,
	"cd-primal":  fitPrimalCoordinates,
	"cd-dual":    fitDualCoordinates,
	"bcd-primal": fitPrimalBlocks,
	"bcd-dual":   fitDualBlocks,
	"lbfgs":      fitChordalLBFGS,
}

// AutoName is the name of the default method.
const AutoName = "auto"

// Exact is the gap that asks for full precision.
const Exact = 1e-12

// FinalGap is the duality gap to which a result's graph is fitted, if its proof is to close a relative gap of proofGap.
func FinalGap(p *problem.Problem, proofGap float64) float64 {
	switch entries := p.Constraints.P + p.Constraints.MaxEdges; {
	case entries > manyEntries:
		return min(gapPerEntryOfMany, proofGap/gapDivisor) * float64(entries)
	case entries > MostExactEntries:
		return min(gapPerEntry, proofGap/gapDivisor) * float64(entries)
	}
	return Exact
}

// Graph fits the graph of start, each connected part on its own. The start need not be positive definite.
func Graph(ctx context.Context, p *problem.Problem, method Method, start matrix.Sparse,
	gap float64) (problem.Estimate, error) {
	var cholesky factor.Cholesky
	theta := p.Unfitted(nil)
	blocks := start.Components()
	for _, b := range blocks {
		sub := p.Sub(b.Vertices)
		if _, ok := cholesky.LogDet(b.Sparse); !ok {
			b.Sparse = sub.Unfitted(b.Graph())
		}
		fitted, err := method(ctx, sub, b.Sparse, gap/float64(len(blocks)))
		var dependent *problem.NoEstimate
		if errors.As(err, &dependent) {
			for at, i := range dependent.Variables {
				dependent.Variables[at] = b.Vertices[i]
			}
		}
		if err != nil {
			return problem.Estimate{}, err
		}
		for at, i := range b.Vertices {
			theta.Diagonal[i] = fitted.Diagonal[at]
		}
		for _, e := range fitted.Edges {
			theta.Edges = append(theta.Edges, matrix.Entry{Pair: matrix.Pair{I: b.Vertices[e.I], J: b.Vertices[e.J]},
				Value: e.Value})
		}
	}
	matrix.SortByPair(theta.Edges)
	return cholesky.Estimate(p, theta), nil
}

// Auto sweeps rows for as long as Newton's method would take to finish, and only then turns to it.
func Auto(ctx context.Context, p *problem.Problem, start matrix.Sparse, gap float64) (matrix.Sparse, error) {
	r := NewRowSolver(p, 1)
	r.Restart(start)
	return r.Finish(ctx, gap)
}

// Finish fits the current graph to about the given duality gap, and returns a positive definite Θ.
func (r *RowSolver) Finish(ctx context.Context, gap float64) (matrix.Sparse, error) {
	// The work is checked after so many sweeps.
	const sweepsPerCheck = 4
	entries := r.W.N + r.edges
	tolerance := max(leastTolerance, math.Sqrt(gap/float64(entries))/residualSafety)
	budget := r.Work + mostSweepWork(r.W.N, r.edges)
	if entries <= newtonUpTo {
		budget = r.Work + newtonWork(entries)
	}
	var cholesky factor.Cholesky
	for converged := false; !converged && r.Work < budget; {
		var err error
		converged, err = r.Refit(ctx, tolerance, sweepsPerCheck)
		if err != nil {
			return matrix.Sparse{}, err
		}
		// Among nearly collinear variables the sweeps move so slowly that they only seem to have converged.
		if converged && (entries > newtonUpTo || gap > trustedGap && !r.Problem.None() || r.wellConditioned()) {
			if theta := r.Theta(); !math.IsInf(cholesky.Loss(r.Problem.Entries(), theta), 1) {
				return theta, nil
			}
		}
	}
	theta := Definite(r.Theta())
	if entries > newtonUpTo {
		return theta, dependence(r.Problem, theta.Diagonal)
	}
	return fitNewton(ctx, r.Problem, theta, gap)
}

func (r *RowSolver) wellConditioned() bool {
	for i, t := range r.Diagonal {
		if t*r.W.At(i, i) > collinear {
			return false
		}
	}
	return true
}

// Definite shrinks the edges of Θ until it is positive definite, which loosely fitted rows do not ensure.
func Definite(theta matrix.Sparse) matrix.Sparse {
	// The first shrinkage is negligible, and the eleventh removes the edges entirely.
	const leastShrink, ratio = 0x1p-20, 4
	var cholesky factor.Cholesky
	shrunk := matrix.Sparse{Diagonal: theta.Diagonal, Edges: slices.Clone(theta.Edges)}
	for shrink := leastShrink; shrink <= 1; shrink *= ratio {
		if _, ok := cholesky.LogDet(shrunk); ok {
			break
		}
		for at, e := range theta.Edges {
			shrunk.Edges[at].Value = e.Value * (1 - shrink)
		}
	}
	return shrunk
}

// converge calls round until the duality gap of its Θ is small enough, or has stopped falling.
func converge(ctx context.Context, p *problem.Problem, gap float64,
	round func() (matrix.Sparse, error)) (matrix.Sparse, error) {
	least := math.Inf(1)
	for idle := 0; ; idle++ {
		theta, err := round()
		err = errors.Join(err, ctx.Err())
		if err != nil {
			return theta, err
		}
		now := DualityGap(p, theta)
		if now <= gap || idle > mostIdleRounds {
			return Definite(theta), nil
		}
		if now < idleGapRatio*least {
			least, idle = now, 0
		}
	}
}

func fitRows(ctx context.Context, p *problem.Problem, start matrix.Sparse, gap float64) (matrix.Sparse, error) {
	r := NewRowSolver(p, 1)
	r.Restart(start)
	// The gap itself is checked here, so the tolerance starts loose, and tightens whenever it proves insufficient.
	const firstSafety, tightening, sweepsPerCheck = 3, 4, 50
	tolerance := math.Sqrt(gap/float64(p.S.N+len(start.Edges))) / firstSafety
	return converge(ctx, p, gap, func() (matrix.Sparse, error) {
		converged, err := r.Refit(ctx, tolerance, sweepsPerCheck)
		if converged {
			tolerance /= tightening
		}
		return r.Theta(), err
	})
}

// ErrNoDualStart says that a dual method has no feasible point to start from.
var ErrNoDualStart = errors.New("without a regularizer this method needs an invertible covariance: " +
	"choose a regularizer, or the method auto")
