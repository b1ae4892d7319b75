package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// sampleKind draws one gene's values in samples of some kind.
type sampleKind struct {
	name    string
	samples int
	draw    func(rng *rand.Rand) []float64
}

func noise(rng *rand.Rand, count int) []float64 {
	values := make([]float64, count)
	for at := range values {
		values[at] = rng.NormFloat64()
	}
	return values
}

// inBatches draws samples in batches of a size, with the standard deviations between batches and within them.
func inBatches(name string, samples, size int, between, within float64) sampleKind {
	return sampleKind{name, samples, func(rng *rand.Rand) []float64 {
		values := noise(rng, samples)
		floats.Scale(within, values)
		for batch := range slices.Chunk(values, size) {
			floats.AddConst(between*rng.NormFloat64(), batch)
		}
		return values
	}}
}

// likeTable draws samples that resemble each other as those of a real table do.
func likeTable(t task) sampleKind {
	z := mat.NewDense(len(t.Genes), len(t.Samples), slices.Clone(t.Values))
	screen.NormalScores(z, 1)
	return sampleKind{"the samples of " + t.name, len(t.Samples), func(rng *rand.Rand) []float64 {
		var mixed mat.VecDense
		mixed.MulVec(z.T(), mat.NewVecDense(len(t.Genes), noise(rng, len(t.Genes))))
		return mixed.RawVector().Data
	}}
}

func sampleKinds() []sampleKind {
	const samples = 100
	kinds := []sampleKind{
		inBatches("independent", samples, 1, 0, 1),
		inBatches("triplicates", samples-1, 3, 1, 0.3),
		inBatches("five batches", samples, samples/5, 1, 1),
		inBatches("five weak batches", samples, samples/5, 0.5, 1),
		{"log-normal values", samples, func(rng *rand.Rand) []float64 {
			values := noise(rng, samples)
			for at, v := range values {
				values[at] = math.Exp(1.5 * v)
			}
			return values
		}},
		{"a failed sample", samples, func(rng *rand.Rand) []float64 {
			values := noise(rng, samples)
			values[0] -= 10
			return values
		}},
	}
	for _, t := range knownTasks(math.MaxInt) {
		kinds = append(kinds, likeTable(t))
	}
	return kinds
}

// table draws genes of which the first so many form chains of three, and the rest are independent.
func (k sampleKind) table(chained int, seed uint64) *table.Table {
	rng := rand.New(rand.NewPCG(seed, 0))
	t := &table.Table{Genes: numbered("G", networkGenes), Samples: numbered("S", k.samples)}
	for g := range t.Genes {
		values := k.draw(rng)
		if g < chained && g%3 > 0 {
			floats.AddScaled(values, 1/math.Sqrt(float64(g%3)), t.Gene(g-1))
		}
		t.Values = append(t.Values, values...)
	}
	return t
}

// calls counts what is significant, and how much of that is false.
type calls struct{ all, wrong float64 }

func (c *calls) add(qValue float64, isTrue bool) {
	if qValue <= network.SignificantQValue {
		c.all++
		if !isTrue {
			c.wrong++
		}
	}
}

func measureFalseEdges() {
	const chained = 90
	r := newReport("false-edges", "200 genes. The edges are means for independent genes. The false shares at "+
		"q ≤ 0.05 are pooled over tables in which 90 of the genes form chains of three.",
		"samples", "edges", "--decorrelate off", "decorrelated", "significant edges", "false", "significant pairs",
		"false")
	for _, kind := range sampleKinds() {
		var byDefault, asGiven sample
		var edges, pairs calls
		decorrelated := 0
		for seed := range uint64(*instances) {
			null := kind.table(0, seed)
			byDefault.add(float64(fitUnproven(null, nil, pipeline.Options{}).Fitted.EdgeCount))
			asGiven.add(float64(fitUnproven(null, nil, pipeline.Options{Decorrelate: pipeline.Off}).Fitted.EdgeCount))
			n := fitUnproven(kind.table(chained, seed), nil, pipeline.Options{})
			if n.Decorrelated {
				decorrelated++
			}
			for at, e := range n.Estimate.Edges {
				edges.add(n.QValues[at], e.J < chained && e.J == e.I+1 && e.J%3 > 0)
			}
			for _, p := range n.Pairs {
				pairs.add(p.QValue, p.J < chained && p.I/3 == p.J/3)
			}
		}
		count := float64(*instances)
		r.row("%s | %.1f | %.0f | %d/%d | %.0f | %.3f | %.0f | %.3f", kind.name, byDefault.mean(), asGiven.mean(),
			decorrelated, *instances, edges.all/count, edges.wrong/edges.all, pairs.all/count, pairs.wrong/pairs.all)
	}
}
