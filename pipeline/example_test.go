package pipeline_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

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

func ExampleEstimator() {
	evaluation, err := pipeline.Evaluate(context.Background(), chain(),
		pipeline.Options{Estimators: []string{pipeline.L0}, Custom: []pipeline.Estimator{identity{}}, Splits: 5})
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range evaluation.Summarize().Estimators {
		fmt.Printf("%s: AUC %.1f\n", e.Name, e.AUC.Mean)
	}
	// Output:
	// l0: AUC 1.0
	// identity: AUC 1.0
	// diagonal: AUC 1.0
}
