package store_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store"
)

// This does what `thetacut train` and `thetacut verify` do, and then opens the result.
func Example() {
	ctx := context.Background()
	scratch, err := os.MkdirTemp("", "thetacut-example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(scratch)
	dir := filepath.Join(scratch, "model")

	// Claim the output first, so that a wrong path is known before the work starts.
	output, err := store.Claim(ctx, dir, store.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer output.Close()

	options := pipeline.Options{Label: "class", Genes: 6, Edges: []int{2}, Values: []float64{1}}
	sheet, err := store.ReadSheet("../cmd/thetacut/testdata/v1/samples.csv")
	if err != nil {
		log.Fatal(err)
	}
	loaded, err := store.ReadTable("../cmd/thetacut/testdata/v1/expression.tsv", options.ReadOptions(sheet))
	if err != nil {
		log.Fatal(err)
	}
	if err := output.SaveModel(pipeline.Train(ctx, pipeline.NewData(loaded, sheet), options)); err != nil {
		log.Fatal(err)
	}

	report, err := store.Verify(ctx, dir)
	if err != nil {
		log.Fatal(err)
	}
	result, err := store.Load(dir)
	if err != nil {
		log.Fatal(err)
	}
	edges, err := result.Table("edges")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Status, "with", edges.Rows(), "edges among", len(result.Model.Genes), "genes")
	// Output: optimal with 2 edges among 6 genes
}
