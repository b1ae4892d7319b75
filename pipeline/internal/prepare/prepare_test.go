package prepare

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/pipeline/internal/sampling"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// noise has 30 samples in batches of three.
func noise(t *testing.T, genes int, settings cohort.Settings) *cohort.Assembly {
	rng := rand.New(rand.NewPCG(1, 1))
	name := func(at int) string { return fmt.Sprint("n", at) }
	values := &table.Table{Samples: lists.Map(lists.UpTo(30), name), Genes: lists.Map(lists.UpTo(genes), name)}
	for range 30 * genes {
		values.Values = append(values.Values, 100+math.Round(10*rng.NormFloat64()))
	}
	batch := table.Column{Name: "batch", Cells: lists.Map(lists.UpTo(30), func(s int) string { return name(s / 3) })}
	d := cohort.Data{Table: values, Sheet: &table.Sheet{IDs: values.Samples, Columns: []table.Column{batch}}}
	a, err := cohort.Assemble(d, settings, notes.NewLogger(nil))
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func mustPrepare(t *testing.T, p *Preparer, samples []int) *Set {
	set, err := p.Prepare(samples, 1)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func TestASetLearnsOnlyFromItsSamples(t *testing.T) {
	for _, transform := range []screen.Transform{screen.None, screen.TMM} {
		var sets []*Set
		for _, lastValue := range []float64{100, 5000} {
			a := noise(t, 50, cohort.Settings{Transform: transform})
			a.Values.Table.Gene(7)[29] = lastValue
			sets = append(sets, mustPrepare(t, New(a, screen.Options{Genes: 10}), lists.UpTo(29)))
		}
		if !reflect.DeepEqual(sets[0].Recipe, sets[1].Recipe) || len(sets[0].Columns) != 10 {
			t.Errorf("under %s, a held-out sample changes the recipe", transform)
		}
	}
}

func TestAnAdjustedFoldDividesTheDegreesOfFreedom(t *testing.T) {
	p := New(noise(t, 400, cohort.Settings{Adjust: []string{"batch"}}), screen.Options{})
	set := mustPrepare(t, p, lists.UpTo(30))
	var part sampling.Partition
	for s := range 30 {
		if s%3 == 0 && s < 24 {
			part.Test = append(part.Test, s)
		} else {
			part.Train = append(part.Train, s)
		}
	}
	fold, err := p.Fold(set, part, 1)
	if err != nil {
		t.Fatal(err)
	}
	if got := []int{set.Covariance.DegreesOfFreedom(), fold.Train.DegreesOfFreedom(),
		fold.Test.DegreesOfFreedom()}; !slices.Equal(got, []int{20, 12, 8}) {
		t.Errorf("the degrees of freedom are %v", got)
	}
	for _, side := range []*precision.Covariance{fold.Train, fold.Test} {
		if mean := stat.Mean(side.Variances(), nil); math.Abs(mean-1) > 0.06 {
			t.Errorf("a side has the mean variance %.3f", mean)
		}
	}
}
