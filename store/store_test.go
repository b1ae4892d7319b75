package store_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/store"
	"github.com/thetacut/thetacut/table"
)

const released = "../cmd/thetacut/testdata/v1/"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func data() pipeline.Data {
	sheet := must(store.ReadSheet(released + "samples.csv"))
	return pipeline.NewData(must(store.ReadTable(released+"expression.tsv", table.ReadOptions{Sheet: sheet})), sheet)
}

// save claims a new folder, and returns it once write has succeeded.
func save(t *testing.T, options store.Options, write func(*store.Output) error) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "result")
	output := must(store.Claim(t.Context(), dir, options))
	defer output.Close()
	if err := write(output); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestWhatIsSavedComesBackInEachFormat(t *testing.T) {
	options := pipeline.Options{Label: "class", Genes: 6, Edges: []int{3}, Values: []float64{1}, Stability: 4}
	network := must(pipeline.Fit(t.Context(), data(), options))
	options.Stability, options.Splits = 0, 3
	evaluation := must(pipeline.Evaluate(t.Context(), data(), options))
	for _, format := range store.Formats() {
		fit := must(store.Load(save(t, store.Options{Format: format}, func(o *store.Output) error {
			return o.SaveNetwork(network, nil)
		})))
		evaluate := must(store.Load(save(t, store.Options{Format: format}, func(o *store.Output) error {
			return o.SaveEvaluation(evaluation, nil)
		})))
		// A workbook has 15 digits, so none of the first 11 may change.
		digits := map[bool]string{false: "%v", true: "%.11v"}[format == store.XLSX]
		same := func(a, b any) bool { return fmt.Sprintf(digits, a) == fmt.Sprintf(digits, b) }
		for name, frames := range map[string][2]table.Frame{
			"edges":       {must(fit.Table("edges")), network.EdgeFrame()},
			"nodes":       {must(fit.Table("nodes")), network.NodeFrame()},
			"path":        {must(fit.Table("path")), network.PathFrame()},
			"splits":      {must(evaluate.Table("splits")), evaluation.SplitFrame()},
			"predictions": {must(evaluate.Table("predictions")), evaluation.PredictionFrame()},
			"genes":       {must(evaluate.Table("genes")), evaluation.GeneFrame()},
		} {
			if !same(frames[0], frames[1]) {
				t.Errorf("%s, %s:\n%v\nwant\n%v", format, name, frames[0], frames[1])
			}
		}
		estimate, genes, err := fit.Estimate()
		if err != nil || !same(estimate.Edges, network.Estimate.Edges) || !slices.Equal(genes, network.Genes) {
			t.Errorf("%s: the estimate is %v on %v: %v", format, estimate, genes, err)
		}
		if fit.Network.Objective != network.Fitted.Objective || evaluate.Evaluation.Splits != 3 ||
			!slices.Contains(fit.Record.Files, "report.html") {
			t.Errorf("%s: the results are %+v and %+v", format, fit, evaluate)
		}
		if _, err := fit.Table("splits"); !errors.Is(err, pipeline.ErrData) {
			t.Errorf("%s: a table that is not there gives %v", format, err)
		}
	}
}

func TestAnIncrementalComparisonOfModelsIsExported(t *testing.T) {
	model := must(pipeline.Train(t.Context(), data(), pipeline.Options{Genes: 6, Edges: []int{2}})).Model
	incoming := t.TempDir()
	if err := store.WriteTable(filepath.Join(incoming, "night.parquet"), data().Table, nil); err != nil {
		t.Fatal(err)
	}
	options := store.PredictOptions{Incremental: true}
	options.Against = model
	for _, format := range store.Formats() {
		dir := save(t, store.Options{Format: format}, func(o *store.Output) error {
			_, err := o.Predict(t.Context(), model, incoming, options)
			return err
		})
		if err := store.Export(io.Discard, dir); err != nil {
			t.Fatalf("%s: %v", format, err)
		}
		result := must(store.Load(dir))
		samples := len(data().Table.Samples)
		parts, _ := must(result.Table("samples")).Series("part")
		if !slices.Equal(parts.Texts, slices.Repeat([]string{"night.parquet"}, samples)) {
			t.Errorf("%s: the samples' parts are %v", format, parts)
		}
		predictions := must(result.Table("predictions/night"))
		first, _ := predictions.Series("predicted")
		second, _ := predictions.Series("against_predicted")
		if len(second.Texts) != samples || !slices.Equal(first.Texts, second.Texts) {
			t.Errorf("%s: the same model calls %v and %v", format, first, second)
		}
	}
}

func TestEveryResultOfReleaseOneLoadsAndVerifies(t *testing.T) {
	folders := must(filepath.Glob(released + "*/result.json"))
	if len(folders) != 8 {
		t.Fatalf("there are %d stored results", len(folders))
	}
	for _, path := range folders {
		result := must(store.Load(filepath.Dir(path)))
		if result.Network.Cuts > 0 && !highs.Available {
			t.Log("cutting planes cannot be verified without HiGHS")
			continue
		}
		report := must(store.Verify(t.Context(), result.Dir))
		estimate, _, err := result.Estimate()
		if err != nil || len(estimate.Edges) != report.Edges ||
			float64(result.Network.LowerBound) != report.LowerBound {
			t.Errorf("%s has %d edges and the bound %v, and its certificate %+v: %v",
				result.Dir, len(estimate.Edges), result.Network.LowerBound, report, err)
		}
	}
}

