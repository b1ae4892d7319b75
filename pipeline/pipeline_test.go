package pipeline_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/thetacut/thetacut/internal/testcov"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/simulate"
	"github.com/thetacut/thetacut/table"
)

// cohort simulates positive values in classes A, B, …, with the columns class, batch, age, patient and set.
func cohort(t testing.TB, genes int, sizes ...int) pipeline.Data {
	model, err := simulate.NewModel(3, "random", genes, genes, 20)
	if err != nil {
		t.Fatal(err)
	}
	study := simulate.NewStudy(model, len(sizes), 10, 1.2)
	expression := study.Draw("s", sizes)
	for at, v := range expression.Values {
		expression.Values[at] = 10 + v
	}
	for _, c := range []struct {
		name string
		cell func(s int) string
	}{
		{"batch", func(s int) string { return fmt.Sprint("b", s%3) }},
		{"age", func(s int) string { return fmt.Sprint(30.5 + float64(s*7%40)) }},
		{"patient", func(s int) string { return fmt.Sprint(s / 2) }},
		{"set", func(s int) string { return map[bool]string{true: "test", false: "train"}[s/2%4 == 0] }},
	} {
		column := table.Column{Name: c.name}
		for s := range expression.Samples {
			column.Cells = append(column.Cells, c.cell(s))
		}
		study.Sheet.Columns = append(study.Sheet.Columns, column)
	}
	return pipeline.Data{Table: expression, Sheet: &study.Sheet}
}

