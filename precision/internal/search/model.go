package search

import (
	"context"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/precision/internal/anneal"
	"github.com/thetacut/thetacut/precision/internal/fit"
)

// denseModel implements anneal.Model with a searcher's dense W.
type denseModel struct{ *Searcher }

// Annealer returns the annealer that works on this searcher's graph.
func (s *Searcher) Annealer() *anneal.Annealer {
	if s.annealer == nil {
		s.annealer = anneal.New(s.ctx, s.problem, denseModel{s}, s.threads)
	}
	return s.annealer
}

// HasNearTies reports whether the searcher has descended, and found that annealing pays.
func (s *Searcher) HasNearTies() bool { return s.annealer != nil && s.annealer.HasNearTies() }

func (m denseModel) Graph() *fit.Adjacency { return &m.Rows.Adjacency }
func (m denseModel) Add(e matrix.Entry)    { m.Rows.Add(e) }
func (m denseModel) Drop(e matrix.Pair)    { m.Rows.Drop(e) }
func (m denseModel) Noisy() bool           { return false }

func (m denseModel) Sweep(ctx context.Context) error {
	_, err := m.Rows.Refit(ctx, roughTolerance, 1)
	return err
}

func (m denseModel) Among(members []int, out []float64) { m.Rows.W.Gather(members, members, out) }

func (m denseModel) Fitted(rows, columns []int, out []float64) { m.Rows.W.Gather(rows, columns, out) }

func (m denseModel) Observed(rows, columns []int, out []float64) {
	m.problem.S.Gather(rows, columns, out)
}

func (m denseModel) Similar(context.Context) [][]int {
	s := m.problem.S
	weights := make([]float64, s.N)
	for j := range weights {
		weights[j] = 1 / s.At(j, j)
	}
	similar := make([][]int, s.N)
	m.scorer.eachVertex(func(worker, i int) {
		squares := m.scorer.scratch[worker]
		for j, v := range s.Row(i) {
			squares[j] = v * v * weights[j]
		}
		squares[i] = 0
		similar[i] = kernels.Best(squares, make([]int, anneal.SimilarCount))
	})
	return similar
}

// Scan takes every variable in the first pass, and then one in a few. A scan of all costs about as much as a sweep.
func (m denseModel) Scan(_ context.Context, pass int, _ float64, offer func(i, partner int)) {
	s := m.scorer
	for i := range s.variances {
		s.variances[i] = m.Rows.W.At(i, i)
	}
	s.eachVertex(func(worker, i int) {
		if pass > 1 && (i+pass)%scanEvery != 0 {
			return
		}
		var best [offeredPartners]int
		s.whiten(i)
		for _, j := range kernels.Best(s.gains(i, s.scratch[worker]), best[:]) {
			offer(i, j)
		}
	})
}
