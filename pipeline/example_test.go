package pipeline_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/parquet"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/table"
)

// chain draws samples in which each gene follows the one before, and every second sample is a case with more of gene a.
func chain() pipeline.Data {
	const n = 200
	rng, x := rand.New(rand.NewPCG(1, 1)), mat.NewDense(n, 4, nil)
	sheet := &table.Sheet{Columns: []table.Column{{Name: "class"}}}
	for s := range n {
		level := 0.0
		for g := range 4 {
			level = 0.8*level + rng.NormFloat64()
			x.Set(s, g, level)
		}
		x.Set(s, 0, x.At(s, 0)+8*float64(s%2))
		sheet.IDs = append(sheet.IDs, fmt.Sprint("sample", s))
		sheet.Columns[0].Cells = append(sheet.Columns[0].Cells, []string{"control", "case"}[s%2])
	}
	expression, err := table.New(sheet.IDs, []string{"a", "b", "c", "d"}, x)
	if err != nil {
		log.Fatal(err)
	}
	return pipeline.Data{Table: expression, Sheet: sheet}
}

func ExampleFit() {
	network, err := pipeline.Fit(context.Background(), chain(), pipeline.Options{Label: "class", Edges: []int{3}})
	if err != nil {
		log.Fatal(err)
	}
	for _, edge := range network.Estimate.Edges {
		fmt.Println(network.Genes[edge.I], network.Genes[edge.J])
	}
	fmt.Println(network.Fitted.Status)
	// Output:
	// a b
	// b c
	// c d
	// optimal
}

// identity ignores the covariance, which turns LDA into the nearest-centroid rule.
type identity struct{}

func (identity) Name() string { return "identity" }

func (identity) Estimate(_ context.Context, c *precision.Covariance) (precision.Estimate, error) {
	e := precision.Estimate{Diagonal: make([]float64, c.Variables())}
	for i := range e.Diagonal {
		e.Diagonal[i] = 1
	}
	return e, nil
}

// The objective of Θ = I is the trace of S. Gene a's variance lies mostly between the classes, so little of it is left
// in S.
func ExampleEstimator() {
	for _, name := range []string{"identity", "diagonal"} {
		options := pipeline.Options{Label: "class", Estimators: []string{name}}
		if name == "identity" {
			options.Custom = []pipeline.Estimator{identity{}}
		}
		network, err := pipeline.Fit(context.Background(), chain(), options)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: the precision of gene a is %.0f, and the objective %.1f\n",
			name, network.Estimate.Diagonal[0], network.Fitted.Objective)
	}
	// Output:
	// identity: the precision of gene a is 1, and the objective 3.0
	// diagonal: the precision of gene a is 16, and the objective 1.2
}

func ExampleEvaluate() {
	evaluation, err := pipeline.Evaluate(context.Background(), chain(), pipeline.Options{Edges: []int{3}, Splits: 5})
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range evaluation.Summarize().Estimators {
		fmt.Printf("%s: %.0f edges, MCC %.1f\n", e.Name, e.Edges.Mean, e.MCC.Mean)
	}
	splits, err := parquet.ToRecord(evaluation.SplitFrame())
	if err != nil {
		log.Fatal(err)
	}
	defer splits.Release()
	fmt.Println(splits.NumRows(), "rows, from the columns", splits.ColumnName(0), "and", splits.ColumnName(1), "on")
	// Output:
	// l0: 3 edges, MCC 1.0
	// diagonal: 0 edges, MCC 1.0
	// 10 rows, from the columns estimator and split on
}

func ExamplePredictRecords() {
	ctx := context.Background()
	trained, err := pipeline.Train(ctx, chain(), pipeline.Options{Edges: []int{3}})
	if err != nil {
		log.Fatal(err)
	}

	// Any array.RecordReader will do, such as Arrow's IPC reader or a Flight stream.
	record, err := parquet.ToRecord(table.Frame{
		table.TextSeries("sample", []string{"new1", "new2"}),
		table.FloatSeries("a", []float64{0, 8}),
		table.FloatSeries("b", []float64{0.5, -0.5}),
		table.FloatSeries("c", []float64{0.2, 0.1}),
		table.FloatSeries("d", []float64{-1, 1}),
	})
	if err != nil {
		log.Fatal(err)
	}
	defer record.Release()
	samples, err := array.NewRecordReader(record.Schema(), []arrow.Record{record})
	if err != nil {
		log.Fatal(err)
	}
	defer samples.Release()

	predictions, err := pipeline.PredictRecords(ctx, trained.Model, samples, pipeline.PredictOptions{})
	if err != nil {
		log.Fatal(err)
	}
	defer predictions.Release()
	for predictions.Next() {
		fmt.Println(predictions.Record().Column(0), predictions.Record().Column(1))
	}
	if err := predictions.Err(); err != nil {
		log.Fatal(err)
	}
	fmt.Println(predictions.Verdict().Samples, "samples")
	// Output:
	// ["new1" "new2"] ["control" "case"]
	// 2 samples
}
