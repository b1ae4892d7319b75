package main

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/screen"
)

func compareClassifiers() {
	if real := realCohorts(); real != nil {
		tabulateClassifiers("classifiers", real)
	} else {
		fmt.Println("No real cohorts were given: make bench COHORTS='one/table.csv:log2 other/table.parquet'")
	}
	tabulateClassifiers("classifiers-simulated", simulatedCohorts())
}

func tabulateClassifiers(name string, cohorts []cohort) {
	columns := []string{"method"}
	var byCohort [][]pipeline.Performance
	for _, c := range cohorts {
		var e *pipeline.Evaluation
		took := seconds(func() {
			e = must(pipeline.Evaluate(context.Background(), c.Data, pipeline.Options{Label: "class", Splits: c.splits,
				TestFraction: c.testFraction, Transform: screen.None, Seed: 1}))
		})
		fmt.Printf("(evaluate took %.1f s for %d splits of %s)\n", took, c.splits, c.name)
		if *classifiers != "" {
			addPeerClassifiers(e, c)
		}
		columns = append(columns, c.name)
		byCohort = append(byCohort, e.Summarize().Estimators)
	}
	r := newReport(name, "The MCC on each cohort, and then means over them. All methods share their splits.",
		append(columns, "mean MCC", "AUC", "Brier", "log loss")...)
	for method, first := range byCohort[0] {
		var mcc, auc, brier, logLoss sample
		cells := first.Name
		for _, methods := range byCohort {
			p := methods[method]
			cells += fmt.Sprintf(" | %.3f", p.MCC.Mean)
			mcc.add(float64(p.MCC.Mean))
			auc.add(float64(p.AUC.Mean))
			brier.add(float64(p.Brier.Mean))
			logLoss.add(float64(p.LogLoss.Mean))
		}
		r.row("%s | %.3f | %.3f | %.3f | %.3f", cells, mcc.mean(), auc.mean(), brier.mean(), logLoss.mean())
	}
}

// addPeerClassifiers gives each split the peers' outcomes, so that the same code judges all.
// A peer calls the likeliest class.
func addPeerClassifiers(e *pipeline.Evaluation, c cohort) {
	folder := must(os.MkdirTemp(*out, "peers"))
	defer os.RemoveAll(folder)
	save := func(name string, content []byte) string {
		path := filepath.Join(folder, name)
		check(os.WriteFile(path, content, 0o666))
		return path
	}
	line := func(numbers []int) []byte { return []byte(strings.Trim(fmt.Sprint(numbers), "[]") + "\n") }
	var tests []byte
	for _, unit := range e.Units {
		tests = append(tests, line(unit.Split.Test)...)
	}
	if len(e.Samples) != len(c.Table.Samples) {
		check(fmt.Errorf("some samples of %s have no class", c.name))
	}
	command := exec.Command(rscript(*classifiers), "experiments/classifiers.R",
		save("data.bin", must(binary.Append(nil, binary.NativeEndian, c.Table.Values))),
		save("classes.txt", line(e.Classes)), save("tests.txt", tests))
	command.Stderr = os.Stderr
	lines := slices.Collect(strings.Lines(string(must(command.Output()))))
	peerCount := len(lines) / len(e.Units)
	for at, text := range lines {
		name, probabilities, _ := strings.Cut(text, "\t")
		if at < peerCount {
			e.Estimators = append(e.Estimators, strings.TrimSpace(name))
		}
		var scores []float64
		for _, field := range strings.Fields(probabilities) {
			scores = append(scores, math.Log(max(must(strconv.ParseFloat(field, 64)), math.SmallestNonzeroFloat64)))
		}
		split := e.Units[at/peerCount].Split
		split.Outcomes = append(split.Outcomes,
			pipeline.Outcome{Scores: slices.Collect(slices.Chunk(scores, len(e.ClassNames)))})
	}
}
