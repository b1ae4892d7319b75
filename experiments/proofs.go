package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/store"
	"github.com/thetacut/thetacut/table"
)

// paperTimes are the mean seconds to a proof in the paper's run-time table, for its three sample sizes.
var paperTimes = []struct {
	p, k    int
	seconds [3]float64
}{
	{30, 5, [3]float64{2.37, 6.33, 30.7}}, {30, 10, [3]float64{31.11, 35.13, 33.7}},
	{50, 5, [3]float64{9.59, 29.43, 183.7}}, {50, 10, [3]float64{24.19, 31.37, 40.38}},
	{80, 5, [3]float64{70.12, 179.76, 988.9}}, {80, 10, [3]float64{37.83, 71.4, 161.8}},
	{120, 5, [3]float64{152.54, 713.45, 1793.67}}, {120, 10, [3]float64{238.7, 704.43, 1379.58}},
	{200, 5, [3]float64{858.4, 1453.51, 2000.28}}, {200, 10, [3]float64{934.55, 1792.1, 2000.47}},
}

// proofs tallies attempts at a proof.
type proofs struct {
	times  sample
	proven int
}

func (p *proofs) try(in instance, k int, r precision.Regularizer, s precision.Settings) {
	result, took := in.solve(k, r, s)
	p.times.add(took)
	if result.Status == precision.Optimal {
		p.proven++
	}
}

func (p *proofs) String() string {
	return fmt.Sprintf("%d/%d | %.4f", p.proven, len(p.times), p.times.mean())
}

func runTimes() {
	r := newReport("run-times", "The paper's run-time table: M = 0.5, gap 1e-4, mean seconds, "+
		"each solve capped at 10 s.",
		"p", "k", "n", "paper", "branch: proven", "seconds", "times faster", "cutting planes: proven", "seconds",
		"diagonal bounded: proven", "seconds")
	free := precision.Regularizer{Kind: precision.BigM, Value: 0.5, FreeDiagonal: true}
	capped := precision.Settings{TimeLimit: 10 * time.Second}
	for row, design := range paperTimes {
		for at, paper := range design.seconds {
			n := 100 + 20*design.k - 50*at
			var branch, cutting, bounded proofs
			for seed := range *instances {
				in := draw(1000*row+100*at+seed, design.p, n, design.k)
				branch.try(in, design.k, free, capped)
				bounded.try(in, design.k, precision.Regularizer{Kind: precision.BigM, Value: 0.5}, capped)
				if seed == 0 {
					cutting.try(in, design.k, free, precision.Settings{Method: precision.CuttingPlane,
						TimeLimit: capped.TimeLimit})
				}
			}
			r.row("%d | %d | %d | %g | %v | %.0f | %v | %v",
				design.p, design.k, n, paper, &branch, paper/branch.times.mean(), &cutting, &bounded)
		}
	}
}

func rootGaps() {
	r := newReport("root-gaps", "The relaxation alone at p = 200, n = 200, k = 199, with a ridge on every entry.",
		"γ", "relative gap", "true edges", "seconds")
	for _, gamma := range []float64{0.25, 1, 4, 16, 64} {
		var gaps, found, times sample
		for seed := range min(*instances, 5) {
			in := draw(seed, 200, 200, 199)
			// So little effort leaves dual completion out.
			result, took := in.solve(199, ridge(gamma), precision.Settings{NodeLimit: 1, Effort: 1e-9})
			right, _ := in.hits(result.Graph())
			gaps.add(result.RelativeGap)
			found.add(right / 199)
			times.add(took)
		}
		r.row("%g | %.2f%% | %.1f%% | %.2f", gamma, 100*gaps.mean(), 100*found.mean(), times.mean())
	}
}

func weakBounds() {
	r := newReport("weak-bounds", "Proven share with the default limits, without a regularizer unless stated.",
		"problem", "mean share", "optimal", "seconds", "kinds of bound")
	measure := func(name string, count int, data func(seed int) pipeline.Data, options pipeline.Options) {
		var shares sample
		var tally proofs
		var kinds []string
		for seed := range count {
			drawn := data(seed)
			tally.times.add(seconds(func() {
				f := must(pipeline.Fit(context.Background(), drawn, options)).Fitted
				shares.add(float64(f.ProvenShare))
				if f.Status == precision.Optimal {
					tally.proven++
				}
				kinds = append(kinds, f.BoundKind)
			}))
		}
		r.row("%s | %.1f%% | %d/%d | %.2f | %s", name, 100*shares.mean(), tally.proven, count, tally.times.mean(),
			strings.Join(slices.Compact(slices.Sorted(slices.Values(kinds))), ", "))
	}
	simulated := func(p, n, k int, suffix string, options pipeline.Options) {
		measure(fmt.Sprintf("p = %d, n = %d, k = %d%s", p, n, k, suffix), *instances, func(seed int) pipeline.Data {
			data, _ := drawTables(seed, p, n, k)
			return data
		}, options)
	}
	bare := func(k int) pipeline.Options {
		return pipeline.Options{Edges: []int{k}, Decorrelate: pipeline.Off,
			Regularizer: precision.Regularizer{Kind: precision.None}}
	}
	simulated(200, 200, 199, "", bare(199))
	simulated(200, 200, 199, ", all defaults", pipeline.Options{})
	simulated(200, 200, 199, ", γ = 64", pipeline.Options{Edges: []int{199}, Regularizer: ridge(64)})
	simulated(50, 200, 10, "", bare(10))
	simulated(200, 200, 10, "", bare(10))
	simulated(30, 300, 30, "", bare(30))
	simulated(200, 100, 40, "", bare(40))
	simulated(200, 200, 199, ", γ = 8", pipeline.Options{Edges: []int{199}, Regularizer: ridge(8)})
	if *smallReal == "" {
		fmt.Println("Skipped the real table: name one with SMALL_TABLE=.")
		return
	}
	data := pipeline.Data{Table: must(store.ReadTable(*smallReal, table.ReadOptions{})).Table}
	for _, k := range []int{10, 30} {
		measure(fmt.Sprintf("real, p = %d, k = %d", len(data.Table.Genes), k), 1, func(int) pipeline.Data {
			return data
		}, bare(k))
	}
}

func realProofs() {
	tables := realTables()
	if tables == nil {
		fmt.Println("No real tables were given: make bench-proofs REAL='table.csv:log2 other.parquet'")
		return
	}
	r := newReport("real-proofs", "The genes of largest variance, with k tuned. Seconds are of the whole process.",
		"table", "genes", "--decorrelate", "k", "γ", "proven share", "seconds", "kind of bound")
	for _, t := range tables {
		for _, genes := range []int{100, 200, 500, 2000} {
			for _, mode := range []string{"auto", "off"} {
				f := runFit(t.path, "--genes %d --decorrelate %s", genes, mode)
				r.row("%s | %d | %s | %d | %.4g | %.1f%% | %.1f | %s",
					t.name, f.P, mode, f.K, f.Regularizer.Value, 100*f.ProvenShare, f.took, f.BoundKind)
			}
		}
	}
}
