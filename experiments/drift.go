package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

func (c cohort) with(samples []int) pipeline.Data {
	t := &table.Table{Genes: c.Table.Genes}
	for _, s := range samples {
		t.Samples = append(t.Samples, c.Table.Samples[s])
	}
	for g := range t.Genes {
		for _, s := range samples {
			t.Values = append(t.Values, c.Table.Gene(g)[s])
		}
	}
	return pipeline.Data{Table: t, Sheet: c.Sheet}
}

// alarms tallies what Predict says of some batches.
type alarms struct{ samples, outliers, batches, drifted float64 }

func (a *alarms) judge(model *pipeline.Model, batch pipeline.Data) {
	_, verdict, err := pipeline.Predict(context.Background(), model, batch, pipeline.PredictOptions{})
	check(err)
	a.samples += float64(verdict.Samples)
	a.outliers += float64(verdict.Outliers())
	a.batches++
	a.drifted += float64(len(verdict.Drifted()))
}

func (a *alarms) String() string { return fmt.Sprintf("%.1f%%", 100*a.drifted/a.batches) }

func measureDrift() {
	const smallBatch = 5
	r := newReport("drift", "A model of a random half, and the alarms on the other half.",
		"cohort", "genes", "outliers", "batches of 5", "one class", "the whole half", "with 1 added to every value")
	for _, c := range slices.Concat(realCohorts(), simulatedCohorts()[1:2]) {
		labels := must(c.Column("class"))
		for _, genes := range []int{10, pipeline.DefaultGenes} {
			var small, oneClass, whole, shifted alarms
			for seed := range 2 * *instances {
				order := rand.New(rand.NewPCG(uint64(seed), 1)).Perm(len(labels))
				const mostTrained = 100
				trained := min(len(order)/2, mostTrained)
				options := pipeline.Options{Label: "class", Genes: genes, Transform: screen.None,
					Estimators: []string{"diagonal"}}
				training, err := pipeline.Train(context.Background(), c.with(order[:trained]), options)
				if err != nil ||
					len(training.Model.Classes) < len(slices.Compact(slices.Sorted(slices.Values(labels)))) {
					continue // the half has too few of some class
				}
				model := training.Model
				rest := order[trained : 2*trained]
				for batch := range slices.Chunk(rest, smallBatch) {
					small.judge(model, c.with(batch))
				}
				oneClass.judge(model, c.with(slices.DeleteFunc(slices.Clone(rest), func(s int) bool {
					return labels[s] != labels[rest[0]]
				})))
				all := c.with(rest)
				whole.judge(model, all)
				floats.AddConst(1, all.Table.Values)
				shifted.judge(model, all)
			}
			r.row("%s | %d | %.1f%% | %v | %v | %v | %v", c.name, genes, 100*whole.outliers/whole.samples, &small,
				&oneClass, &whole, &shifted)
		}
	}
}
