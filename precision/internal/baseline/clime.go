package baseline

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/kernels"
)

// clime is the estimator of Cai, Liu and Luo (2011): column i minimizes ‖β‖₁ subject to |Sβ − eᵢ| ≤ λ.
// As they advise for p > n, S gets √(log p / n) on its diagonal, which keeps every program feasible.
type clime struct {
	s       matrix.Dense
	threads int
	working [][]int // the rows and columns that each program holds
	beta    [][]float64
}

func newCLIME(s matrix.Dense, n, threads int) Family {
	c := &clime{s: s.Clone(), threads: threads, working: make([][]int, s.N), beta: make([][]float64, s.N)}
	shift := math.Sqrt(math.Log(float64(s.N)) / float64(n))
	if _, ok := lapack.LogDetBelow(s.Clone()); ok && n > 2*s.N {
		shift = 0
	}
	for i := range s.N {
		c.s.Set(i, i, 1+shift)
		c.working[i] = []int{i}
	}
	return c
}

func (c *clime) At(ctx context.Context, lambda, _ float64) (matrix.Sparse, error) {
	const rounding = 1e-9 // of the simplex method
	// At λ = 1 the answer is zero, and from one half up it is diagonal.
	lambda = min(lambda, 1) / 2
	if err := parallel.Try(c.threads, c.s.N, func(i int) error { return c.column(ctx, i, lambda) }); err != nil {
		return matrix.Sparse{}, err
	}
	theta := matrix.Sparse{Diagonal: make([]float64, c.s.N)}
	for i, working := range c.working {
		theta.Diagonal[i] = c.beta[i][0]
		for a, j := range working {
			b := slices.Index(c.working[j], i)
			if j <= i || b < 0 {
				continue
			}
			value := c.beta[i][a]
			if math.Abs(c.beta[j][b]) < math.Abs(value) {
				value = c.beta[j][b]
			}
			if math.Abs(value) > rounding {
				theta.Edges = append(theta.Edges, matrix.Entry{Pair: matrix.Pair{I: i, J: j}, Value: value})
			}
		}
	}
	matrix.SortByPair(theta.Edges)
	return liftSpectrum(theta)
}

// liftSpectrum raises the diagonal of an estimate that is not safely positive definite, which CLIME does not ensure.
func liftSpectrum(theta matrix.Sparse) (matrix.Sparse, error) {
	var dense matrix.Dense
	theta.Expand(&dense)
	values, ok := lapack.Eigenvalues(dense)
	if !ok {
		return matrix.Sparse{},
			errs.Data("the eigenvalues of CLIME's estimate did not converge: choose another estimator, or fewer genes")
	}
	for i := range theta.Diagonal {
		theta.Diagonal[i] += max(0, leastEigenvalue-values[0])
	}
	return theta, nil
}

// column solves the linear program of column i on a working set.
// The set grows until no constraint outside it is violated, and no variable outside it has a negative reduced cost.
func (c *clime) column(ctx context.Context, i int, lambda float64) error {
	// The tolerance is HiGHS's own.
	const tolerance = 1e-7
	fitted := make([]float64, c.s.N)
	dualFit := make([]float64, c.s.N)
	for {
		working := c.working[i]
		solution, err := highs.Solve(ctx, c.program(working, lambda), highs.Options{Lean: true})
		err = errors.Join(err, ctx.Err())
		if err != nil {
			return err
		}
		if solution.RowDuals == nil {
			return errors.New("HiGHS could not solve a linear program of CLIME")
		}
		c.beta[i] = make([]float64, len(working))
		for a := range working {
			c.beta[i][a] = solution.Values[2*a] - solution.Values[2*a+1]
		}
		kernels.Combine(fitted, c.s, working, c.beta[i])
		kernels.Combine(dualFit, c.s, working, solution.RowDuals)
		for j := range fitted {
			fitted[j] = max(math.Abs(fitted[j])/lambda, math.Abs(dualFit[j])) - 1 - tolerance
		}
		for _, j := range working {
			fitted[j] = 0
		}
		entering := kernels.Best(fitted, make([]int, leastCLIMEGrowth+len(working)/2))
		if len(entering) == 0 {
			return nil
		}
		c.working[i] = append(working, entering...)
	}
}

// program states the linear program, with a positive and a negative part for each entry.
// The working set starts with the column's own variable.
func (c *clime) program(working []int, lambda float64) *highs.Model {
	model := &highs.Model{Columns: slices.Repeat([]highs.Column{{Cost: 1, Upper: math.Inf(1)}}, 2*len(working))}
	for a, j := range working {
		var terms []highs.Term
		for b, k := range working {
			if v := c.s.At(j, k); math.Abs(v) >= highs.SmallestCoefficient {
				terms = append(terms, highs.Term{Column: 2 * b, Value: v}, highs.Term{Column: 2*b + 1, Value: -v})
			}
		}
		target := float64(1 - min(a, 1))
		model.AddRow(target-lambda, target+lambda, terms...)
	}
	return model
}
