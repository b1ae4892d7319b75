package pipeline_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/simulate"
)

// disturbances make the samples of independent genes dependent, or not Gaussian. Each changes one gene's values.
var disturbances = map[string]func(values []float64, rng *rand.Rand){
	"triplicates": func(values []float64, _ *rand.Rand) {
		for s, v := range slices.Backward(values) {
			values[s] = values[s/3*3] + 0.3*v*float64(min(1, s%3))
		}
	},
	"log-normal values": func(values []float64, _ *rand.Rand) {
		for s, v := range values {
			values[s] = math.Exp(1.5 * v)
		}
	},
	"mostly zeros": func(values []float64, rng *rand.Rand) {
		for s, v := range values {
			values[s] = max(0, math.Floor(v-0.9))
		}
		values[rng.IntN(len(values))]++
	},
	"a failed sample":   func(values []float64, _ *rand.Rand) { values[7] -= 10 },
	"five batches":      func(values []float64, rng *rand.Rand) { shiftBatches(values, 1, rng) },
	"five weak batches": func(values []float64, rng *rand.Rand) { shiftBatches(values, 0.5, rng) },
}

func shiftBatches(values []float64, size float64, rng *rand.Rand) {
	for batch := range slices.Chunk(values, (len(values)+4)/5) {
		floats.AddConst(size*rng.NormFloat64(), batch)
	}
}

func disturbed(seed uint64, genes int, name string) pipeline.Data {
	d, rng := drawn(seed, 99, genes, 0, 0), rand.New(rand.NewPCG(seed, 1))
	for g := range genes {
		disturbances[name](d.Table.Gene(g), rng)
	}
	return d
}

// withChains is a table in triplicate whose first genes form chains of three.
func withChains(seed uint64, chained int) pipeline.Data {
	d := disturbed(seed, 150, "triplicates")
	for g := range chained {
		if g%3 > 0 {
			floats.AddScaled(d.Table.Gene(g), 1.5/float64(g%3), d.Table.Gene(g-1))
		}
	}
	return d
}

func TestIndependentGenesGetFewEdgesWhateverTheSamples(t *testing.T) {
	for name := range disturbances {
		for seed := range uint64(2) {
			n := fit(t, disturbed(seed, 200, name), pipeline.Options{})
			if n.Fitted.EdgeCount > 10 || len(n.Pairs) < len(n.Genes) || n.Pairs[1].QValue < 0.05 {
				t.Errorf("%s: %d edges, and the pairs %+v", name, n.Fitted.EdgeCount, n.Pairs[:2])
			}
		}
	}
	plain := fit(t, disturbed(0, 200, "triplicates"), pipeline.Options{Decorrelate: pipeline.Off})
	if plain.Fitted.EdgeCount < 200 || plain.Decorrelated || plain.NormalScores {
		t.Errorf("taken as they are, triplicates give %d edges and %+v", plain.Fitted.EdgeCount, plain.Basis)
	}
}

func TestSamplesOfASparseGraphAreFittedAsTheyAre(t *testing.T) {
	for _, design := range []string{"random", "hub", "scale-free", "banded"} {
		for _, samples := range []int{100, 2000} {
			model := must(simulate.NewModel(5, design, 100, 99, 100))
			d := pipeline.Data{Table: simulate.NewStudy(model, 1, 0, 0).Draw("s", []int{samples})}
			n, plain := fit(t, d, pipeline.Options{}), fit(t, d, pipeline.Options{Decorrelate: pipeline.Off})
			if n.Basis != plain.Basis || n.Hidden != nil || !slices.Equal(n.Estimate.Edges, plain.Estimate.Edges) {
				t.Errorf("%s, %d samples: %+v with %d factors", design, samples, n.Basis, n.Fitted.Factors)
			}
		}
	}
}

func TestChainsAreFoundAmongTriplicates(t *testing.T) {
	n := must(pipeline.Fit(t.Context(), withChains(1, 45), pipeline.Options{}))
	found, wrong := 0, 0
	for at, e := range n.Estimate.Edges {
		if e.J == e.I+1 && e.J%3 > 0 && e.J < 45 {
			found++
		} else if n.QValues[at] <= 0.05 {
			wrong++
		}
	}
	if !n.Decorrelated || n.EffectiveSamples < 30 || n.EffectiveSamples > 55 || found < 26 || wrong > 3 ||
		n.Fitted.ProvenShare < 0.99 {
		t.Errorf("%+v: %d of 30 edges found, %d false ones significant, and a share of %g", n.Basis, found, wrong,
			n.Fitted.ProvenShare)
	}
}

