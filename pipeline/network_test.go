package pipeline_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
)

func fit(t *testing.T, d pipeline.Data, o pipeline.Options) *pipeline.Network {
	t.Helper()
	o.Solver = unproven
	return must(pipeline.Fit(t.Context(), d, o))
}

// inBatches makes the column noise name batches of a size.
func inBatches(d pipeline.Data, size int) pipeline.Data {
	for s := range d.Table.Samples {
		d.Sheet.Columns[2].Cells[s] = fmt.Sprint("b", s/size)
	}
	return d
}

func TestAdjustedNoiseGivesAboutAsFewEdgesAsPlainNoise(t *testing.T) {
	for _, design := range []struct{ samples, size, degrees int }{{40, 2, 20}, {29, 3, 19}} {
		var plain, adjusted, crossValidated, stable int
		for seed := range uint64(5) {
			d := inBatches(drawn(seed, design.samples, 120, 0, 0), design.size)
			plain += fit(t, d, pipeline.Options{}).Fitted.EdgeCount
			n := fit(t, d, pipeline.Options{Adjust: []string{"noise"}, Stability: 10})
			adjusted += n.Fitted.EdgeCount
			shares, _ := n.Stability()
			stable += len(slices.DeleteFunc(shares, func(share float64) bool { return share < 0.8 }))
			crossValidated += fit(t, d, pipeline.Options{Adjust: []string{"noise"}, Select: pipeline.SelectCV}).
				Fitted.EdgeCount
			if n.Fitted.DegreesOfFreedom != design.degrees {
				t.Fatalf("%+v: %d degrees of freedom", design, n.Fitted.DegreesOfFreedom)
			}
		}
		if adjusted > 2*plain || crossValidated > 2*plain || stable > 1 {
			t.Errorf("%+v: %d edges plain, %d adjusted, %d of them stable, and %d by folds",
				design, plain, adjusted, stable, crossValidated)
		}
	}
}

func TestTheLikelihoodLossCountsDegreesOfFreedom(t *testing.T) {
	d := inBatches(drawn(1, 30, 2, 0, 0), 2)
	for degrees, o := range map[int]pipeline.Options{29: {}, 28: {Label: "class"}, 15: {Adjust: []string{"noise"}},
		14: {Label: "class", Adjust: []string{"noise"}}} {
		o.Edges, o.Regularizer = []int{1}, precision.Regularizer{Kind: precision.None}
		n := fit(t, d, o)
		want := -float64(degrees+1) / 2 * math.Log1p(-n.Correlations[0]*n.Correlations[0])
		if n.Fitted.DegreesOfFreedom != degrees || math.Abs(n.LikelihoodLoss[0]-want) > 1e-6 {
			t.Errorf("%d degrees of freedom and the loss %g, want %d and %g",
				n.Fitted.DegreesOfFreedom, n.LikelihoodLoss[0], degrees, want)
		}
	}
}

// unequalChain returns the covariance of a strong chain whose genes have the given spreads.
func unequalChain(spreads []float64) (genes []string, covariance *mat.SymDense) {
	covariance = mat.NewSymDense(len(spreads), nil)
	for i, spread := range spreads {
		genes = append(genes, fmt.Sprint("g", i))
		for j, other := range spreads {
			covariance.SetSym(i, j, spread*other*math.Pow(0.6, math.Abs(float64(i-j))))
		}
	}
	return genes, covariance
}

func TestUnequalVariances(t *testing.T) {
	for _, p := range []int{12, 150, 200} {
		genes, covariance := unequalChain(floats.LogSpan(make([]float64, p), 1, 1000))
		n := must(pipeline.FitCovariance(t.Context(), genes, covariance, 200, pipeline.Options{Solver: unproven}))
		if len(n.Estimate.Edges) != p-1 || slices.ContainsFunc(n.Estimate.Edges, func(e precision.Edge) bool {
			return e.J != e.I+1
		}) || len(n.Warnings) > 0 {
			t.Errorf("a chain of %d genes gives %d edges and the warnings %q", p, len(n.Estimate.Edges), n.Warnings)
		}
	}
	spreads := slices.Repeat([]float64{1000}, 30)
	spreads[7] = 1
	genes, covariance := unequalChain(spreads)
	n := must(pipeline.FitCovariance(t.Context(), genes, covariance, 200, pipeline.Options{Solver: unproven}))
	if said := strings.Join(n.Warnings, ""); !strings.Contains(said, `"g7"`) ||
		!strings.Contains(said, "correlation matrix") {
		t.Errorf("one gene of small variance gives the warnings %q", n.Warnings)
	}
}

