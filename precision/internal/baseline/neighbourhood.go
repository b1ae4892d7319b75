package baseline

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/kernels"
)

// neighbourhoods is Meinshausen and Bühlmann's selection: a lasso for each variable on the others.
// It yields only a graph, which is then refitted.
type neighbourhoods struct {
	s        matrix.Dense
	refitter refitter
	threads  int
	both     bool // an edge needs both of its ends to choose it
	chosen   [][]int
	beta     [][]float64
}

func newNeighbourhoods(s matrix.Dense, threads int, both bool) Family {
	return &neighbourhoods{s, newRefitter(s, threads), threads, both, make([][]int, s.N), make([][]float64, s.N)}
}

func (m *neighbourhoods) At(ctx context.Context, lambda, tolerance float64) (matrix.Sparse, error) {
	parallel.For(m.threads, len(m.chosen), func(_, i int) {
		if ctx.Err() == nil {
			m.regress(i, lambda, tolerance)
		}
	})
	var graph []matrix.Pair
	for i, chosen := range m.chosen {
		for _, j := range chosen {
			if !m.both || slices.Contains(m.chosen[j], i) {
				graph = append(graph, matrix.NewPair(i, j))
			}
		}
	}
	return m.refitter.Fit(ctx, matrix.SortPairs(graph), tolerance)
}

// regress minimizes βᵀSβ/2 − sᵀβ + λ‖β‖₁ by coordinate descent on an active set.
func (m *neighbourhoods) regress(i int, lambda, tolerance float64) {
	s := m.s
	chosen := m.chosen[i]
	beta := m.beta[i]
	fitted := make([]float64, s.N)
	for grown := true; grown; {
		for pass, moved := 0, 1.0; pass < mostPasses && moved > tolerance/descentSafety; pass++ {
			moved = 0
			for a, j := range chosen {
				slope := s.At(i, j) + beta[a]
				row := s.Row(j)
				for b, k := range chosen {
					slope -= row[k] * beta[b]
				}
				next := math.Copysign(max(0, math.Abs(slope)-lambda), slope)
				moved = max(moved, math.Abs(next-beta[a]))
				beta[a] = next
			}
		}
		kernels.Combine(fitted, s, chosen, beta)
		for j, v := range s.Row(i) {
			fitted[j] = math.Abs(v-fitted[j]) - lambda
		}
		for _, j := range append(slices.Clip(chosen), i) {
			fitted[j] = 0
		}
		entering := kernels.Best(fitted, make([]int, leastLassoGrowth+len(chosen)/2))
		chosen = append(chosen, entering...)
		beta = append(beta, make([]float64, len(entering))...)
		grown = len(entering) > 0
	}
	m.chosen[i], m.beta[i] = nil, nil
	for a, j := range chosen {
		if beta[a] != 0 {
			m.chosen[i] = append(m.chosen[i], j)
			m.beta[i] = append(m.beta[i], beta[a])
		}
	}
}