func evaluate(t *testing.T, d pipeline.Data, o pipeline.Options) *pipeline.Evaluation {
	t.Helper()
	e, err := pipeline.Evaluate(t.Context(), d, o)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func encode(t *testing.T, value any) string {
	data, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

var preparations = map[string]pipeline.Options{
	"plain":    {},
	"log2":     {Transform: screen.Log2, MinCount: 11, Select: pipeline.SelectHoldout},
	"log-cpm":  {Transform: screen.LogCPM, Missing: pipeline.MissingDropGenes, Select: pipeline.SelectCV},
	"rank":     {Transform: screen.Rank, Missing: pipeline.MissingImpute},
	"adjusted": {Adjust: []string{"batch", "age"}, Missing: pipeline.MissingImpute, Test: screen.Student},
	"clinical": {Covariates: []string{"batch", "age"}, Missing: pipeline.MissingImpute, GeneGrid: []int{5, 15},
		Threshold: pipeline.Threshold{Aim: pipeline.AimSensitivity, Value: 0.8}},
}

func withHoles(d pipeline.Data, o pipeline.Options) pipeline.Data {
	for at := 5; o.Missing != "" && at < len(d.Table.Values); at += 211 {
		d.Table.Values[at] = math.NaN()
	}
	return d
}

func TestNothingOfATestSampleReachesTraining(t *testing.T) {
	for name, o := range preparations {
		t.Run(name, func(t *testing.T) {
			o.SplitColumn, o.Estimators = "set", []string{"l0", "glasso"}
			if o.GeneGrid == nil {
				o.Genes = 15
			}
			d := withHoles(cohort(t, 60, 24, 32), o)
			before := evaluate(t, d, o).Units[0].Split
			for at, s := range before.Test[1:] {
				d.Sheet.Columns[0].Cells[s], d.Sheet.Columns[2].Cells[s] = string(rune('A'+at%2)), "99.5"
				for g := range d.Table.Genes {
					d.Table.Gene(g)[s] = float64(1 + (g*31+s)%50)
					if o.Missing != "" && g%7 == 0 {
						d.Table.Gene(g)[s] = math.NaN()
					}
				}
			}
			after := evaluate(t, d, o).Units[0].Split
			for at, outcome := range before.Outcomes {
				changed := after.Outcomes[at]
				if encode(t, outcome.Fitted) != encode(t, changed.Fitted) ||
					!slices.Equal(outcome.Scores[0], changed.Scores[0]) || !slices.Equal(before.Genes, after.Genes) {
					t.Errorf("estimator %d changed with the other test samples: %v, then %v",
						at, outcome.Scores[0], changed.Scores[0])
				}
				if !reflect.DeepEqual(outcome.Decision, changed.Decision) {
					t.Errorf("the threshold of estimator %d changed with the test samples", at)
				}
				if slices.Equal(outcome.Scores[1], changed.Scores[1]) {
					t.Error("the changed samples were not scored anew")
				}
			}
		})
	}
}

func TestPredictReproducesTrainAfterSavingAndReordering(t *testing.T) {
	for name, o := range preparations {
		t.Run(name, func(t *testing.T) {
			if o.GeneGrid == nil {
				o.Genes = 12
			}
			d := withHoles(cohort(t, 40, 15, 20, 18), o)
			trained, err := pipeline.Train(t.Context(), d, o)
			if err != nil {
				t.Fatal(err)
			}
			var model pipeline.Model
			if err := json.Unmarshal([]byte(encode(t, trained.Model)), &model); err != nil {
				t.Fatal(err)
			}
			reversed := &table.Table{Samples: d.Table.Samples}
			for g, gene := range slices.Backward(d.Table.Genes) {
				reversed.Genes, reversed.Values = append(reversed.Genes, gene),
					append(reversed.Values, d.Table.Gene(g)...)
			}
			got, verdict, err := pipeline.Predict(t.Context(), &model, pipeline.Data{Table: reversed, Sheet: d.Sheet},
				pipeline.PredictOptions{})
			if err != nil {
				t.Fatal(err)
			}
			for s, scores := range trained.Predictions.Scores {
				for class, want := range scores {
					if math.Abs(got.Scores[s][class]-want) > 1e-9 {
						t.Fatalf("sample %d scores %v, and in training %v", s, got.Scores[s], scores)
					}
				}
			}
			if verdict.InTraining != 53 || verdict.Metrics != nil ||
				strings.Contains(strings.Join(verdict.Warnings, ""), "far from") {
				t.Errorf("the verdict is %s", encode(t, verdict))
			}
		})
	}
}

func TestNewBatches(t *testing.T) {
	d := cohort(t, 30, 30, 30)
	trained, err := pipeline.Train(t.Context(), d, pipeline.Options{Adjust: []string{"batch"}, Genes: 10})
	if err != nil {
		t.Fatal(err)
	}
	for at, v := range d.Table.Values {
		d.Table.Values[at] = 3*v + 40
	}
	if _, v, err := pipeline.Predict(t.Context(), trained.Model, d, pipeline.PredictOptions{}); err != nil ||
		!strings.Contains(strings.Join(v.Warnings, ""), "far from") {
		t.Errorf("a shifted cohort gives the error %v and no warning", err)
	}
	d.Sheet.Columns[1].Cells = slices.Repeat([]string{"new"}, 60)
	if _, _, err := pipeline.Predict(t.Context(), trained.Model, d, pipeline.PredictOptions{}); !errors.Is(err,
		pipeline.ErrData) || !strings.Contains(err.Error(), "Options.Recenter") {
		t.Errorf("an unseen batch gives the error %v", err)
	}
	if _, v, err := pipeline.Predict(t.Context(), trained.Model, d,
		pipeline.PredictOptions{Recenter: true}); err != nil || v.MCC < 0.7 || v.Outliers() > 0 {
		t.Errorf("recentring gives %v and %s", err, encode(t, v))
	}
}

func TestSplitsAreStratifiedAndKeepGroupsTogether(t *testing.T) {
	d, quick := cohort(t, 12, 34, 99), pipeline.Options{Estimators: []string{"diagonal"}, Splits: 30, NoGroup: true}
	e := evaluate(t, d, quick)
	quick.NoGroup = false
	for _, unit := range e.Units {
		if n := e.Metrics(unit.Split, 0).Confusion.Against(e.Positive); n.TP+n.FN != 5 || n.TN+n.FP != 16 {
			t.Fatalf("split %d tests %+v, want 5 and 16 samples", unit.Number, n)
		}
	}
	if slices.Equal(e.Units[0].Split.Test, e.Units[1].Split.Test) {
		t.Error("two splits are the same")
	}
	quick.Group = "patient"
	for _, unit := range evaluate(t, d, quick).Units {
		for _, s := range unit.Split.Test {
			if s^1 < 133 && !slices.Contains(unit.Split.Test, s^1) || len(unit.Split.Test) < 17 ||
				len(unit.Split.Test) > 25 {
				t.Fatalf("split %d tests %v", unit.Number, unit.Split.Test)
			}
		}
	}
}

func TestJobsRunSideBySideAndIgnoreThreads(t *testing.T) {
	d, results := cohort(t, 50, 20, 25), make([]string, 4)
	var group sync.WaitGroup
	for at := range results {
		group.Go(func() {
			e, err := pipeline.Evaluate(t.Context(), d, pipeline.Options{Splits: 3, Genes: 20, Threads: at + 1})
			n, fitErr := pipeline.Fit(t.Context(), d, pipeline.Options{Stability: 3, Threads: at + 1})
			data, _ := json.Marshal([]any{e, n})
			results[at] = fmt.Sprint(err, fitErr, string(data))
		})
	}
	group.Wait()
	if len(slices.Compact(results)) != 1 || !strings.HasPrefix(results[0], "<nil> <nil>") {
		t.Errorf("the results differ or failed: %.200s", results[0])
	}
}

func TestAwkwardGenes(t *testing.T) {
	d := cohort(t, 20, 12, 14)
	clear(d.Table.Gene(0))
	clear(d.Table.Gene(1))
	d.Table.Gene(1)[3] = 5 // constant whenever this sample is held out
	copy(d.Table.Gene(2), d.Table.Gene(3))
	for s, class := range d.Sheet.Columns[0].Cells { // a copy of the label
		d.Table.Gene(4)[s] = float64(class[0] - 'A')
	}
	summary := evaluate(t, d, pipeline.Options{Splits: 20}).Summarize()
	if len(summary.Warnings) != 2 || !strings.Contains(summary.Warnings[0], `"class": "G05"`) ||
		!strings.Contains(summary.Warnings[1], `"G01", "G02"`) {
		t.Errorf("the warnings are %q", summary.Warnings)
	}
	_, err := pipeline.Fit(t.Context(), d,
		pipeline.Options{Edges: []int{3}, Regularizer: precision.Regularizer{Kind: precision.None}})
	if !errors.Is(err, pipeline.ErrData) || !strings.Contains(err.Error(), `"G03", "G04"`) {
		t.Errorf("duplicates without a regularizer give the error %v", err)
	}
}

func TestFarMoreGenesThanSamples(t *testing.T) {
	testcov.Slow(t)
	for _, shape := range [][2]int{{120, 10}, {2000, 50}} {
		d := cohort(t, shape[0], shape[1])
		for g := 1; g < shape[0]; g++ { // nearly copies of the first gene
			for s, v := range d.Table.Gene(0) {
				d.Table.Gene(g)[s] = v + 0.2*d.Table.Gene(g)[s]
			}
		}
		o := pipeline.Options{}
		if shape[0] > 1000 {
			o = pipeline.Options{Edges: []int{2500}, Values: []float64{16},
				Solver: precision.Settings{NoCertificate: true}}
		}
		o.Decorrelate = pipeline.Off
		n, err := pipeline.Fit(t.Context(), d, o)
		if err != nil {
			t.Fatal(err)
		}
		if err := n.Result.Verify(t.Context()); err != nil || len(n.Estimate.Edges) < shape[0]/2 {
			t.Errorf("%v gives %d edges and %v", shape, len(n.Estimate.Edges), err)
		}
	}
}

func TestBadDataIsRefused(t *testing.T) {
	for want, spoil := range map[string]func(d pipeline.Data, o *pipeline.Options){
		`gene "G02" has no value in sample "s03"`: func(d pipeline.Data, _ *pipeline.Options) {
			d.Table.Gene(1)[2] = math.NaN()
		},
		"only 1 class": func(_ pipeline.Data, o *pipeline.Options) {
			o.Where = []pipeline.Condition{{Column: "class", Value: "A"}}
		},
		"too few to split": func(d pipeline.Data, _ *pipeline.Options) {
			copy(d.Sheet.Columns[0].Cells, []string{"C", "C"})
		},
		"spell one class":     func(d pipeline.Data, _ *pipeline.Options) { d.Sheet.Columns[0].Cells[0] = "a" },
		`the sheet has "x01"`: func(d pipeline.Data, _ *pipeline.Options) { d.Sheet.IDs[0] = "x01" },
		`"nobody"`: func(_ pipeline.Data, o *pipeline.Options) {
			o.Constraints.Forbid = []pipeline.NamedPair{{"G01", "nobody"}}
		},
		"require, forbid": func(_ pipeline.Data, o *pipeline.Options) {
			o.Constraints.Require = []pipeline.NamedPair{{"G01", "G02"}}
			o.Constraints.Forbid = o.Constraints.Require
		},
	} {
		d, o := cohort(t, 10, 10, 10), pipeline.Options{Splits: 2}
		spoil(d, &o)
		if _, err := pipeline.Evaluate(t.Context(), d, o); !errors.Is(err, pipeline.ErrData) ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want one about %s", err, want)
		}
	}
}

func TestSheetIsJoinedByID(t *testing.T) {
	d, o := cohort(t, 10, 10, 10), pipeline.Options{Splits: 2}
	d.Sheet.Columns[0].Cells[4] = ""
	want := evaluate(t, d, o)
	d.Sheet.IDs = append(d.Sheet.IDs, "extra")
	slices.Reverse(d.Sheet.IDs)
	for at, c := range d.Sheet.Columns {
		d.Sheet.Columns[at].Cells = append(c.Cells, "A")
		slices.Reverse(d.Sheet.Columns[at].Cells)
	}
	got := evaluate(t, d, o)
	said := strings.Join(slices.Concat(got.Notes, got.Warnings), "\n")
	if encode(t, got.Units) != encode(t, want.Units) || encode(t, got.Cohort) != encode(t, want.Cohort) ||
		!strings.Contains(said, "1 samples without a label") || !strings.Contains(said, "1 rows of the sheet") {
		t.Errorf("a reordered sheet changed the result, or the log is incomplete:\n%s", said)
	}
}

func TestWarningsAboutTheData(t *testing.T) {
	d := cohort(t, 30, 20, 20)
	d.Sheet.Columns[1].Cells = d.Sheet.Columns[0].Cells
	for at, v := range d.Table.Values {
		d.Table.Values[at] = math.Round(math.Exp2(2*v - 12))
	}
	o := pipeline.Options{Splits: 1, Estimators: []string{"diagonal"}, Transform: screen.Log2}
	said := strings.Join(evaluate(t, d, o).Warnings, "\n")
	if !strings.Contains(said, "leaves that depth") || !strings.Contains(said, `"batch" is confounded`) {
		t.Errorf("the warnings are:\n%s", said)
	}
}
