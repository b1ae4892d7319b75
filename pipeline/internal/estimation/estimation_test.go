package estimation

import (
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/pipeline/internal/prepare"
	"github.com/thetacut/thetacut/precision"
)

// chain is the covariance of a → b → c, beside an independent d.
func chain(t *testing.T) Task {
	s := mat.NewSymDense(4, []float64{1, 0.6, 0.36, 0, 0.6, 1, 0.6, 0, 0.36, 0.6, 1, 0, 0, 0, 0, 1})
	covariance, err := precision.NewCovariance(s, 200)
	if err != nil {
		t.Fatal(err)
	}
	genes := cohort.NewGeneNames(strings.Fields("a b c d"), nil, notes.NewLogger(nil))
	return Task{Set: &prepare.Set{Variables: genes.All(), Covariance: covariance}, Tuner: Tuner{Selection: SelectAuto},
		Threads: 1}
}

func TestEachEstimatorOnAChain(t *testing.T) {
	ridge := precision.Regularizer{Kind: precision.Ridge, Value: 100}
	for name, c := range map[string]struct {
		estimator Estimator
		want      [][2]int
	}{
		"l0": {L0{Regularizer: ridge}, [][2]int{{0, 1}, {1, 2}}},
		"forbidden": {L0{Regularizer: ridge, Edges: []int{2},
			Constraints: Constraints{Forbid: []NamedPair{{"c", "b"}}}}, [][2]int{{0, 1}, {0, 2}}},
		"given graph": {L0{Regularizer: ridge, Graph: [][2]string{{"c", "a"}}}, [][2]int{{0, 2}}},
		"lasso":       {Baseline{Name: "glasso"}, [][2]int{{0, 1}, {1, 2}}},
	} {
		fitted, err := c.estimator.Fit(t.Context(), chain(t))
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		again, err := c.estimator.FixedAt(fitted.Fitted).Fit(t.Context(), chain(t))
		if err != nil || !slices.Equal(fitted.Graph(), c.want) || !slices.Equal(again.Graph(), c.want) {
			t.Errorf("%s finds %v, and its refit gives the error %v", name, fitted.Graph(), err)
		}
	}
}

func TestOnlyAnOpenRegularizerGoesToTheInnerFolds(t *testing.T) {
	open := L0{Regularizer: precision.Regularizer{Kind: precision.Ridge}, Values: []float64{8, 2, 8}}
	if grid := open.ClassifierGrid(chain(t)); !slices.Equal(grid, []float64{2, 8}) {
		t.Errorf("the grid is %v", grid)
	}
	if grid := open.At(2, time.Now()).ClassifierGrid(chain(t)); grid != nil {
		t.Errorf("a settled estimator has the grid %v", grid)
	}
}
