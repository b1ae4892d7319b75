package screen_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

func compareAll(t *testing.T, d screen.Data, class int) []screen.Comparison {
	samples, _ := numbered(len(d.Classes))
	comparisons, err := screen.CompareAll(d, samples, screen.Options{}, class)
	if err != nil {
		t.Fatal(err)
	}
	return comparisons
}

func noise(genes, samples int) *table.Table {
	rng := rand.New(rand.NewPCG(uint64(genes), uint64(samples)))
	_, sampleNames := numbered(samples)
	_, geneNames := numbered(genes)
	data := &table.Table{Samples: sampleNames, Genes: geneNames}
	for range genes * samples {
		data.Values = append(data.Values, 7+rng.NormFloat64())
	}
	return data
}

func TestAdjustingForThePatientIsThePairedTest(t *testing.T) {
	const pairs = 12
	d := screen.Data{Table: noise(2000, 2*pairs), Covariates: []screen.Covariate{{Name: "patient"}}}
	for s := range 2 * pairs {
		d.Classes = append(d.Classes, s%2)
		d.Covariates[0].Levels = append(d.Covariates[0].Levels, fmt.Sprint("p", s/2))
	}
	significant := 0
	for g, c := range compareAll(t, d, 1) {
		var differences []float64
		for pair := range slices.Chunk(d.Table.Gene(g), 2) {
			differences = append(differences, pair[1]-pair[0])
		}
		mean, sd := stat.MeanStdDev(differences, nil)
		statistic := mean / sd * math.Sqrt(pairs)
		pValue := 2 * distuv.StudentsT{Sigma: 1, Nu: pairs - 1}.CDF(-math.Abs(statistic))
		if !floats.EqualApprox([]float64{c.Difference, c.Statistic, c.PValue}, []float64{mean, statistic, pValue},
			1e-9) {
			t.Fatalf("gene %d has %+v, want t = %g and p = %g", g, c, statistic, pValue)
		}
		if c.PValue < 0.05 {
			significant++
		}
	}
	if significant < 70 || significant > 130 {
		t.Errorf("%d of 2000 genes of noise have p < 0.05", significant)
	}
}

func TestAnUnbalancedAdjustmentIsTheRegressionsTest(t *testing.T) {
	const n = 30
	d := screen.Data{Table: noise(5, n), Covariates: []screen.Covariate{{Name: "age"}, {Name: "batch"}}}
	design := mat.NewDense(n, 5, nil)
	indicator := map[bool]float64{true: 1}
	for s := range n {
		class, age, late := s%3, float64(s*s%17+5*(s%3)), s > 20 || s%6 == 0
		d.Classes = append(d.Classes, class)
		d.Covariates[0].Numbers = append(d.Covariates[0].Numbers, age)
		d.Covariates[1].Levels = append(d.Covariates[1].Levels, fmt.Sprint(late))
		design.SetRow(s, []float64{1, age, indicator[late], indicator[class == 1], indicator[class == 2]})
	}
	for g, c := range compareAll(t, d, 1) {
		y := mat.NewVecDense(n, d.Table.Gene(g))
		regress := func(terms int) (squares, lastCoefficient float64) {
			var coefficients, residuals mat.VecDense
			if err := coefficients.SolveVec(design.Slice(0, n, 0, terms), y); err != nil {
				t.Fatal(err)
			}
			residuals.MulVec(design.Slice(0, n, 0, terms), &coefficients)
			residuals.SubVec(y, &residuals)
			return mat.Dot(&residuals, &residuals), coefficients.AtVec(terms - 1)
		}
		without, _ := regress(3)
		_, difference := regress(4)
		with, _ := regress(5)
		f := (without - with) / 2 / (with / (n - 5))
		want := []float64{difference, f, distuv.F{D1: 2, D2: n - 5}.Survival(f)}
		if !floats.EqualApprox([]float64{c.Difference, c.Statistic, c.PValue}, want, 1e-9) {
			t.Errorf("gene %d has %+v, want %v", g, c, want)
		}
	}
}

func TestClassesThatTheBatchDeterminesShowNothing(t *testing.T) {
	batch := screen.Covariate{Name: "batch", Levels: strings.Split("aaabbbccc", "")}
	d := screen.Data{Table: noise(3, 9), Covariates: []screen.Covariate{batch},
		Classes: []int{0, 0, 0, 0, 0, 0, 1, 1, 1}}
	for _, c := range compareAll(t, d, 1) {
		if c.PValue != 1 || c.Difference != 0 {
			t.Errorf("a gene has %+v", c)
		}
	}
}
