package report

import (
	"slices"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/table"
)

// meaningfulNetwork has two modules and no edge.
func meaningfulNetwork() *pipeline.Network {
	n := randomNetwork(6, 0)
	n.Units = nil
	n.Samples, n.Modules, n.Protocol.GeneSets = []string{"a", "b", "c", "d"}, []int{1, 1, 1, 2, 2, 0}, 3
	n.Meaning = pipeline.Meaning{
		Memberships:  []pipeline.Number{0.5, 0.9, 0.7, 0.6, 0.6, table.Undefined()},
		ModuleScores: [][]float64{{-1, -1, 1, 1}, {-1, 0, 0, 1}},
		ModuleTraits: []pipeline.ModuleTrait{
			{Module: 1, Column: "<b>x", Highest: "a&b", RSquared: 0.9, PValue: 0.001, QValue: 0.004},
			{Module: 1, Column: "age", Highest: "high", RSquared: 0.1, PValue: 0.4, QValue: 0.5},
			{Module: 2, Column: "<b>x", Highest: "mock", PValue: table.Undefined(), QValue: table.Undefined()},
			{Module: 2, Column: "age", Highest: "low", RSquared: 0.8, PValue: 0.01, QValue: 0.02}},
		TraitColumns: []table.Column{{Name: "<b>x", Cells: []string{"mock", "mock", "a&b", "a&b"}},
			{Name: "age", Cells: []string{"70.5", "51.5", "43.5", "20.5"}}},
		Enrichments: []pipeline.Enrichment{{Module: 2, Set: "<b>x set", SetSize: 5, PValue: 1e-4, QValue: 0.001}},
		Contrast: &pipeline.Contrast{Column: "<b>x", Levels: [2]string{"mock", "a&b"}, Sizes: [2]int{2, 2}, Count: 1,
			Differences: []pipeline.PairDifference{{I: 0, J: 5, Correlations: [2]float64{0.8, -0.3}, QValue: 0.01}}}}
	return n
}

func TestAFitOpensWithWhatItsModulesMean(t *testing.T) {
	n := meaningfulNetwork()
	findings := []string{"2 modules hold 5 of the 6 genes.",
		"Module 2, of 2 genes, is enriched for <b>x set (q = 0.001) and is highest at low age (q = 0.02).",
		"Module 1, of 3 genes, is highest at <b>x = a&b (q = 0.004).",
		"1 pair of genes differs in correlation between <b>x = mock (2 samples) and a&b (2 samples)"}
	wantPhrases(t, NetworkText(Run{}, n), strings.Join(findings, "\n"))
	text, names := pageOf(t, must(Network(Run{}, n, nil))(t))
	header, rest, _ := strings.Cut(text, "</header>")
	wantPhrases(t, header, findings...)
	wantPhrases(t, rest, `"genes":[1,2,0]`, "not tested", "<td>+0.80</td><td>−0.30</td>", "1 gene without a module")
	if want := []string{"report.html", "plots/network.svg", "plots/module_traits.svg", "plots/contrast.svg",
		"plots/module_2.svg", "plots/module_1.svg"}; !slices.Equal(names, want) {
		t.Errorf("the files are %q", names)
	}
}

func TestAFitSaysWhenItFoundNothing(t *testing.T) {
	n := randomNetwork(1000, 900)
	n.Samples, n.Modules = []string{"a", "b"}, make([]int, 1000)
	if text := NetworkText(Run{Interrupted: true}, n); strings.Contains(text, "chance") {
		t.Errorf("a run that sought no modules says %q", text)
	}
	n.Memberships = slices.Repeat([]pipeline.Number{table.Undefined()}, 1000)
	n.Contrast = &pipeline.Contrast{Column: "er", Levels: [2]string{"no", "yes"}}
	text, _ := pageOf(t, must(Network(Run{}, n, nil))(t))
	wantPhrases(t, text, "No module among the 1,000 genes beats chance.", "No pair of genes was found to differ",
		"The search finds the genes that are not drawn.")
}
