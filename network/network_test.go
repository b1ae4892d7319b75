package network

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// planted draws genes whose first ones form modules of the given sizes, as normal scores.
func planted(seed uint64, genes, samples int, sizes ...int) (*mat.Dense, []int) {
	rng := rand.New(rand.NewPCG(seed, 29))
	truth := make([]int, 0, genes)
	for at, size := range sizes {
		truth = append(truth, slices.Repeat([]int{at + 1}, size)...)
	}
	truth = truth[:genes]
	x := mat.NewDense(genes, samples, nil)
	for s := range samples {
		factors := append([]float64{0}, lists.Map(sizes, func(int) float64 { return rng.NormFloat64() })...)
		for g, module := range truth {
			x.Set(g, s, 1.3*factors[module]+rng.NormFloat64())
		}
	}
	screen.NormalScores(x, 1)
	return x, truth
}

func TestPlantedModulesAreFoundOnAnyThreads(t *testing.T) {
	for _, shape := range [][2]int{{300, 60}, {2500, 80}, {150, 400}} {
		x, truth := planted(1, shape[0], shape[1], 70, 30, 12, 7)
		found, memberships, err := Modules(t.Context(), x, nil, shape[1]-1, 2)
		wrong := 0
		for g, module := range truth {
			if found[g] != module {
				wrong++
			}
		}
		if alone, _, _ := Modules(t.Context(), x, nil, shape[1]-1, 1); err != nil || wrong > 4 ||
			!slices.Equal(found, alone) {
			t.Fatalf("%v: %d genes are in the wrong module: %v", shape, wrong, err)
		}
		others := make([]float64, shape[1])
		for _, g := range Members(found)[0][1:] {
			floats.Add(others, x.RawRowView(g))
		}
		want := stat.Correlation(x.RawRowView(Members(found)[0][0]), others, nil)
		if got := memberships[Members(found)[0][0]]; math.Abs(got-want) > 1e-12 ||
			!math.IsNaN(memberships[shape[0]-1]) {
			t.Errorf("%v: a membership is %g, want %g", shape, got, want)
		}
	}
}

func TestNoiseHasNoModules(t *testing.T) {
	for seed := range uint64(24) {
		genes, samples := 5+int(seed)*25, 6+int(seed*37%90)
		x, _ := planted(seed, genes, samples)
		if found, _, err := Modules(t.Context(), x, nil, samples-1, 1); err != nil || slices.Max(found) > 0 {
			t.Errorf("%d genes in %d samples have %d modules: %v", genes, samples, slices.Max(found), err)
		}
	}
}

func TestAColumnIsTestedWithEachReplicateOnce(t *testing.T) {
	// The means of the six patients are 1, 2, 3 and 5, 7, 9, for which t is 5/√(5/3) on 4 degrees of freedom.
	scores := []float64{0, 2, 2, 2, 2, 4, 5, 5, 6, 8, 9, 9}
	column := table.Column{Name: "arm", Cells: append(slices.Repeat([]string{"a"}, 6),
		slices.Repeat([]string{"b"}, 6)...)}
	groups := lists.Map(lists.UpTo(12), func(s int) string { return fmt.Sprint(s / 2) })
	for usedUp, freedom := range []float64{4, 3} {
		got := ModuleTraits([][]float64{scores}, []Trait{NewTrait(column, groups, usedUp)},
			func(string) bool { return false })[0]
		want := 2 * distuv.StudentsT{Sigma: 1, Nu: freedom}.Survival(5/math.Sqrt(5.0/3*4/freedom))
		if math.Abs(float64(got.PValue)-want) > 1e-12 || got.Highest != "b" {
			t.Errorf("the test gives %+v, want the p-value %g", got, want)
		}
	}
	circular := ModuleTraits([][]float64{scores}, []Trait{NewTrait(column, nil, 0)}, func(string) bool { return true })
	if circular[0].PValue.Defined() || circular[0].QValue.Defined() {
		t.Errorf("a column that chose the genes gets %+v", circular[0])
	}
}

func TestEnrichmentCountsEachSymbolOnce(t *testing.T) {
	// The first module has the symbols 0 to 4, with three probes of the first. The background has 20.
	moduleOf, symbols := make([]int, 22), make([][]string, 22)
	for g := range symbols {
		moduleOf[g], symbols[g] = max(0, 1-g/7), []string{fmt.Sprint(max(0, g-2))}
	}
	found, tested := Enrich(moduleOf, symbols, []GeneSet{{"hit", []string{"0", "1", "2", "3", "3", "9", "absent"}},
		{"small", []string{"0", "1", "2"}}, {"miss", []string{"10", "11", "12", "13", "14"}}})
	want := (5.0*15 + 1) / 15504
	if tested != 2 || len(found) != 1 || len(found[0].Genes) != 4 || math.Abs(found[0].PValue-want) > 1e-12 ||
		math.Abs(found[0].QValue-2*want) > 1e-12 {
		t.Errorf("%d sets give %+v, want the p-value %g", tested, found, want)
	}
}

func TestShuffledGenesAreSeldomEnriched(t *testing.T) {
	const genes, runs = 600, 200
	rng := rand.New(rand.NewPCG(1, 1))
	names := func(numbers []int) []string { return lists.Map(numbers, func(g int) string { return fmt.Sprint(g) }) }
	var sets []GeneSet
	for at := range 40 {
		sets = append(sets, GeneSet{fmt.Sprint(at), names(rng.Perm(genes)[:5+2*at])})
	}
	moduleOf := lists.Map(lists.UpTo(genes), func(g int) int { return g / 20 % 15 })
	withAny := 0
	for range runs {
		found, _ := Enrich(moduleOf, slices.Collect(slices.Chunk(names(rng.Perm(genes)), 1)), sets)
		if slices.ContainsFunc(found, func(e Enrichment) bool { return e.QValue <= 0.05 }) {
			withAny++
		}
	}
	if withAny > runs/20 {
		t.Errorf("%d of %d runs have an enriched set", withAny, runs)
	}
}

func TestAContrastFindsTheModuleThatOneLevelLacks(t *testing.T) {
	const size = 50
	levels := append(make([]int, size), slices.Repeat([]int{1}, size)...)
	shuffle := func(permutation int) []int {
		return lists.Pick(levels, rand.New(rand.NewPCG(1, uint64(permutation))).Perm(2*size))
	}
	contrast := func(seed uint64, genes int, second ...int) []Difference {
		a, _ := planted(seed, genes, size, 20, 20)
		b, _ := planted(seed+100, genes, size, second...)
		var both mat.Dense
		both.Augment(a, b)
		found, count, err := Contrast(t.Context(), &both, levels, shuffle, 2)
		if err != nil || count != len(found) {
			t.Fatal(count, err)
		}
		for _, d := range found {
			if want := stat.Correlation(b.RawRowView(d.I), b.RawRowView(d.J),
				nil); math.Abs(d.Correlations[1]-want) > 1e-12 {
				t.Fatalf("%+v should have the correlation %g", d, want)
			}
		}
		return found
	}
	found := contrast(1, 100, 20)
	wrong := len(slices.DeleteFunc(slices.Clone(found), func(d Difference) bool { return d.I >= 20 && d.J < 40 }))
	if len(found)-wrong < 80 || 5*wrong > len(found) {
		t.Errorf("%d pairs differ, and %d of them wrongly", len(found), wrong)
	}
	withAny := 0
	for seed := range uint64(30) {
		withAny += min(1, len(contrast(seed, 60, 20, 20)))
	}
	if withAny > 5 {
		t.Errorf("%d of 30 tables without a difference have one", withAny)
	}
}
