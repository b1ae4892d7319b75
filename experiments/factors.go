package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/simulate"
	"github.com/thetacut/thetacut/table"
)

func fitUnproven(values *table.Table, sheet *table.Sheet, o pipeline.Options) *pipeline.Network {
	o.Solver.NoCertificate = true
	o.Transform = screen.None
	return must(pipeline.Fit(context.Background(), pipeline.Data{Table: values, Sheet: sheet}, o))
}

func recoverUnderFactors() {
	const genes = 200
	r := newReport("factor-recovery", "The paper's design with 200 genes and 199 edges, "+
		"and hidden factors that have 30% of the variance.",
		"factors", "n", "--decorrelate off: true edges found", "false detection rate",
		"defaults: true edges found", "false detection rate", "factors chosen")
	for _, design := range []struct{ factors, samples int }{{0, 200}, {0, 100}, {3, 200}, {3, 100}, {1, 200},
		{7, 200}} {
		var plainFound, plainFalse, found, falseRate, chosen sample
		for seed := range uint64(*instances) {
			s := must(simulate.New(simulate.Options{Genes: genes, Samples: design.samples, Factors: design.factors,
				Seed: 1 + seed}))
			values := s.Draw("S", s.ClassSizes)
			var truth [][2]string
			for _, e := range s.Precision().Edges {
				truth = append(truth, [2]string{s.Genes[e.I], s.Genes[e.J]})
			}
			plain := fitUnproven(values, nil, pipeline.Options{Truth: truth, Decorrelate: pipeline.Off})
			plainFound.add(float64(plain.Scores.Accuracy))
			plainFalse.add(float64(plain.Scores.FalseDetectionRate))
			n := fitUnproven(values, nil, pipeline.Options{Truth: truth})
			found.add(float64(n.Scores.Accuracy))
			falseRate.add(float64(n.Scores.FalseDetectionRate))
			chosen.add(float64(n.Fitted.Factors))
		}
		r.row("%d | %d | %.3f | %.3f | %.3f | %.3f | %.1f", design.factors, design.samples, plainFound.mean(),
			plainFalse.mean(), found.mean(), falseRate.mean(), chosen.mean())
	}
}

// divide returns a random part of a table's samples, and the rest.
func divide(t *table.Table, share float64, seed uint64) (first, second *table.Table) {
	order := rand.New(rand.NewPCG(seed, 0)).Perm(len(t.Samples))
	part := func(samples []int) *table.Table {
		kept := &table.Table{Genes: t.Genes}
		for _, s := range samples {
			kept.Samples = append(kept.Samples, t.Samples[s])
		}
		for g := range t.Genes {
			for _, s := range samples {
				kept.Values = append(kept.Values, t.Gene(g)[s])
			}
		}
		return kept
	}
	cut := int(share * float64(len(order)))
	return part(order[:cut]), part(order[cut:])
}

// networkModel is a way to fit a real table. Its options may go by the samples that will test it.
type networkModel struct {
	name    string
	options func(test *pipeline.Data) pipeline.Options
}

func always(o pipeline.Options) func(*pipeline.Data) pipeline.Options {
	return func(*pipeline.Data) pipeline.Options { return o }
}

// On real cohorts a network has so many genes of the largest variance, and each figure is a mean over so many
// divisions.
const networkGenes, divisions = 200, 3

// tabulateNetworks has a row for each model, with a figure for each cohort, their mean, and the mean number of edges.
func tabulateNetworks[M networkModel | ranking](name, title string, models []M, nameOf func(M) string,
	measure func(c cohort, m M, seed uint64) (figure float64, edges int)) {
	cohorts := realCohorts()
	if cohorts == nil {
		fmt.Println("No real cohorts were given: make bench-factors COHORTS='one/table.csv:log2 other/table.parquet'")
		return
	}
	columns := []string{"model"}
	for _, c := range cohorts {
		columns = append(columns, c.name)
	}
	r := newReport(name, title, append(columns, "mean", "edges")...)
	for _, m := range models {
		var all, edges sample
		cells := nameOf(m)
		for _, c := range cohorts {
			var own sample
			for seed := range uint64(divisions) {
				figure, count := measure(c, m, 1+seed)
				own.add(figure)
				edges.add(float64(count))
			}
			all.add(own.mean())
			cells += fmt.Sprintf(" | %.3f", own.mean())
		}
		r.row("%s | %.3f | %.0f", cells, all.mean(), edges.mean())
	}
}

