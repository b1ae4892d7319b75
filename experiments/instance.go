package main

import (
	"context"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/simulate"
	"github.com/thetacut/thetacut/table"
)

// instance is a draw from the paper's synthetic design.
type instance struct {
	s          matrix.Dense
	covariance *precision.Covariance
	truth      [][2]int
}

func draw(seed, p, n, k int) instance {
	model := must(simulate.NewModel(uint64(seed+1), "random", p, k, 0))
	s := model.Correlation(n)
	return instance{matrix.Dense{N: p, Data: s.RawSymmetric().Data}, must(precision.NewCovariance(s, n)),
		model.Precision().Graph()}
}

func (in instance) solve(k int, r precision.Regularizer,
	s precision.Settings) (result *precision.Result, took float64) {
	took = seconds(func() {
		result = must(precision.Solve(context.Background(), precision.Problem{Covariance: in.covariance, Edges: k,
			Regularizer: r}, s))
	})
	return result, took
}

// hits counts the true and the false edges of a graph.
func (in instance) hits(graph [][2]int) (right, wrong float64) {
	truth := matrix.NewPairSet(in.s.N)
	truth.Add(constraints.Pairs(in.truth)...)
	for _, e := range constraints.Pairs(graph) {
		if truth.Has(e) {
			right++
		}
	}
	return right, float64(len(graph)) - right
}

// drawStudy returns the samples behind draw's instance, and the source of more.
func drawStudy(seed, p, n, k int) (*table.Table, *simulate.Study) {
	study := simulate.NewStudy(must(simulate.NewModel(uint64(seed+1), "random", p, k, 0)), 1, 0, 0)
	return study.Draw("S", []int{n}), study
}

// drawTables returns the same design as tables, with the paper's validation and test sets of n/2 and 5n samples.
func drawTables(seed, p, n, k int) (pipeline.Data, pipeline.Options) {
	first, study := drawStudy(seed, p, n, k)
	data := pipeline.Data{Table: first}
	options := pipeline.Options{TuningData: &pipeline.Data{Table: study.Draw("V", []int{n / 2})},
		TestData: &pipeline.Data{Table: study.Draw("T", []int{5 * n})}}
	for _, e := range study.Precision().Edges {
		options.Truth = append(options.Truth, [2]string{study.Genes[e.I], study.Genes[e.J]})
	}
	return data, options
}

func seconds(work func()) float64 {
	start := time.Now()
	work()
	return time.Since(start).Seconds()
}

func edgesAt(p int, sparsity float64) int { return int(sparsity*float64(matrix.CountPairs(p)) + 1e-9) }

func ridge(gamma float64) precision.Regularizer {
	return precision.Regularizer{Kind: precision.Ridge, Value: gamma}
}

// scales returns the paper's M₀ = p/‖S‖₁ and γ₀ = 4p/‖S‖₂² as regularizers.
func scales(s matrix.Dense) []precision.Regularizer {
	all := mat.NewVecDense(len(s.Data), s.Data)
	return []precision.Regularizer{{Kind: precision.BigM, Value: float64(s.N) / all.Norm(1)},
		ridge(4 * float64(s.N) / mat.Dot(all, all))}
}
