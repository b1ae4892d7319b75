package pipeline_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/testcov"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// gaussianClasses has independent genes, which are higher in class A by the effect.
func gaussianClasses(seed uint64, genes, a, b int, effect float64) pipeline.Data {
	rng := rand.New(rand.NewPCG(seed, 1))
	values := &table.Table{Samples: names(fmt.Sprint("s", seed, "-"), a+b), Genes: names("g", genes)}
	for at := range genes * (a + b) {
		values.Values = append(values.Values, rng.NormFloat64())
		if at%(a+b) < a {
			values.Values[at] += effect
		}
	}
	classes := slices.Concat(slices.Repeat([]string{"A"}, a), slices.Repeat([]string{"B"}, b))
	return pipeline.Data{Table: values,
		Sheet: &table.Sheet{IDs: values.Samples, Columns: []table.Column{{Name: "class", Cells: classes}}}}
}

// withFactors has genes that move together, so that many graphs are nearly as good and the search matters.
func withFactors(t *testing.T, genes, samples int) pipeline.Data {
	d := cohort(t, genes, samples/2, samples/2)
	floats.Add(d.Table.Values, testcov.WithFactors(1, genes, samples).RawMatrix().Data)
	return d
}

func TestAFixedSplitMeasuresTheModelThatTrainMakes(t *testing.T) {
	d := withFactors(t, 60, 64)
	o := pipeline.Options{Genes: 40, Seed: 3}
	o.Solver.NoCertificate = true
	split, whole := o, o
	split.SplitColumn = "set"
	whole.Where = []pipeline.Condition{{Column: "set", Value: "train"}}
	want, _ := predict(t, train(t, d, whole).Model, d,
		pipeline.PredictOptions{Where: []pipeline.Condition{{Column: "set", Value: "test"}}})
	if got := evaluate(t, d, split).Units[0].Split.Outcomes[0].Scores; !reflect.DeepEqual(got, want.Scores) {
		t.Errorf("the split scores its first sample %v, and the model %v", got[0], want.Scores[0])
	}
}

func TestTheNumberOfSplitsChangesNoSplit(t *testing.T) {
	d := withFactors(t, 100, 60)
	first := func(splits int) string {
		o := pipeline.Options{Splits: splits, Values: []float64{16}, Work: pipeline.Work{Shard: 1, Shards: splits}}
		return encode(t, evaluate(t, d, o).Units[0])
	}
	if first(1) != first(100) {
		t.Error("split 1 of 1 differs from split 1 of 100")
	}
}

func TestAbsentGenesDoNotShiftCounts(t *testing.T) {
	const genes, abundant = 400, 5
	d := gaussianClasses(1, genes, 15, 15, 0)
	for at, v := range d.Table.Values {
		gene, sample := at/30, at%30
		if gene < 20 && sample < 15 {
			v += 3
		}
		d.Table.Values[at] = math.Round(500 * math.Exp(0.1*v))
		if gene >= genes-abundant { // these take a third of the reads
			d.Table.Values[at] *= 40
		}
	}
	fewer := d
	fewer.Table = &table.Table{Samples: d.Table.Samples, Genes: d.Table.Genes[:genes-abundant],
		Values: d.Table.Values[:30*(genes-abundant)]}
	for _, transform := range []screen.Transform{screen.TMM, screen.LogCPM} {
		o := pipeline.Options{Label: "class", Transform: transform, Genes: 10, Estimators: []string{"diagonal"}}
		model := train(t, d, o).Model
		want, _ := predict(t, model, d, pipeline.PredictOptions{})
		got, verdict := predict(t, model, fewer, pipeline.PredictOptions{})
		if !slices.Equal(got.Called, want.Called) || verdict.Drift[0].Shift > 0.05 {
			t.Errorf("under %s the calls are %v, and the values have shifted by %.2f",
				transform, got.Called, verdict.Drift[0].Shift)
		}
		o.TestData = &d
		wantLoss := fit(t, d, o).Scores.TestLoss
		o.TestData = &fewer
		if loss := fit(t, d, o).Scores.TestLoss; math.Abs(float64(loss-wantLoss)) > 0.5 {
			t.Errorf("under %s the test loss is %.2f, want about %.2f", transform, loss, wantLoss)
		}
	}
}

