package pipeline_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/internal/testcov"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/simulate"
	"github.com/thetacut/thetacut/table"
)

var diagonalOnly = pipeline.Options{Estimators: []string{"diagonal"}}

// inTriplicate is noise from 18 subjects. Samples three apart share a subject, and so a class.
func inTriplicate(seed uint64, noise float64) pipeline.Data {
	d := drawn(seed, 54, 300, 0, 0)
	subjects := drawn(seed+100, 54, 300, 0, 0).Table
	for g := range d.Table.Genes {
		for s, v := range d.Table.Gene(g) {
			d.Table.Gene(g)[s] = subjects.Gene(g)[subjectOf(s)] + noise*v
		}
	}
	return d
}

func subjectOf(sample int) int { return sample/9*9 + sample%3 }

func withColumn(d pipeline.Data, name string, cell func(s int) string) pipeline.Data {
	column := table.Column{Name: name}
	for s := range d.Table.Samples {
		column.Cells = append(column.Cells, cell(s))
	}
	d.Sheet.Columns = append(d.Sheet.Columns, column)
	return d
}

func TestReplicatesAreFoundByTheirValuesOrTheirColumn(t *testing.T) {
	subject := func(s int) string { return fmt.Sprint("x", subjectOf(s)) }
	for name, c := range map[string]struct {
		data    pipeline.Data
		columns []string
	}{
		"near copies":             {inTriplicate(1, 0.5), nil},
		"a column of any name":    {withColumn(inTriplicate(2, 2), "source", subject), []string{"source"}},
		"a column named for them": {withColumn(inTriplicate(3, 100), "Patient ID", subject), []string{"Patient ID"}},
	} {
		o := diagonalOnly
		o.Splits = 20
		e := evaluate(t, c.data, o)
		if r := e.Protocol.Replicates; r == nil || r.Groups != 18 || !slices.Equal(r.Columns, c.columns) {
			t.Fatalf("%s: the replicates are %+v", name, r)
		}
		for _, unit := range e.Units {
			for s := range e.Samples {
				if slices.Contains(unit.Split.Test, s) != slices.Contains(unit.Split.Test, subjectOf(s)) {
					t.Fatalf("%s: split %d parts sample %d from its replicate", name, unit.Number, s)
				}
			}
		}
	}
	o := diagonalOnly
	o.Splits = 20
	grouped := evaluate(t, inTriplicate(1, 0.5), o).Summarize().Estimators[0].MCC.Mean
	o.NoGroup = true
	if apart := evaluate(t, inTriplicate(1, 0.5), o).Summarize().Estimators[0].MCC.Mean; grouped > 0.4 || apart < 0.8 {
		t.Errorf("noise has an MCC of %.2f, and of %.2f with its replicates apart", grouped, apart)
	}
}

func TestAColumnThatOnlyDescribesPatientsMakesNoGroups(t *testing.T) {
	d := withColumn(drawn(1, 60, 100, 0, 0), "patient_age", func(s int) string { return fmt.Sprint(40 + s*7%20) })
	if r := fit(t, d, diagonalOnly).Protocol.Replicates; r != nil {
		t.Errorf("the replicates are %+v", r)
	}
}

func TestAFixedSplitDoesNotTestAReplicateOfItsTraining(t *testing.T) {
	d := withColumn(inTriplicate(1, 0.3), "side", func(s int) string {
		return map[bool]string{true: "train", false: "test"}[s < 39]
	})
	o := diagonalOnly
	o.SplitColumn = "side"
	if e := evaluate(t, d, o); e.Untested != 6 || !slices.Equal(e.Units[0].Split.Test,
		[]int{45, 46, 47, 48, 49, 50, 51, 52, 53}) {
		t.Errorf("%d are left out, and the test samples are %v", e.Untested, e.Units[0].Split.Test)
	}
}

// withFailure gives the genes a profile, which one sample lacks.
func withFailure(fail func(g int) float64) pipeline.Data {
	d := drawn(1, 45, 100, 10, 2)
	for g := range d.Table.Genes {
		for s := range d.Table.Samples {
			d.Table.Gene(g)[s] = 4 + float64(g*37%100)/12 + d.Table.Gene(g)[s]/2
		}
		d.Table.Gene(g)[7] = fail(g)
	}
	return d
}

