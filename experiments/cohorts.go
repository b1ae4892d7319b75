package main

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/simulate"
	"github.com/thetacut/thetacut/store"
	"github.com/thetacut/thetacut/table"
)

// cohort is a transformed table whose sheet has a column class.
type cohort struct {
	name, sheetPath string
	pipeline.Data
	// testFraction is 0 for the default.
	testFraction float64
	splits       int
}

// realCohorts reads the tables of -cohorts, each with the samples.csv that lies beside it.
func realCohorts() (cohorts []cohort) {
	for _, given := range strings.Fields(*cohortPaths) {
		path, transform, _ := strings.Cut(given, ":")
		folder := filepath.Dir(path)
		sheetPath := filepath.Join(folder, "samples.csv")
		labels := must(store.ReadSheet(sheetPath))
		values := must(store.ReadTable(path, table.ReadOptions{Sheet: labels})).Table
		if transform != "" {
			values = must(screen.Transform(transform).Apply(values))
		}
		cohorts = append(cohorts, cohort{name: filepath.Base(folder), Data: pipeline.Data{Table: values, Sheet: labels},
			sheetPath: sheetPath, splits: 3 * *instances})
	}
	return cohorts
}

// simulatedCohorts train on 100 samples and test on 500, so that few splits will do.
func simulatedCohorts() []cohort {
	const samples, trained, genes, fewGenes, effect = 600, 100, 2000, 5, 1.0
	simulated := func(o simulate.Options) pipeline.Data {
		o.Samples, o.Classes, o.Seed = samples, 2, 1
		s := must(simulate.New(o))
		return pipeline.Data{Table: s.Draw("S", s.ClassSizes), Sheet: &s.Sheet}
	}
	confounded := simulatedTable(genes, samples)
	for g := range fewGenes {
		for s := range samples / 2 {
			confounded.Gene(g)[s] += effect
		}
	}
	halves := slices.Concat(slices.Repeat([]string{"A"}, samples/2), slices.Repeat([]string{"B"}, samples/2))
	cohorts := []cohort{
		{name: "five genes among independent ones",
			Data: simulated(simulate.Options{Genes: genes, Edges: new(0), Informative: fewGenes, Effect: effect})},
		{name: "five genes under hidden factors",
			Data: pipeline.Data{Table: confounded, Sheet: &table.Sheet{IDs: confounded.Samples,
				Columns: []table.Column{{Name: "class", Cells: halves}}}}},
		{name: "a sparse graph", Data: simulated(simulate.Options{Genes: 200, Informative: 20, Effect: effect / 2})},
	}
	for at := range cohorts {
		cohorts[at].testFraction = 1 - float64(trained)/samples
		cohorts[at].splits = *instances
	}
	return cohorts
}