func TestAModelOfReleaseOnePredictsItsOwnNumbers(t *testing.T) {
	result := must(store.Load(released + "model"))
	want := must(result.Table("predictions"))
	last := want[len(want)-1]
	dir := save(t, store.Options{}, func(o *store.Output) error {
		_, err := o.Predict(t.Context(), result.Model, released+"expression.tsv",
			store.PredictOptions{Sheet: data().Sheet})
		return err
	})
	saved := must(store.Load(dir))
	if got, _ := must(saved.Table("predictions")).Series(last.Name); !floats.EqualApprox(got.Floats, last.Floats,
		1e-12) || saved.Prediction.Labelled != last.Len() {
		t.Errorf("got %v, want %v", got, last)
	}
	predictions, _, err := pipeline.Predict(t.Context(), result.Model, data(), pipeline.PredictOptions{})
	if err != nil ||
		math.Abs(slices.Max(lda.Probabilities(predictions.Scores[0]))-max(last.Floats[0], 1-last.Floats[0])) > 1e-12 {
		t.Errorf("in memory: %v", err)
	}
}

func evaluateShard(t *testing.T, d pipeline.Data, seed uint64, shard, shards int) string {
	options := pipeline.Options{Genes: 6, Edges: []int{3}, Splits: 5, Seed: seed, Threads: 1 + shard,
		Work: pipeline.Work{Shard: shard, Shards: shards}}
	return save(t, store.Options{NoReport: true}, func(o *store.Output) error {
		if err := o.Divide(d, &options); err != nil {
			return err
		}
		return o.SaveEvaluation(pipeline.Evaluate(t.Context(), d, options))
	})
}

func TestShardsOfOtherDataOrOptionsDoNotMerge(t *testing.T) {
	otherValue, otherLabel := data(), data()
	otherValue.Table.Values[7]++
	otherLabel.Sheet.Columns[0].Cells[0] = "A"
	first, output := evaluateShard(t, data(), 0, 1, 2),
		must(store.Claim(t.Context(), filepath.Join(t.TempDir(), "merged"), store.Options{}))
	defer output.Close()
	for at, second := range []string{evaluateShard(t, otherValue, 0, 2, 2), evaluateShard(t, otherLabel, 0, 2, 2),
		evaluateShard(t, data(), 1, 2, 2)} {
		if err := output.Merge(first, second); !errors.Is(err, pipeline.ErrData) {
			t.Errorf("shard %d merges with %v", at, err)
		}
	}
}

func TestAnOutputSparesItsInputsAndWritesNothingOnceClosed(t *testing.T) {
	trained := must(pipeline.Train(t.Context(), data(), pipeline.Options{Genes: 6, Edges: []int{2}}))
	dir, run := save(t, store.Options{}, func(o *store.Output) error { return o.SaveModel(trained, nil) }), &store.Run{}
	model, output := must(run.LoadModel(dir)), must(store.Claim(t.Context(), dir, store.Options{Run: run}))
	if _, err := output.Predict(t.Context(), model, released+"expression.tsv", store.PredictOptions{}); !errors.Is(err,
		pipeline.ErrUsage) {
		t.Errorf("predicting into the model's folder gives %v", err)
	}
	output.Close()

	first := evaluateShard(t, data(), 0, 1, 2)
	output = must(store.Claim(t.Context(), first, store.Options{}))
	if err := output.Merge(first, evaluateShard(t, data(), 0, 2, 2)); !errors.Is(err, pipeline.ErrUsage) {
		t.Errorf("merging into a shard gives %v", err)
	}
	output.Close()

	output = must(store.Claim(t.Context(), dir, store.Options{}))
	output.Close()
	if err := output.SaveNetwork(trained.Network, nil); !errors.Is(err, pipeline.ErrUsage) ||
		must(store.Load(dir)).Model == nil {
		t.Errorf("saving after Close gives %v", err)
	}
}

func TestShardsMadeInGoMergeIntoTheWholeResult(t *testing.T) {
	run := func(shard, shards int) string { return evaluateShard(t, data(), 0, shard, shards) }
	whole, merged := run(0, 0), save(t, store.Options{}, func(o *store.Output) error {
		return o.Merge(run(2, 2), run(1, 2))
	})
	for _, name := range []string{"result.json", "splits.parquet", "predictions.parquet"} {
		if !bytes.Equal(must(os.ReadFile(filepath.Join(whole, name))), must(os.ReadFile(filepath.Join(merged, name)))) {
			t.Errorf("%s differs", name)
		}
	}
}

type twoEdges struct{ name string }

func (e twoEdges) Name() string { return e.name }

func (twoEdges) Estimate(_ context.Context, c *precision.Covariance) (precision.Estimate, error) {
	unsorted := []precision.Edge{{I: 2, J: 3, Precision: -0.2}, {I: 0, J: 1, Precision: 0.3}}
	return precision.Estimate{Diagonal: slices.Repeat([]float64{1}, c.Variables()), Edges: unsorted}, nil
}

func TestACustomEstimatorsModelIsSavedAndVerified(t *testing.T) {
	for _, name := range []string{"mine", pipeline.L0} {
		dir := save(t, store.Options{}, func(o *store.Output) error {
			return o.SaveModel(pipeline.Train(t.Context(), data(),
				pipeline.Options{Genes: 6, Custom: []pipeline.Estimator{twoEdges{name}}}))
		})
		if report, err := store.Verify(t.Context(), dir); err != nil || report.Status != "uncertified" ||
			report.Edges != 2 {
			t.Errorf("%s: %+v, %v", name, report, err)
		}
	}
}
