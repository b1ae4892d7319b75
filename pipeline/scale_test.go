package pipeline_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// markedCohort has logarithms of 60 genes, of which the first 20 are higher or lower by the effect in class A.
func markedCohort(seed uint64, inA, inB int, effect float64, change func(gene int, v float64) float64) pipeline.Data {
	r := rand.New(rand.NewPCG(seed, 2))
	t := &table.Table{}
	classes := slices.Concat(slices.Repeat([]string{"A"}, inA), slices.Repeat([]string{"B"}, inB))
	for s := range classes {
		t.Samples = append(t.Samples, fmt.Sprint("s", seed, "-", s))
	}
	for g := range 60 {
		t.Genes = append(t.Genes, fmt.Sprint("g", g))
		for _, class := range classes {
			v := 8 + float64(g%5) + r.NormFloat64()
			if g < 20 && class == "A" {
				v += effect * float64(1-g%2*2)
			}
			t.Values = append(t.Values, change(g, v))
		}
	}
	return pipeline.Data{Table: t,
		Sheet: &table.Sheet{IDs: t.Samples, Columns: []table.Column{{Name: "class", Cells: classes}}}}
}

func asLogged(_ int, v float64) float64 { return v }
func asRaw(_ int, v float64) float64    { return math.Exp2(v) }

func trainDiagonal(t *testing.T, d pipeline.Data) *pipeline.Model {
	t.Helper()
	trained, err := pipeline.Train(t.Context(), d, pipeline.Options{Genes: 30, Estimators: []string{"diagonal"}})
	if err != nil {
		t.Fatal(err)
	}
	return trained.Model
}

func TestAModelKeepsTheScaleOfItsTraining(t *testing.T) {
	model := trainDiagonal(t, markedCohort(1, 20, 20, 2, asRaw))
	if model.Transform != screen.Log2 {
		t.Fatalf("the transform is %s", model.Transform)
	}
	_, _, err := pipeline.Predict(t.Context(), model, markedCohort(2, 5, 5, 2, asLogged), pipeline.PredictOptions{})
	if err == nil || !strings.Contains(err.Error(), "look like logarithms") {
		t.Errorf("logarithms give the error %v", err)
	}
	coded, empty := markedCohort(2, 5, 5, 2, asRaw), markedCohort(2, 5, 5, 2, asRaw)
	for at := 0; at < len(coded.Table.Values); at += 23 {
		coded.Table.Values[at], empty.Table.Values[at] = -999, math.NaN()
	}
	got, _, err := pipeline.Predict(t.Context(), model, coded, pipeline.PredictOptions{})
	want, _, _ := pipeline.Predict(t.Context(), model, empty, pipeline.PredictOptions{Missing: pipeline.MissingImpute})
	if err != nil || fmt.Sprint(got.Scores) != fmt.Sprint(want.Scores) {
		t.Errorf("codes are not scored as empty cells are: %v", err)
	}
	_, err = pipeline.Fit(t.Context(), markedCohort(1, 20, 0, 0, asLogged),
		pipeline.Options{TestData: new(markedCohort(2, 20, 0, 0, asRaw))})
	if err == nil || !strings.Contains(err.Error(), "look like raw intensities") {
		t.Errorf("a raw test table gives the error %v", err)
	}
}

func TestRecentringRefusesOnlyAnotherMixOfClasses(t *testing.T) {
	const trials = 100
	shifted := func(g int, v float64) float64 { return 1.2*v + 2 + math.Sin(float64(g*g)) }
	for _, c := range []struct {
		effect      float64
		inA, inB    int
		isLabelled  bool
		wantRefused int
	}{
		{2, 20, 0, true, trials}, {2, 20, 0, false, trials}, {2, 3, 27, true, trials},
		{2, 8, 12, true, 0}, {2, 8, 12, false, 0}, {2, 4, 6, false, 0}, {0.7, 15, 15, false, 0}, {0, 15, 15, false, 0},
	} {
		model := trainDiagonal(t, markedCohort(1, 30, 30, c.effect, asLogged))
		refused := 0
		for seed := range uint64(trials) {
			d := markedCohort(2+seed, c.inA, c.inB, c.effect, shifted)
			if !c.isLabelled {
				d.Sheet = nil
			}
			_, _, err := pipeline.Predict(t.Context(), model, d, pipeline.PredictOptions{Recenter: true})
			if err != nil && strings.Contains(err.Error(), "another mix of classes") {
				refused++
			} else if err != nil {
				t.Fatal(err)
			}
		}
		if refused != c.wantRefused {
			t.Errorf("%+v: %d of %d are refused", c, refused, trials)
		}
	}
}

// The one code in training would pass for an outlier, were it not for the many in the test samples.
func TestTestSamplesDoNotDecideHowTrainingIsRead(t *testing.T) {
	o := pipeline.Options{Genes: 60, Splits: 1, Estimators: []string{"diagonal"}}
	d := markedCohort(1, 20, 20, 2, asLogged)
	test := evaluate(t, d, o).Units[0].Split.Test
	training := slices.IndexFunc(d.Table.Samples, func(name string) bool {
		return !slices.Contains(lists.Pick(d.Table.Samples, test), name)
	})
	d.Table.Gene(0)[training] = 0
	want := evaluate(t, d, o).Units[0].Split.Outcomes[0].Scores[0]
	for g := 1; g < 60; g += 3 {
		d.Table.Gene(g)[test[1]], d.Table.Gene(g + 1)[test[2]] = 0, 0
	}
	e := evaluate(t, d, o)
	if got := e.Units[0].Split.Outcomes[0].Scores[0]; !slices.Equal(got, want) || e.Protocol.MissingCodes == nil {
		t.Errorf("other test samples have changed a score from %v to %v; the codes are %v", want, got,
			e.Protocol.MissingCodes)
	}
}

func TestCodesInTestSamplesAloneAreScoredAsEmptyCells(t *testing.T) {
	for _, splitColumn := range []string{"", "side"} {
		o := pipeline.Options{Genes: 60, Splits: 1, SplitColumn: splitColumn, Missing: pipeline.MissingImpute,
			Estimators: []string{"diagonal"}}
		d := withColumn(markedCohort(1, 20, 20, 2, asLogged), "side", func(s int) string {
			return []string{"test", "train", "train"}[s%3]
		})
		test := evaluate(t, d, o).Units[0].Split.Test
		scoresWith := func(cell float64) string {
			for g, s := range test {
				d.Table.Gene(g)[s] = cell
			}
			return fmt.Sprint(evaluate(t, d, o).Units[0].Split.Outcomes[0].Scores)
		}
		if got, want := scoresWith(-999), scoresWith(math.NaN()); got != want {
			t.Errorf("with the split column %q, codes give the scores %s, and empty cells %s", splitColumn, got, want)
		}
	}
}
