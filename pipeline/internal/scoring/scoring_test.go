package scoring

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/pipeline/internal/training"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// twoGenes separates A from B along the first gene, with their means at ∓0.8 standard deviations.
func twoGenes() *Model {
	gene := screen.Gene{Fill: 10, Mean: 10, SD: 2, Center: 10, Scale: 2}
	return &Model{
		FormatVersion: ModelVersion, Classes: []string{"A", "B"}, Positive: 1,
		Genes: []string{"x", "y"}, Sources: []string{"x", "y"},
		Recipe:  screen.Recipe{Genes: []screen.Gene{gene, gene}},
		Rule:    *lda.NewRule([][]float64{{-0.8, 0}, {0.8, 0}}, []float64{0.5, 0.5}, slices.Clone),
		Scatter: Scatter{Samples: 100, Typical: 1, Limit: 3},
	}
}

func TestScoresAndDistancesInClosedForm(t *testing.T) {
	// The table has the genes in the other order, and standardizes to x = 0.5, 2.8, −1 and y = 0, 0, 10.
	d := cohort.Data{Table: &table.Table{Samples: []string{"between", "beyond", "odd"}, Genes: []string{"y", "x"},
		Values: []float64{10, 10, 30, 11, 15.6, 8}}}
	p, err := NewPredictor(twoGenes(), Settings{Priors: training.Priors{"A": 0.8, "B": 0.2}})
	if err != nil {
		t.Fatal(err)
	}
	got, err := p.Predict(d)
	if err != nil {
		t.Fatal(err)
	}
	prior := math.Log(0.25)
	if want := []float64{0.8 + prior, 4.48 + prior, -1.6 + prior}; !floats.EqualApprox(got.LogOdds, want, 1e-12) {
		t.Errorf("the log odds are %v, want %v", got.LogOdds, want)
	}
	want := []float64{0, 2 / math.Sqrt2, math.Hypot(0.2, 10) / math.Sqrt2}
	// The root magnifies rounding near 0.
	if !floats.EqualApprox(got.Distances, want, 1e-7) || !slices.Equal(got.Outliers, []bool{false, false, true}) {
		t.Errorf("the distances are %v, want %v", got.Distances, want)
	}
}

func TestAnySpreadThatAMixOfClassesGivesHasTheRatioOne(t *testing.T) {
	space := newClassSpace(twoGenes())
	for sd, want := range map[float64]float64{0.3: 0.5, 0.6: 1, 0.8: 1, 1: 1, 2: 2} {
		if got := space.spreadRatio(0, sd); math.Abs(got-want) > 1e-12 {
			t.Errorf("a standard deviation of %g has the ratio %g, want %g", sd, got, want)
		}
	}
}

func TestADamagedModelIsRefused(t *testing.T) {
	for name, damage := range map[string]func(*Model){
		"a later version":   func(m *Model) { m.FormatVersion++ },
		"a lost weight":     func(m *Model) { m.Rule.Weights[0] = m.Rule.Weights[0][:1] },
		"no scale":          func(m *Model) { m.Recipe.Genes[1].Scale = 0 },
		"an unknown class":  func(m *Model) { m.Positive = 2 },
		"tmm, no reference": func(m *Model) { m.Transform = screen.TMM },
	} {
		m := twoGenes()
		damage(m)
		if err := m.Validate(); !errors.Is(err, errs.ErrData) {
			t.Errorf("%s gives %v", name, err)
		}
	}
}
