package screen_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

func numbered(count int) (indices []int, names []string) {
	for at := range count {
		indices, names = append(indices, at), append(names, fmt.Sprint(at))
	}
	return indices, names
}

// Learn skips most p-values. It must choose what computing them all would.
func TestScreeningKeepsTheSmallestPValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		test, keep := rapid.SampledFrom([]screen.Test{screen.Welch, screen.Student}).Draw(t, "test"),
			rapid.IntRange(1, 60).Draw(t, "keep")
		var classes []int
		for class, size := range rapid.SliceOfN(rapid.IntRange(2, 25), 2, 5).Draw(t, "sizes") {
			classes = append(classes, slices.Repeat([]int{class}, size)...)
		}
		samples, sampleNames := numbered(len(classes))
		order, geneNames := numbered(80)
		data, pValues := &table.Table{Samples: sampleNames, Genes: geneNames}, make([]float64, 80)
		for g := range pValues {
			groups, spread := make([][]float64, slices.Max(classes)+1), 5*rng.Float64()
			for _, class := range classes {
				v := 1e4 + rng.NormFloat64()*(0.2+spread*float64(class%2)) + float64(class*(g%3))
				data.Values, groups[class] = append(data.Values, v), append(groups[class], v)
			}
			_, pValues[g] = test.Compare(groups...)
		}
		recipe, _, err := screen.Learn(screen.Data{Table: data, Classes: classes}, samples,
			screen.Options{Genes: keep, Test: test})
		if err != nil {
			t.Fatal(err)
		}
		slices.SortFunc(order, func(a, b int) int { return cmp.Compare(pValues[a], pValues[b]) })
		for _, g := range recipe.Genes {
			if !slices.Contains(order[:keep], g.Column) || len(recipe.Genes) != keep {
				t.Fatalf("kept %d genes, among them %d with p = %g; the cut is at %g",
					len(recipe.Genes), g.Column, pValues[g.Column], pValues[order[keep-1]])
			}
		}
	})
}

func TestPreparationInClosedForm(t *testing.T) {
	samples, names := numbered(6)
	batch := screen.NewCovariate("batch", []string{"1", "1", "1", "2", "2", "2"})
	for name, c := range map[string]struct {
		values, want []float64
		covariates   []screen.Covariate
		options      screen.Options
	}{
		"imputed": {[]float64{1, math.NaN(), 3, 5, 7, 4}, []float64{-3, 0, -1, 1, 3, 0}, nil,
			screen.Options{NoScale: true}},
		"adjusted": {[]float64{1, 2, 3, 12, 14, 16}, []float64{-1, 0, 1, -2, 0, 2}, []screen.Covariate{batch},
			screen.Options{NoScale: true}},
		"scaled": {[]float64{3, 3, 3, 7, 7, 7}, []float64{-1, -1, -1, 1, 1, 1}, nil, screen.Options{}},
		"ranked": {[]float64{1, 1, 1, 9, 9, 9}, []float64{-0.565949, -0.565949, -0.565949, 0.565949, 0.565949,
			0.565949}, nil, screen.Options{Rank: true, NoScale: true}},
	} {
		d := screen.Data{Table: &table.Table{Samples: names, Genes: []string{"g"}, Values: c.values},
			Covariates: c.covariates}
		recipe, _, err := screen.Learn(d, samples, c.options)
		if err != nil {
			t.Fatal(err)
		}
		x := recipe.Clean(d.Table, d.Covariates, samples)
		recipe.Standardize(x)
		if !floats.EqualApprox(x.RawRowView(0), c.want, 1e-6) {
			t.Errorf("%s: got %v, want %v", name, x.RawRowView(0), c.want)
		}
	}
	cpm, err := screen.LogCPM.Apply(&table.Table{Samples: []string{"s"}, Genes: []string{"a", "b"},
		Values: []float64{3, 999_997}})
	if err != nil || math.Abs(cpm.Values[0]-2) > 1e-12 {
		t.Errorf("log-cpm gives %v and %v, want 2 first", cpm, err)
	}
}

func TestComparisonsInClosedForm(t *testing.T) {
	// Both classes have the variance 1 in each gene but the constant last, so t is the difference over √(2/3).
	samples, names := numbered(6)
	data := &table.Table{Samples: names, Genes: []string{"far", "near", "nearer", "flat"},
		Values: []float64{1, 2, 3, 6, 7, 8, 3, 4, 5, 1, 2, 3, 1, 2, 3, 2.9, 3.9, 4.9, 1, 1, 1, 1, 1, 1}}
	got, err := screen.CompareAll(screen.Data{Table: data, Classes: []int{0, 0, 0, 1, 1, 1}}, samples,
		screen.Options{Test: screen.Welch}, 1)
	if err != nil {
		t.Fatal(err)
	}
	pValue := func(difference float64) float64 {
		return 2 * distuv.StudentsT{Sigma: 1, Nu: 4}.CDF(-math.Abs(difference)/math.Sqrt(2.0/3))
	}
	// The second gene's own adjusted p-value is above the third's, so it takes that.
	for g, want := range []struct{ difference, fdr float64 }{{5, 3 * pValue(5)}, {-2, pValue(1.9)},
		{1.9, pValue(1.9)}} {
		c := got[g]
		if !floats.EqualApprox([]float64{c.Difference, c.Statistic, c.PValue, c.FDR},
			[]float64{want.difference, want.difference / math.Sqrt(2.0/3), pValue(want.difference), want.fdr}, 1e-10) {
			t.Errorf("gene %d has %+v, want %+v", g, c, want)
		}
	}
	if !math.IsNaN(got[3].PValue) {
		t.Errorf("a constant gene has %+v", got[3])
	}
}