func TestAModuleWithoutSamplesListsItsHubFirst(t *testing.T) {
	// The last gene is the hub of a star.
	genes, loadings := names("g", 6), []float64{0.6, 0.6, 0.6, 0.6, 0.6, 1}
	covariance := mat.NewSymDense(len(genes), nil)
	covariance.SymOuterK(1, mat.NewVecDense(len(genes), loadings))
	for g := range genes {
		covariance.SetSym(g, g, 1)
	}
	n := must(pipeline.FitCovariance(t.Context(), genes, covariance, 200,
		pipeline.Options{Edges: []int{5}, Solver: unproven}))
	if modules := n.ListModules(); len(modules) != 1 || !slices.Equal(modules[0].Genes, []int{5, 0, 1, 2, 3, 4}) {
		t.Errorf("the modules are %+v", modules)
	}
}

func TestModulesStrengthsAndPlainCorrelations(t *testing.T) {
	// Genes 0 to 3 share one cause, but are too few for a module. Genes 4 to 9 share another, and 10 is alone.
	d := drawn(1, 200, 11, 0, 0)
	var graph [][2]string
	for cause, members := range map[int][]int{0: {1, 2, 3}, 4: {5, 6, 7, 8, 9}} {
		for _, g := range members {
			floats.Add(d.Table.Gene(g), d.Table.Gene(cause))
			graph = append(graph, [2]string{d.Table.Genes[cause], d.Table.Genes[g]})
		}
	}
	n := fit(t, d, pipeline.Options{Graph: append(graph, [2]string{"g1", "g5"}), Values: []float64{1}})
	if want := []int{0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 0}; !slices.Equal(n.Modules, want) {
		t.Errorf("the modules are %v, want %v", n.Modules, want)
	}
	hub := 0.0
	for at, e := range n.Estimate.Edges {
		if want := stat.Correlation(d.Table.Gene(e.I), d.Table.Gene(e.J),
			nil); math.Abs(n.Correlations[at]-want) > 1e-12 {
			t.Errorf("edge %d has the correlation %g, want %g", at, n.Correlations[at], want)
		}
		if e.I == 0 {
			hub += math.Abs(n.Estimate.PartialCorrelation(e))
		}
	}
	if got, _ := n.NodeFrame().Series("strength"); got.Floats[0] != hub || got.Floats[10] != 0 {
		t.Errorf("the strengths are %v, want %g first and 0 last", got.Floats, hub)
	}
}

func TestAFactorIsTracedToItsBatch(t *testing.T) {
	d := inBatches(drawn(1, 80, 60, 0, 0), 40)
	for g := range d.Table.Genes {
		floats.AddConst(2*math.Sin(float64(g)), d.Table.Gene(g)[:40])
	}
	d.Sheet.Columns[2].Cells[3] = ""
	if plain := fit(t, d, pipeline.Options{Decorrelate: pipeline.Off}); !strings.Contains(strings.Join(plain.Notes, ""),
		"Options.Factors") {
		t.Errorf("a plain fit says only %q", plain.Notes)
	}
	for _, selection := range []pipeline.Selection{pipeline.SelectAuto, pipeline.SelectCV} {
		n := fit(t, d, pipeline.Options{Factors: pipeline.AutoFactors, Select: selection, Stability: 2,
			Constraints: pipeline.Constraints{Require: []pipeline.NamedPair{{"g1", "g2"}}}})
		first := n.Hidden.Factors[0]
		if len(first.Columns) != 1 || first.Columns[0].Column != "noise" || first.Columns[0].RSquared < 0.9 ||
			len(n.Estimate.Edges) > 5 {
			t.Errorf("%s: the first factor is %+v, beside %d edges",
				selection, first.FactorSummary, len(n.Estimate.Edges))
		}
		required := slices.Index(n.Estimate.Graph(), [2]int{1, 2})
		shares, failed := n.Stability()
		if want := stat.Correlation(d.Table.Gene(1), d.Table.Gene(2),
			nil); math.Abs(n.Correlations[required]-want) > 1e-12 || shares[required] != 1 || failed > 0 {
			t.Errorf("%s: the required edge has the correlation %g, want %g, and the stability %g",
				selection, n.Correlations[required], want, shares[required])
		}
	}
}
