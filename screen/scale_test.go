package screen_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// draw gives a value from its gene's level and its own noise, both standard normal.
type draw func(r *rand.Rand, level, noise float64) float64

// drawn has genes that share a factor.
func drawn(seed uint64, genes, samples int, value draw) *table.Table {
	r := rand.New(rand.NewPCG(seed, 1))
	t := &table.Table{}
	var factor []float64
	for s := range samples {
		t.Samples = append(t.Samples, fmt.Sprint("s", s))
		factor = append(factor, r.NormFloat64())
	}
	for g := range genes {
		t.Genes = append(t.Genes, fmt.Sprint("g", g))
		level := r.NormFloat64()
		for s := range samples {
			t.Values = append(t.Values, value(r, level, 0.5*factor[s]+0.87*r.NormFloat64()))
		}
	}
	return t
}

func counts(r *rand.Rand, level, noise float64) float64 {
	return distuv.Poisson{Lambda: math.Exp(3.5 + 2.2*level + 0.4*noise), Src: r}.Rand()
}

func intensities(_ *rand.Rand, level, noise float64) float64 {
	return math.Exp(6 + 1.3*level + 0.5*noise)
}
func logarithms(_ *rand.Rand, level, noise float64) float64 { return 9 + 1.5*level + 0.7*noise }

func perMillion(r *rand.Rand, level, noise float64) float64 { return counts(r, level, noise) / 7.3 }

var cleanTables = map[string]struct {
	value draw
	want  screen.Transform
}{
	"counts": {counts, screen.TMM},
	"estimated counts": {func(r *rand.Rand, level, noise float64) float64 {
		return counts(r, level, noise) * (1 + float64(r.IntN(2))*r.Float64()/10)
	}, screen.TMM},
	"FPKM":        {perMillion, screen.Log2},
	"intensities": {intensities, screen.Log2},
	"floored": {func(r *rand.Rand, level, noise float64) float64 {
		return max(100, intensities(r, level, noise))
	}, screen.Log2},
	"less a background": {func(r *rand.Rand, level, noise float64) float64 {
		return intensities(r, level, noise) + 100*r.NormFloat64()
	}, screen.Rank},
	"logarithms": {logarithms, screen.None},
	"logged counts": {func(r *rand.Rand, level, noise float64) float64 {
		return math.Log2(1 + 300*counts(r, level, noise))
	}, screen.None},
	"betas": {func(_ *rand.Rand, level, noise float64) float64 {
		return math.Round(100/(1+math.Exp(3*level+noise))) / 100
	}, screen.None},
	"genotypes": {func(r *rand.Rand, level, _ float64) float64 {
		return distuv.Binomial{N: 2, P: distuv.UnitNormal.CDF(level), Src: r}.Rand()
	}, screen.None},
	"small counts": {func(r *rand.Rand, _, _ float64) float64 {
		return distuv.Poisson{Lambda: 2, Src: r}.Rand()
	}, screen.None},
	"Gaussian": {func(_ *rand.Rand, level, noise float64) float64 { return 500 + 80*level + 50*noise },
		screen.None},
	"unequal units": {func(_ *rand.Rand, level, noise float64) float64 { return math.Exp(3*level) * noise },
		screen.None},
}

func TestCleanTablesGetTheirTransformAndHaveNoCodes(t *testing.T) {
	const trials = 100
	for name, c := range cleanTables {
		wrong, alarms := 0, 0
		for seed := range uint64(trials) {
			values := drawn(seed, 150, 12+int(seed%4)*12, c.value)
			if got, _ := screen.ScaleOf(values).Transform(len(values.Genes)); got != c.want {
				wrong++
			}
			if screen.MissingCodes(values) != nil || screen.MissingCodes(drawn(seed, 12, 40, c.value)) != nil {
				alarms++
			}
		}
		if wrong+alarms > 0 {
			t.Errorf("%s: of %d tables, %d get another transform and %d have codes", name, trials, wrong, alarms)
		}
	}
}

func TestCodesForMissingValuesAreFound(t *testing.T) {
	for _, c := range []struct {
		kind  string
		codes []float64
	}{
		{"intensities", []float64{0}}, {"logarithms", []float64{0}}, {"logarithms", []float64{-999, 0, 9999}},
		{"counts", []float64{-999}}, {"genotypes", []float64{-9}}, {"betas", []float64{-1}},
		{"Gaussian", []float64{-99.9}},
	} {
		values := drawn(1, 40, 41, cleanTables[c.kind].value)
		for at := 0; at < len(values.Values); at += 20 {
			values.Values[at] = c.codes[at/20%len(c.codes)]
		}
		if got := screen.MissingCodes(values); !slices.Equal(got, c.codes) {
			t.Errorf("%s with the codes %v: found %v", c.kind, c.codes, got)
		}
	}
}

func TestGenesThatAreSwitchedOffKeepTheirZeros(t *testing.T) {
	values := drawn(1, 40, 30, intensities)
	for g := range 5 {
		clear(values.Gene(g)[:15])
	}
	if got := screen.MissingCodes(values); got != nil {
		t.Errorf("found the codes %v", got)
	}
}

func TestAnotherScaleIsNoticed(t *testing.T) {
	for _, c := range []struct {
		training, other string
		differ          bool
	}{
		{"counts", "logged counts", true}, {"counts", "FPKM", true}, {"FPKM", "counts", true},
		{"logarithms", "intensities", true}, {"intensities", "logarithms", true},
		{"counts", "estimated counts", false}, {"intensities", "floored", false}, {"betas", "logarithms", false},
	} {
		training := screen.ScaleOf(drawn(1, 300, 30, cleanTables[c.training].value))
		for _, samples := range []int{1, 20} {
			got := training.Mismatch(screen.ScaleOf(drawn(2, 300, samples, cleanTables[c.other].value)))
			if (got != "") != c.differ {
				t.Errorf("%d samples of %s after %s: %q", samples, c.other, c.training, got)
			}
		}
	}
}

func TestGenesSeenInASampleOrTwoAreDropped(t *testing.T) {
	values := drawn(1, 5, 20, intensities)
	for seen := range 4 {
		clear(values.Gene(seen)[seen:])
	}
	_, dropped, err := screen.Learn(screen.Data{Table: values}, upTo(20), screen.Options{})
	if err != nil || !slices.Equal(dropped.Rare, []int{1, 2}) || !slices.Equal(dropped.Constant, []int{0}) {
		t.Errorf("dropped %+v, with the error %v", dropped, err)
	}
}
