package pipeline_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// peers holds the answers of SciPy and scikit-learn, from testdata/peers.py.
type peers struct {
	Studies []struct {
		Values, Probabilities              [][]float64
		Classes                            []int
		Train                              []bool
		Welch, Student                     [2][]float64
		MCC, Sensitivity, Specificity, AUC float64
	}
	Baselines struct {
		N          int
		Penalty    float64
		Covariance [][]float64
		Matrices   map[string][][]float64
		Graphs     map[string][][2]int
	}
}

func readPeers(t *testing.T) (p peers) {
	data, err := os.ReadFile("testdata/peers.json")
	if err == nil {
		err = json.Unmarshal(data, &p)
	}
	if err != nil || len(p.Studies) != 2 {
		t.Fatal(err)
	}
	return p
}

func names(prefix string, count int) (list []string) {
	for at := range count {
		list = append(list, fmt.Sprint(prefix, at))
	}
	return list
}

func TestTestsAgreeWithSciPy(t *testing.T) {
	for _, s := range readPeers(t).Studies {
		for g := range s.Values[0] {
			groups := make([][]float64, slices.Max(s.Classes)+1)
			for sample, class := range s.Classes {
				groups[class] = append(groups[class], s.Values[sample][g])
			}
			for test, want := range map[screen.Test][2][]float64{screen.Welch: s.Welch, screen.Student: s.Student} {
				if f, p := test.Compare(groups...); math.Abs(f/want[0][g]-1) > 1e-10 ||
					math.Abs(p/want[1][g]-1) > 1e-9 {
					t.Errorf("%s, %d classes, gene %d: F = %v and p = %v, want %v and %v",
						test, len(groups), g, f, p, want[0][g], want[1][g])
				}
			}
		}
	}
}

// With every edge and no regularizer, the pipeline is ordinary LDA.
func TestScoresAndMetricsAgreeWithScikitLearn(t *testing.T) {
	for _, s := range readPeers(t).Studies {
		n, p := len(s.Values), len(s.Values[0])
		expression, err := table.New(names("s", n), names("g", p), mat.NewDense(n, p, slices.Concat(s.Values...)))
		if err != nil {
			t.Fatal(err)
		}
		sheet := &table.Sheet{IDs: expression.Samples, Columns: []table.Column{{Name: "class"}, {Name: "set"}}}
		for sample, class := range s.Classes {
			sheet.Columns[0].Cells = append(sheet.Columns[0].Cells, fmt.Sprint(class))
			sheet.Columns[1].Cells = append(sheet.Columns[1].Cells,
				map[bool]string{true: "train", false: "test"}[s.Train[sample]])
		}
		e, err := pipeline.Evaluate(t.Context(), pipeline.Data{Table: expression, Sheet: sheet},
			pipeline.Options{SplitColumn: "set", Edges: []int{15}, Calibration: pipeline.Off,
				Regularizer: precision.Regularizer{Kind: precision.None}})
		if err != nil {
			t.Fatal(err)
		}
		for sample, want := range s.Probabilities {
			if got := lda.Probabilities(e.Units[0].Split.Outcomes[0].Scores[sample]); !floats.EqualApprox(got, want,
				1e-6) {
				t.Errorf("test sample %d has the probabilities %v, want %v", sample, got, want)
			}
		}
		f := e.Summarize().Estimators[0]
		got := []float64{float64(f.MCC.Mean), float64(f.Sensitivity.Mean), float64(f.Specificity.Mean),
			float64(f.AUC.Mean)}
		if want := []float64{s.MCC, s.Sensitivity, s.Specificity, s.AUC}; !floats.EqualApprox(got, want, 1e-12) ||
			f.MCC.SE.Defined() {
			t.Errorf("MCC, sensitivity, specificity and AUC are %v, want %v; the error of one split is %v",
				got, want, f.MCC.SE)
		}
	}
}

func TestBaselinesAgreeWithPeers(t *testing.T) {
	b := readPeers(t).Baselines
	p := len(b.Covariance)
	fit := func(name string) precision.Estimate {
		n, err := pipeline.FitCovariance(t.Context(), names("g", p), mat.NewSymDense(p, slices.Concat(b.Covariance...)),
			b.N, pipeline.Options{Estimators: []string{name}, Penalties: []float64{b.Penalty}})
		if err != nil {
			t.Fatal(err)
		}
		return n.Estimate
	}
	for name, want := range b.Matrices {
		if name == "clime" && !highs.Available {
			continue
		}
		if got := fit(name).Dense(); !mat.EqualApprox(got, mat.NewDense(p, p, slices.Concat(want...)), 1e-5) {
			t.Errorf("%s gives\n%.5f\nwant\n%.5f", name, mat.Formatted(got), want)
		}
	}
	for name, want := range b.Graphs {
		if got := fit(name).Graph(); !slices.Equal(got, want) {
			t.Errorf("%s gives %v, want %v", name, got, want)
		}
	}
}
