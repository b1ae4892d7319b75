package screen_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/store"
	"github.com/thetacut/thetacut/table"
)

// patternedCounts has zeros, ties, libraries of unequal size, and one sample that a few genes dominate.
func patternedCounts() *table.Table {
	t := &table.Table{Samples: []string{"a", "b", "c", "d", "e", "f"}}
	for g := range 200 {
		t.Genes = append(t.Genes, fmt.Sprint("g", g))
		for s := range t.Samples {
			count := ((g*37+s*s*101+g*g*(s+1))%53 + 1) * (1 + g%7*(s%3)) * (1 + s)
			switch {
			case (g*7+s*3)%11 == 0:
				count = 0
			case g < 20 && s == 2:
				count *= 30
			}
			t.Values = append(t.Values, float64(count))
		}
	}
	return t
}

func upTo(n int) (all []int) {
	for i := range n {
		all = append(all, i)
	}
	return all
}

// The wanted values are those of cpm(calcNormFactors(DGEList(counts)), log = TRUE) in edgeR 3.40.2.
func TestTMMAgreesWithEdgeR(t *testing.T) {
	counts := patternedCounts()
	reference, sizes := screen.NewLibraries(counts).Learn(upTo(6))
	want := []float64{4.4514550941, 10.8414954101, 14.5927800434, 10.3943512599, 10.3100865421, 9.88534319864,
		12.2968740541, 11.3508987097, 15.4820089900, 12.8489222802, 10.5513089814, 4.45145509410}
	if got := reference.Apply(counts, sizes, []int{0, 1}).Values; !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

func TestTMMAgreesWithEdgeROnRealCounts(t *testing.T) {
	const path = "../../shared/data/blanco-melo-rnaseq/counts.csv.gz"
	if _, err := os.Stat(path); err != nil {
		t.Skip("the shared data set blanco-melo-rnaseq is not here")
	}
	loaded, err := store.ReadTable(path, table.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	counts := loaded.Table
	_, sizes := screen.NewLibraries(counts).Learn(upTo(len(counts.Samples)))
	for s, want := range map[int]float64{0: 0.853762643, 29: 1.178212052, 60: 1.072491140} {
		total := 0.0
		for g := range counts.Genes {
			total += counts.Gene(g)[s]
		}
		if got := sizes[s] / total; math.Abs(got-want) > 1e-6 {
			t.Errorf("sample %d has the factor %.9f, and in edgeR %.9f", s, got, want)
		}
	}
}

func TestTMMLearnsNothingFromOtherSamples(t *testing.T) {
	counts, changed := patternedCounts(), patternedCounts()
	for g := range changed.Genes {
		changed.Gene(g)[5] = float64(1 + g*g)
	}
	reference, sizes := screen.NewLibraries(counts).Learn(upTo(5))
	other, otherSizes := screen.NewLibraries(changed).Learn(upTo(5))
	if fmt.Sprint(reference) != fmt.Sprint(other) || !slices.Equal(sizes[:5], otherSizes[:5]) {
		t.Error("a held-out sample changes the reference")
	}
	alone := &table.Table{Samples: []string{"f"}, Genes: counts.Genes}
	for g := range counts.Genes {
		alone.Values = append(alone.Values, counts.Gene(g)[5])
	}
	place := func(gene string) (int, bool) { return slices.Index(alone.Genes, gene), true }
	if got, err := reference.Sizes(alone, place); err != nil || math.Abs(got[0]/sizes[5]-1) > 1e-12 {
		t.Errorf("by itself a sample has the size %g, and beside the others %g", got, sizes[5])
	}
}
