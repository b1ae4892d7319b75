package fit

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Refit sweeps until no row's residual is above the tolerance, and reports whether that happened within the given
// sweeps. The tolerance is on the scale of a partial correlation. An error is ctx's or a *problem.NoEstimate.
func (r *RowSolver) Refit(ctx context.Context, tolerance float64, sweeps int) (converged bool, err error) {
	var pool *parallel.SpinPool
	if r.threads > 1 {
		pool = parallel.NewSpinPool(r.threads)
		defer pool.Close()
	}
	for range sweeps {
		if !(slices.Max(r.residual) > tolerance) {
			return true, nil
		}
		if err := r.sweep(ctx, tolerance, pool); err != nil {
			return false, err
		}
	}
	return !(slices.Max(r.residual) > tolerance), nil
}

func (r *RowSolver) sweep(ctx context.Context, tolerance float64, pool *parallel.SpinPool) error {
	for i := 0; i < r.W.N; {
		r.pending = r.pending[:0]
		for ; i < r.W.N && len(r.pending) < kernels.BatchRows && !r.blocked[i]; i++ {
			if r.residual[i] > tolerance {
				r.pending = append(r.pending, i)
				r.block(i, true)
			}
		}
		for _, row := range r.pending {
			r.block(row, false)
		}
		if len(r.pending) == 0 {
			break
		}
		if err := r.update(tolerance, pool); err != nil {
			return err
		}
		if r.W.N > threadsFrom && ctx.Err() != nil {
			break
		}
	}
	return ctx.Err()
}

// block keeps a pending row's neighbours out of its batch.
func (r *RowSolver) block(i int, blocked bool) {
	for _, l := range r.Neighbours[i] {
		r.blocked[l.To] = blocked
	}
}

// update solves the pending rows, none of which are neighbours, and writes them into W.
func (r *RowSolver) update(tolerance float64, pool *parallel.SpinPool) error {
	if pool == nil {
		r.solvePending(0, tolerance)
	} else {
		pool.Do(func(share int) { r.solvePending(share, tolerance) })
	}
	r.batch.Reset()
	for at, i := range r.pending {
		for _, l := range r.Neighbours[i] {
			if l.Theta != 0 {
				r.batch.AddSource(l.To, -l.Theta/r.Diagonal[i])
			}
		}
		r.batch.EndRow(i, r.outcomes[at].variance)
		r.scale[i] = math.Sqrt(r.Diagonal[i])
		r.Work += r.outcomes[at].work + writeWork(r.W.N, len(r.Neighbours[i]))
	}
	r.batch.Begin(r.W, r.scale)
	if pool == nil {
		r.batch.Columns(r.W, 0, r.W.N, &r.changes[0])
	} else {
		pool.Do(r.writeShare)
	}
	change := &r.changes[0]
	for _, other := range r.changes[1:] {
		for at := range r.pending {
			change[at] = max(change[at], other[at])
		}
	}
	r.batch.Finish(r.W, change)
	return r.spread(change)
}

func (r *RowSolver) solvePending(share int, tolerance float64) {
	for at := share; at < len(r.pending); at += r.threads {
		i := r.pending[at]
		r.outcomes[at] = r.rowProblems[share].solve(r.Problem, r.W, i, r.Neighbours[i], &r.Diagonal[i], r.residual[i],
			tolerance)
	}
}

func (r *RowSolver) writeShare(share int) {
	// Shares begin at multiples of this many columns, so that two threads seldom write to one cache line.
	const alignment = 64
	edge := func(share int) int { return min(r.W.N, (r.W.N*share/r.threads+alignment-1)/alignment*alignment) }
	r.batch.Columns(r.W, edge(share), edge(share+1), &r.changes[share])
}

// spread passes each row's change on to its neighbours' residuals.
func (r *RowSolver) spread(change *[kernels.BatchRows]float64) error {
	var err error
	for at, i := range r.pending {
		r.residual[i] = r.outcomes[at].residual
		r.Drift[i] += change[at]
		for _, l := range r.Neighbours[i] {
			// The change affects a neighbour through its coefficient on this row,
			// and a little through its other coefficients.
			direct := math.Abs(l.Theta) / (r.scale[i] * r.scale[l.To])
			indirect := min(mostIndirect, 1/float64(len(r.Neighbours[l.To])))
			r.residual[l.To] += change[at] * (indirect + direct)
		}
		if err == nil && r.Problem.None() && !(r.Diagonal[i]*r.Problem.S.At(i, i) < problem.Divergence) {
			err = r.dependence(i)
		}
	}
	return err
}

// dependence names a variable that has diverged, and the neighbours that determine it.
func (r *RowSolver) dependence(i int) error {
	// A smaller standardized coefficient is an error of the unconverged fit, and no part of the dependence.
	const leastCoefficient = 1e-4
	variables := []int{i}
	for _, l := range r.Neighbours[i] {
		scale := math.Sqrt(r.Problem.S.At(l.To, l.To) / r.Problem.S.At(i, i))
		if math.Abs(l.Theta)/r.Diagonal[i]*scale > leastCoefficient {
			variables = append(variables, l.To)
		}
	}
	slices.Sort(variables)
	return &problem.NoEstimate{Variables: variables}
}