func TestAFailedSampleIsNamedAndOnlyTested(t *testing.T) {
	for name, fail := range map[string]func(g int) float64{
		"background": func(g int) float64 { return 2 + math.Sin(float64(g))/9 },
		"scrambled":  func(g int) float64 { return 8 + 2*math.Sin(float64(g*g)) },
	} {
		d := withFailure(fail)
		n := fit(t, d, diagonalOnly)
		failed, wereUsed := n.Failed()
		if !slices.Equal(failed, []string{"s7"}) || wereUsed || n.Fitted.N != 44 || len(n.Checks) != 45 {
			t.Errorf("%s: %v failed, and %d samples were fitted", name, failed, n.Fitted.N)
		}
		o := diagonalOnly
		o.Splits = 20
		e := evaluate(t, d, o)
		other := evaluate(t, withFailure(func(g int) float64 { return fail(g) - 1 }), o)
		tested := 0
		for at, unit := range e.Units {
			if slices.Contains(unit.Split.Test, 7) {
				tested++
			} else if encode(t, unit) != encode(t, other.Units[at]) {
				t.Errorf("%s: the failed sample has shaped split %d", name, unit.Number)
			}
		}
		if tested == 0 || tested == len(e.Units) {
			t.Errorf("%s: it was tested %d times", name, tested)
		}
	}
}

func TestWhatGivesTheLabelAwayIsLeftOutOrRefused(t *testing.T) {
	isA := func(s int) float64 { return float64(max(0, 1-s%3)) }
	for name, value := range map[string]func(s int) float64{
		"a copy with errors":    func(s int) float64 { return math.Abs(isA(s) - float64(s/57)) },
		"one in steps of seven": func(s int) float64 { return float64(1000 + 7*s) },
		"a running number":      func(s int) float64 { return float64(1000 + s + s/7) },
		"one that was shuffled": func(s int) float64 { return 25*(1-isA(s)) + float64(s/3*(2-int(isA(s)))+s%3) },
	} {
		d := drawn(1, 60, 30, 0, 0)
		for s := range d.Table.Samples {
			d.Table.Gene(4)[s] = value(s)
		}
		if trained := train(t, d, diagonalOnly); !slices.Equal(trained.Model.Copies, []string{"g4"}) {
			t.Errorf("%s: left out %v", name, trained.Model.Copies)
		}
	}
	d := withColumn(drawn(1, 60, 30, 0, 0), "code", func(s int) string { return fmt.Sprint("c", s%3+s/59) })
	_, err := pipeline.Train(t.Context(), d, pipeline.Options{Covariates: []string{"code"}})
	if !errors.Is(err, pipeline.ErrData) || !strings.Contains(err.Error(), "recodes the label") {
		t.Errorf("a covariate that recodes the label gives %v", err)
	}
}

func TestConfoundersAreFoundUnderAnyName(t *testing.T) {
	d := drawn(1, 60, 40, 0, 0)
	rng := rand.New(rand.NewPCG(1, 1))
	for g := range d.Table.Genes {
		for s, v := range d.Table.Gene(g) {
			d.Table.Gene(g)[s] = math.Round(float64(100*(1+min(1, s%3))) * math.Exp(v/3))
		}
	}
	d = withColumn(d, "tech", func(s int) string { return fmt.Sprint("t", min(1, s%3+s/55)) })
	d = withColumn(d, "scan date", func(s int) string { return fmt.Sprintf("2020-0%d-%02d", 1+s%3, 1+s/3) })
	d = withColumn(d, "plate", func(int) string { return fmt.Sprint("p", rng.IntN(4)) })
	var names []string
	for _, c := range train(t, d, diagonalOnly).Network.Confounders {
		names = append(names, c.Name)
	}
	if slices.Sort(names); !slices.Equal(names, []string{"scan date", "sequencing depth", "tech"}) {
		t.Errorf("the confounders are %v", names)
	}
}

func TestSamplesThatTrainedAModelAreMarkedAndNotCounted(t *testing.T) {
	for _, genes := range []int{2, 50} {
		all := drawn(1, 90, genes, 2, 1)
		d := pipeline.Data{Table: all.Table.WithSamples(rand.New(rand.NewPCG(1, 1)).Perm(90)[:60]), Sheet: all.Sheet}
		model := train(t, d, diagonalOnly).Model
		for at, v := range all.Table.Values { // as if saved in single precision
			if genes > 2 {
				all.Table.Values[at] = float64(float32(v))
			}
		}
		predictions, verdict, err := pipeline.Predict(t.Context(), model, all, pipeline.PredictOptions{})
		if err != nil || verdict.InTraining != 60 || verdict.Labelled != 30 {
			t.Fatalf("%d genes: %+v, %v", genes, verdict, err)
		}
		for s, name := range predictions.Samples {
			if predictions.InTraining[s] != slices.Contains(d.Table.Samples, name) {
				t.Errorf("%d genes: %s is marked wrongly", genes, name)
			}
		}
		if strings.Contains(encode(t, model), `"s1`) {
			t.Error("the model holds a sample's name")
		}
	}
}

