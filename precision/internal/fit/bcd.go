package fit

import (
	"context"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// replaceInInverse updates the inverse of a matrix whose row and column i were replaced, by two Sherman–Morrison steps.
// Between them the inverse is that of the matrix without i, and `between` writes row i of the new inverse into row.
func replaceInInverse(inverse matrix.Dense, i int, row []float64, between func()) {
	copy(row, inverse.Row(i))
	lapack.RankOne(inverse, -1/row[i], row)
	for j := range inverse.N {
		inverse.Set(i, j, 0)
	}
	between()
	lapack.RankOne(inverse, 1/row[i], row)
}

// sweepsPerRound spreads the cost of the inversion that checks the duality gap.
const sweepsPerRound = 2

// fitPrimalBlocks is the paper's block coordinate descent on Θ (section 4.3): one row at a time, with the others fixed.
func fitPrimalBlocks(ctx context.Context, p *problem.Problem, start matrix.Sparse, gap float64) (matrix.Sparse, error) {
	theta := start.Clone()
	row := make([]float64, p.S.N)
	blocks := make([]primalBlock, p.S.N)
	for at, e := range theta.Edges {
		for _, ends := range [2][2]int{{e.I, e.J}, {e.J, e.I}} {
			b := &blocks[ends[0]]
			b.neighbours = append(b.neighbours, ends[1])
			b.entries = append(b.entries, &theta.Edges[at].Value)
		}
	}
	var w matrix.Dense
	return converge(ctx, p, gap, func() (matrix.Sparse, error) {
		theta.Expand(&w)
		lapack.Invert(w)
		for sweep := 0; sweep < sweepsPerRound*len(blocks) && ctx.Err() == nil; sweep++ {
			i := sweep % len(blocks)
			replaceInInverse(w, i, row, func() {
				b := &blocks[i]
				variance := b.solve(p, w, i, &theta.Diagonal[i])
				kernels.Combine(row, w, b.neighbours, b.values)
				for j := range row {
					row[j] *= -variance
				}
				row[i] = variance
			})
		}
		return theta, nil
	})
}

type primalBlock struct {
	neighbours []int
	entries    []*float64
	values     []float64
}

// solve updates row i given U, the inverse of Θ without it, and returns the new Wᵢᵢ.
// For a given Wᵢᵢ = ω the entries solve a small quadratic program and θᵢᵢ = 1/ω + θᵀUθ, which falls with ω.
func (b *primalBlock) solve(p *problem.Problem, u matrix.Dense, i int, diagonal *float64) float64 {
	gram := u.Sub(b.neighbours)
	b.values = b.values[:0]
	for _, entry := range b.entries {
		b.values = append(b.values, *entry)
	}
	// excess is positive while ω is too small for the diagonal's optimality condition.
	excess := func(omega float64) float64 {
		*diagonal = 1/omega + b.descend(p, gram, i, omega)
		if p.Boxed() {
			return *diagonal - p.Bound(i, i)
		}
		return p.S.At(i, i) + p.Ridge(i, i)**diagonal - omega
	}
	const allDigits = 1e-14
	omega := problem.FallingRoot(excess, p.S.At(i, i), allDigits)
	*diagonal = min(*diagonal, p.Bound(i, i))
	for a, entry := range b.entries {
		*entry = b.values[a]
	}
	return omega
}

// descend minimizes ω·θᵀUθ + 2sᵀθ and the penalty by coordinate descent, and returns θᵀUθ.
func (b *primalBlock) descend(p *problem.Problem, gram matrix.Dense, i int, omega float64) float64 {
	// The root finder needs a smooth function of ω, so this goes on until the squared steps are down to rounding.
	const mostPasses, rounding = 500, 1e-26
	for pass, moved := 0, 1.0; pass < mostPasses && moved > rounding; pass++ {
		moved = 0
		for a, j := range b.neighbours {
			curvature := omega*gram.At(a, a) + p.Ridge(i, j)
			gradient := omega*dot(b.values, gram.Row(a)) + p.S.At(i, j) + p.Ridge(i, j)*b.values[a]
			next := max(-p.Bound(i, j), min(p.Bound(i, j), b.values[a]-gradient/curvature))
			moved += (next - b.values[a]) * (next - b.values[a]) * curvature
			b.values[a] = next
		}
	}
	quadratic := 0.0
	for a, v := range b.values {
		quadratic += v * dot(b.values, gram.Row(a))
	}
	return quadratic
}

// fitDualBlocks is the paper's block coordinate descent on W (section 4.3), which keeps W⁻¹ current after every row.
// The row-wise method takes the same steps and skips that upkeep.
func fitDualBlocks(ctx context.Context, p *problem.Problem, start matrix.Sparse, gap float64) (matrix.Sparse, error) {
	// A row is solved so much more accurately than the gap that the update of the inverse may treat it as exact.
	const toleranceDivisor = 100
	r := NewRowSolver(p, 1)
	r.Restart(start)
	d := &dual{problem: p, w: r.W, theta: start.Clone(), scratch: make([]float64, p.S.N)}
	d.refresh()
	return converge(ctx, p, gap, func() (matrix.Sparse, error) {
		for sweep := 0; sweep < sweepsPerRound*p.S.N && ctx.Err() == nil; sweep++ {
			i := sweep % p.S.N
			r.pending = append(r.pending[:0], i)
			if err := r.update(gap/toleranceDivisor, nil); err != nil {
				return d.theta, err
			}
			replaceInInverse(d.inverse, i, d.scratch, func() {
				clear(d.scratch)
				d.scratch[i] = r.Diagonal[i]
				for _, l := range r.Neighbours[i] {
					d.scratch[l.To] = l.Theta
				}
			})
		}
		return d.primal(), nil
	})
}