func TestDriftOfTheSheetsBatchesAndOfOneClass(t *testing.T) {
	model := train(t, gaussianClasses(1, 20, 30, 30, 12), pipeline.Options{Estimators: []string{"diagonal"}}).Model
	if _, verdict := predict(t, model, gaussianClasses(2, 20, 30, 0, 12),
		pipeline.PredictOptions{}); verdict.Drifted() != nil {
		t.Errorf("a batch of one class gives %+v", verdict.Drift)
	}

	model = train(t, gaussianClasses(1, 20, 30, 30, 0.5), pipeline.Options{Estimators: []string{"diagonal"}}).Model
	d := gaussianClasses(3, 20, 50, 50, 0.5)
	plates := table.Column{Name: "Plate_ID"}
	for s := range d.Table.Samples {
		plates.Cells = append(plates.Cells, fmt.Sprint(s%10))
		for g := 0; s%10 == 3 && g < 20; g++ {
			d.Table.Gene(g)[s] += float64(4*(g%2) - 2)
		}
	}
	d.Sheet.Columns = append(d.Sheet.Columns, plates)
	predictions, verdict := predict(t, model, d, pipeline.PredictOptions{})
	if !slices.Equal(verdict.Drifted(), []string{"the batch Plate_ID=3"}) {
		t.Errorf("the batches that have drifted are %q", verdict.Drifted())
	}
	if outliers := len(slices.DeleteFunc(predictions.Outliers, func(is bool) bool {
		return !is
	})); verdict.Outliers() != outliers || outliers == 0 {
		t.Errorf("%d outliers are counted, and %d marked", verdict.Outliers(), outliers)
	}

	d = gaussianClasses(4, 20, 50, 50, 0.5)
	floats.AddConst(4, d.Table.Values)
	_, plain := predict(t, model, d, pipeline.PredictOptions{})
	_, recentred := predict(t, model, d, pipeline.PredictOptions{Recenter: true})
	if got := recentred.Drift[0]; got.Shift != plain.Drift[0].Shift || !got.Drifted || !got.Recentered ||
		got.Outliers > 2 {
		t.Errorf("recentred, the drift is %+v, and otherwise %+v", got, plain.Drift[0])
	}
}

func TestAJobLeavesOutAGeneThatCopiesAColumn(t *testing.T) {
	d := cohort(t, 12, 20, 20)
	for s, age := range d.Sheet.Columns[2].Cells {
		d.Table.Gene(3)[s] = must(strconv.ParseFloat(age, 64))
	}
	model := train(t, d, pipeline.Options{Estimators: []string{"diagonal"}}).Model
	if copied := d.Table.Genes[3]; slices.Contains(model.Genes, copied) ||
		!slices.Equal(model.Copies, []string{copied}) {
		t.Errorf("the model has the genes %q and the copies %q", model.Genes, model.Copies)
	}
}

func TestIntervalsCoverChanceOnNoise(t *testing.T) {
	const cohorts = 100
	misses := 0
	for seed := range uint64(cohorts) {
		o := pipeline.Options{Genes: 5, Splits: 30, Estimators: []string{"diagonal"}, Calibration: pipeline.Off}
		auc := evaluate(t, gaussianClasses(seed, 20, 16, 24, 0), o).Summarize().Estimators[0].AUC
		if auc.Low > 0.5 || auc.High < 0.5 {
			misses++
		}
		if auc.High-auc.Low > 0.6 {
			t.Fatalf("the interval %+v says next to nothing", auc)
		}
	}
	if misses > 8 {
		t.Errorf("%d of %d intervals of the AUC miss one half", misses, cohorts)
	}
}

func TestIntervalsKeepAWidthWhenEveryCallIsRight(t *testing.T) {
	summary := evaluate(t, gaussianClasses(1, 8, 6, 60, 4), pipeline.Options{Splits: 20}).Summarize()
	wilson, _ := lda.WilsonInterval(6, 6)
	if s := summary.Estimators[0].Sensitivity; s.Mean != 1 || float64(s.Low) > wilson {
		t.Errorf("six positive samples give the sensitivity %+v", s)
	}
	if d := summary.Differences[0].MCC; d.Mean != 0 || !(d.Low < 0 && d.High > 0) {
		t.Errorf("two classifiers that agree differ by %+v", d)
	}
}

func TestReplicatesDoNotNarrowAnInterval(t *testing.T) {
	const patients, copies = 24, 4
	single := gaussianClasses(1, 8, patients/2, patients/2, 4)
	d := gaussianClasses(2, 8, copies*patients/2, copies*patients/2, 0)
	column := table.Column{Name: "patient"}
	for s := range d.Table.Samples {
		column.Cells = append(column.Cells, fmt.Sprint("p", s/copies))
		for g := range d.Table.Genes {
			d.Table.Gene(g)[s] = single.Table.Gene(g)[s/copies] + 0.01*d.Table.Gene(g)[s]
		}
	}
	d.Sheet.Columns = append(d.Sheet.Columns, column)
	o := pipeline.Options{Label: "class", Splits: 20, Estimators: []string{"diagonal"}}
	want := evaluate(t, single, o).Summarize().Estimators[0].Sensitivity
	o.Group = "patient"
	if got := evaluate(t, d, o).Summarize().Estimators[0].Sensitivity; math.Abs(float64(got.Low-want.Low)) > 0.01 {
		t.Errorf("with replicates the sensitivity is %+v, and without them %+v", got, want)
	}
}