func TestTheOrderOfGenesAndSamplesDoesNotMatter(t *testing.T) {
	d, rng := withChains(2, 90), rand.New(rand.NewPCG(1, 1))
	shuffled := withChains(2, 90)
	genes, samples := rng.Perm(len(d.Table.Genes)), rng.Perm(len(d.Table.Samples))
	shuffled.Sheet = nil
	for at, g := range genes {
		shuffled.Table.Genes[at] = d.Table.Genes[g]
		for place, s := range samples {
			shuffled.Table.Samples[place] = d.Table.Samples[s]
			shuffled.Table.Gene(at)[place] = d.Table.Gene(g)[s]
		}
	}
	for _, mode := range []pipeline.Switch{pipeline.Auto, pipeline.Off} {
		var described [2][]string
		for at, data := range []pipeline.Data{d, shuffled} {
			n := fit(t, data, pipeline.Options{Decorrelate: mode})
			for place, e := range n.Estimate.Edges {
				first, second := n.Genes[e.I], n.Genes[e.J]
				described[at] = append(described[at], fmt.Sprint(min(first, second), max(first, second), e.Precision,
					n.QValues[place], n.Modules[e.I]+n.Modules[e.J]))
			}
			slices.Sort(described[at])
		}
		if len(described[0]) < 40 || !slices.Equal(described[0], described[1]) {
			t.Errorf("%q: the edges are %v, and after a shuffle %v", mode, described[0], described[1])
		}
	}
}

func TestACertificateHasNoColumnForAPatient(t *testing.T) {
	d, dir := disturbed(3, 150, "log-normal values"), filepath.Join(t.TempDir(), "certificate")
	for _, o := range []pipeline.Options{{Decorrelate: pipeline.On},
		{Decorrelate: pipeline.Off, Solver: precision.Settings{Matrices: precision.MatrixFree}}} {
		dir += "x"
		if err := must(pipeline.Fit(t.Context(), d, o)).SaveCertificate(dir); err != nil {
			t.Fatal(err)
		}
		c := must(proof.Load(dir, 1))
		// The factor is one function of the covariance only if its columns are orthogonal and in order of their length.
		column := func(at int) (values []float64) {
			for g := range c.P {
				values = append(values, c.Samples.X[g*c.Samples.N+at])
			}
			return values
		}
		for at := 1; at < c.Samples.N; at++ {
			last, next := column(at-1), column(at)
			if math.Abs(floats.Dot(last, next)) > 1e-8 || floats.Norm(next, 2) < floats.Norm(last, 2)-1e-8 {
				t.Fatalf("column %d is no principal component: %g", at, stat.Correlation(last, next, nil))
			}
		}
	}
}

func TestTestSamplesAreNeverPredictedWorseThanByIndependentGenes(t *testing.T) {
	for chained, leastGain := range map[int]float64{0: -1e-9, 90: 20} {
		o := pipeline.Options{TestData: &pipeline.Data{Table: withChains(5, chained).Table}}
		network := fit(t, withChains(4, chained), o).Scores.TestLoss
		o.Estimators = []string{"diagonal"}
		independent := fit(t, withChains(4, chained), o).Scores.TestLoss
		if !(float64(independent-network) > leastGain) {
			t.Errorf("%d chained genes: the loss is %g, and that of independent genes %g",
				chained, network, independent)
		}
	}
}

func TestAdjustingSkewedGenesMakesNoEdges(t *testing.T) {
	for _, name := range []string{"log-normal values", "mostly zeros"} {
		if n := fit(t, disturbed(6, 200, name), pipeline.Options{Adjust: []string{"noise"}}); n.Fitted.EdgeCount > 10 {
			t.Errorf("%s: %d edges", name, n.Fitted.EdgeCount)
		}
	}
}

func TestFalseEdgesOfFewSamplesDoNotSpoilThePrediction(t *testing.T) {
	for _, samples := range []int{8, 12, 20} {
		o := pipeline.Options{TestData: &pipeline.Data{Table: drawn(1, 100, 100, 0, 0).Table}}
		network := fit(t, drawn(2, samples, 100, 0, 0), o).Scores.TestLoss
		o.Estimators = []string{"diagonal"}
		if independent := fit(t, drawn(2, samples, 100, 0, 0), o).Scores.TestLoss; network > independent+1e-9 {
			t.Errorf("%d samples: the loss is %g, and that of independent genes %g", samples, network, independent)
		}
	}
}

func TestFactorsOfNormalScoresKeepTheirOrigin(t *testing.T) {
	d := disturbed(1, 100, "five batches")
	for at, v := range d.Table.Values {
		d.Table.Values[at] = math.Exp(v)
	}
	dir := filepath.Join(t.TempDir(), "certificate")
	n := fit(t, d, pipeline.Options{})
	if err := n.SaveCertificate(dir); err != nil {
		t.Fatal(err)
	}
	if c := must(proof.Load(dir, 1)); c.Factors != 4 || c.Origin != proof.NormalScores {
		t.Errorf("the certificate has %d factors and the origin %q", c.Factors, c.Origin)
	}
}
