package scoring

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

func TestTheProbesOfAGeneAreJoined(t *testing.T) {
	symbols := map[string]string{"p1": "x", "p2": "y", "p3": "x"}
	probes := &table.Table{Samples: []string{"s"}, Genes: []string{"p1", "p2", "p3"}, Values: []float64{1, 7, 31}}
	for transform, want := range map[screen.Transform][]float64{
		screen.None: {16, 7},
		screen.Log2: {3, 3},
		// These are log2(1 + 1e6 × 32/39) and log2(1 + 1e6 × 7/39).
		screen.LogCPM: {19.64617, 17.45353},
	} {
		model := twoGenes()
		model.Transform, model.TableGenes = transform, 2
		p, err := NewPredictor(model, Settings{GeneMap: symbols})
		if err != nil {
			t.Fatal(err)
		}
		got, err := p.modelGenes(probes, symbols, nil)
		if err != nil || !floats.EqualApprox(got.Values, want, 1e-5) {
			t.Errorf("%s: got %v, %v; want %v", transform, got, err, want)
		}
	}
}