func heldOutLikelihood() {
	models := []networkModel{
		{"defaults", always(pipeline.Options{})},
		{"--decorrelate off", always(pipeline.Options{Decorrelate: pipeline.Off})},
		{"--factors auto --select cv",
			always(pipeline.Options{Factors: pipeline.AutoFactors, Select: pipeline.SelectCV})},
		{"graphical lasso, λ best on the test samples", func(test *pipeline.Data) pipeline.Options {
			return pipeline.Options{Estimators: []string{"glasso"}, TuningData: test}
		}},
	}
	independent := networkModel{options: always(pipeline.Options{Edges: []int{0}, Decorrelate: pipeline.Off,
		Regularizer: precision.Regularizer{Kind: precision.None}})}
	tabulateNetworks("held-out", "Log-likelihood of a third of the samples, "+
		"in nats for each gene and sample above independent genes.", models,
		func(m networkModel) string { return m.name },
		func(c cohort, m networkModel, seed uint64) (float64, int) {
			train, test := divide(c.Table, 2.0/3, seed)
			fit := func(m networkModel) *pipeline.Network {
				o := m.options(&pipeline.Data{Table: test})
				o.Genes, o.Seed, o.TestData = networkGenes, seed, &pipeline.Data{Table: test}
				return fitUnproven(train, nil, o)
			}
			n := fit(m)
			return float64(fit(independent).Scores.TestLoss-n.Scores.TestLoss) / 2 / networkGenes, n.Fitted.EdgeCount
		})
}

func compareHalves() {
	const count = 100
	edgesUnder := func(mode pipeline.Switch) func(*table.Table, int) [][2]string {
		return func(t *table.Table, count int) [][2]string {
			return namedEdges(fitUnproven(t, nil,
				pipeline.Options{Edges: []int{count}, Values: []float64{64}, Decorrelate: mode}))
		}
	}
	all := slices.Concat([]ranking{{"thetacut's edges", edgesUnder(pipeline.Auto)},
		{"the same, --decorrelate off", edgesUnder(pipeline.Off)}}, rankings)
	tabulateNetworks("halves", "The Jaccard index of the 100 strongest pairs of two disjoint halves of a cohort.",
		all, func(r ranking) string { return r.name }, func(c cohort, r ranking, seed uint64) (float64, int) {
			varying := &table.Table{Genes: numbered("G", networkGenes), Samples: c.Table.Samples,
				Values: realTable{Table: c.Table}.mostVarying(networkGenes)}
			first, second := divide(varying, 0.5, seed)
			a, b := r.strongest(first, count), r.strongest(second, count)
			shared := len(slices.DeleteFunc(slices.Clone(a), func(e [2]string) bool { return !slices.Contains(b, e) }))
			return float64(shared) / float64(max(1, len(a)+len(b)-shared)), (len(a) + len(b)) / 2
		})
}

func namedEdges(n *pipeline.Network) (edges [][2]string) {
	for _, e := range n.Estimate.Edges {
		edges = append(edges, sortedPair(n.Genes[e.I], n.Genes[e.J]))
	}
	return edges
}

func adjustedNoise() {
	r := newReport("adjusted-noise", "Edges among 200 independent genes, with defaults.",
		"samples", "in a batch", "plain", "--adjust batch")
	for _, design := range []struct{ samples, batchSize int }{{40, 2}, {29, 3}, {100, 2}} {
		var plain, adjusted sample
		for seed := range uint64(*instances) {
			s := must(simulate.New(simulate.Options{Genes: networkGenes, Samples: design.samples, Edges: new(0),
				Seed: 1 + seed}))
			values := s.Draw("S", s.ClassSizes)
			batches := table.Column{Name: "batch"}
			for at := range design.samples {
				batches.Cells = append(batches.Cells, fmt.Sprint("b", at/design.batchSize))
			}
			sheet := &table.Sheet{IDs: values.Samples, Columns: []table.Column{batches}}
			plain.add(float64(fitUnproven(values, nil, pipeline.Options{}).Fitted.EdgeCount))
			adjusted.add(float64(fitUnproven(values, sheet, pipeline.Options{Adjust: []string{"batch"}}).
				Fitted.EdgeCount))
		}
		r.row("%d | %d | %.1f | %.1f", design.samples, design.batchSize, plain.mean(), adjusted.mean())
	}
}