func TestTheChecksLeaveCleanTablesAlone(t *testing.T) {
	tables, acted := testcov.Count(200), 0
	for seed := range tables {
		rng := rand.New(rand.NewPCG(seed, 28))
		s := must(simulate.New(simulate.Options{Genes: 20 + rng.IntN(200), Samples: 12 + rng.IntN(100), Classes: 2,
			Informative: 10, Effect: 2 * rng.Float64(), Factors: rng.IntN(4), Seed: 1 + seed}))
		d := pipeline.Data{Table: s.Draw("S", s.ClassSizes), Sheet: &s.Sheet}
		for at, v := range d.Table.Values {
			if n := len(d.Table.Samples); seed%2 == 1 { // counts of every size, at depths that differ sevenfold
				d.Table.Values[at] = math.Floor(math.Exp(v/4+float64(at/n%9)-1+math.Sin(float64(at%n))) + rng.Float64())
			}
		}
		d = withColumn(d, "plate", func(int) string { return fmt.Sprint(rng.IntN(4)) })
		d = withColumn(d, "age", func(int) string { return fmt.Sprint(40 + rng.IntN(30)) })
		o := diagonalOnly
		o.Label = "class"
		n := fit(t, d, o)
		if failed, _ := n.Failed(); failed != nil || n.Protocol.Replicates != nil || len(n.Protocol.Copies) > 0 {
			t.Logf("seed %d: failed %v, replicates %+v, copies %v", seed, failed, n.Protocol.Replicates,
				n.Protocol.Copies)
			acted++
		}
	}
	if 100*acted > int(tables) {
		t.Errorf("the checks acted on %d of %d clean tables", acted, tables)
	}
}

func TestNoiseInReplicatesHasNoModules(t *testing.T) {
	if n := fit(t, inTriplicate(4, 0.3), diagonalOnly); slices.Max(n.Modules) > 0 {
		t.Errorf("there are %d modules", slices.Max(n.Modules))
	}
}

func TestAFewSubjectsInEachClassAreFound(t *testing.T) {
	d := drawn(1, 30, 500, 0, 0)
	for g := range d.Table.Genes {
		subjects := slices.Clone(d.Table.Gene(g)[:6])
		for s, v := range drawn(uint64(2+g), 30, 1, 0, 0).Table.Values {
			d.Table.Gene(g)[s] = subjects[s%6] + v/2
		}
	}
	if r := train(t, d, diagonalOnly).Network.Protocol.Replicates; r == nil || r.Groups != 6 {
		t.Errorf("the replicates are %+v", r)
	}
}

func TestTwoNearlyEmptyLibrariesAmongFewHaveFailed(t *testing.T) {
	d := drawn(1, 16, 200, 0, 0)
	for g := range d.Table.Genes {
		for s, v := range d.Table.Gene(g) {
			depth := map[bool]float64{true: 0.005, false: 1}[s < 2]
			d.Table.Gene(g)[s] = math.Round(depth * math.Exp(4+float64(g%6)+v/4))
		}
	}
	n := fit(t, d, diagonalOnly)
	if failed, _ := n.Failed(); !slices.Equal(failed, []string{"s0", "s1"}) || n.Protocol.Replicates != nil {
		t.Errorf("%v failed, and the replicates are %+v", failed, n.Protocol.Replicates)
	}
}

// The weak pairs lie about at the limit that would be needed if there were no clear ones.
func TestWeakReplicatesAreFoundBesideClearOnes(t *testing.T) {
	const samples, clearSamples = 60, 30
	d := drawn(1, samples, 1000, 0, 0)
	for g := range d.Table.Genes {
		values := d.Table.Gene(g)
		for s := 0; s < samples; s += 2 {
			r := map[bool]float64{true: 0.8, false: 0.2}[s < clearSamples]
			values[s+1] = r*values[s] + math.Sqrt(1-r*r)*values[s+1]
		}
	}
	checks := fit(t, d, diagonalOnly).Checks
	for s := 0; s < samples; s += 2 {
		if checks[s].Group != checks[s+1].Group || s > 0 && checks[s].Group == checks[s-1].Group {
			t.Errorf("sample %d is in the group %s, and its replicate in %s", s, checks[s].Group, checks[s+1].Group)
		}
	}
}
