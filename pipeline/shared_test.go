package pipeline_test

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/thetacut/thetacut/internal/testcov"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/store"
	"github.com/thetacut/thetacut/table"
)

func sharedData(t testing.TB, name string) pipeline.Data {
	dir := filepath.Join("..", "..", "shared", "data", name)
	if _, err := os.Stat(dir); err != nil {
		t.Skipf("the shared data set %s is not here", name)
	}
	sheet, err := store.ReadSheet(filepath.Join(dir, "samples.csv"))
	if err != nil {
		t.Fatal(err)
	}
	loaded, err := store.ReadTable(filepath.Join(dir, "expression.csv.gz"), table.ReadOptions{Sheet: sheet})
	if err != nil {
		t.Fatal(err)
	}
	return pipeline.Data{Table: loaded.Table, Sheet: sheet}
}

// Screening 22,283 genes with the test labels in sight would give an MCC far above zero.
func TestShuffledLabelsGiveNoSkillOnAWholeArray(t *testing.T) {
	testcov.Slow(t)
	data, rng, mean := sharedData(t, "chowdary-u133a"), rand.New(rand.NewPCG(1, 1)), 0.0
	const shuffles = 12
	for shuffle := range shuffles {
		labels := data.Sheet.Columns[0].Cells
		rng.Shuffle(len(labels), func(a, b int) { labels[a], labels[b] = labels[b], labels[a] })
		e, err := pipeline.Evaluate(t.Context(), data, pipeline.Options{Splits: 4, Transform: screen.Log2,
			Seed: uint64(shuffle)})
		if err != nil {
			t.Fatal(err)
		}
		mean += float64(e.Summarize().Estimators[0].MCC.Mean) / shuffles
	}
	t.Logf("mean MCC %.3f", mean)
	if math.Abs(mean) > 0.12 {
		t.Errorf("mean MCC with shuffled labels is %.3f", mean)
	}
}

func BenchmarkEvaluateShared(b *testing.B) {
	for _, name := range []string{"hess-mda133", "chowdary-u133a"} {
		b.Run(name, func(b *testing.B) {
			data := sharedData(b, name)
			for b.Loop() {
				if _, err := pipeline.Evaluate(b.Context(), data, pipeline.Options{Seed: 1}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
