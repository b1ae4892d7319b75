package scoring

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/ids"
)

// joinProbes gives each symbol with several probes one row, if the model knows some gene only by such a symbol.
// A sample's joined value depends on no other sample.
func (p *Predictor) joinProbes(t *table.Table, symbols map[string]string) *table.Table {
	if symbols == nil {
		return t
	}
	probes := p.probesToJoin(t.Genes, symbols)
	places := lists.Places(t.Genes)
	var needed []string
	for at, gene := range p.model.Genes[:p.geneCount] {
		source := p.model.Sources[at]
		if _, isThere := places[source]; !isThere && (probes[source] != nil || probes[gene] != nil) {
			needed = append(needed, gene)
		}
	}
	if needed == nil {
		return t
	}
	rule, combine := joiningRule(p.model.Transform)
	p.log.Note("%d of the model's genes have several probes, and each got %s: %s", len(needed), rule, ids.Some(needed))
	joined := &table.Table{Samples: t.Samples}
	for g, probe := range t.Genes {
		own := probes[symbols[probe]]
		switch {
		case own == nil:
			joined.Genes = append(joined.Genes, probe)
			joined.Values = append(joined.Values, t.Gene(g)...)
		case own[0] == g:
			joined.Genes = append(joined.Genes, symbols[probe])
			for s := range t.Samples {
				joined.Values = append(joined.Values,
					combine(lists.Map(own, func(g int) float64 { return t.Gene(g)[s] })))
			}
		}
	}
	return joined
}

// probesToJoin lists the probes of each symbol that has several. It leaves out a symbol that names a row itself, and
// one with a probe that the model knows.
func (p *Predictor) probesToJoin(genes []string, symbols map[string]string) map[string][]int {
	probes := map[string][]int{}
	for g, probe := range genes {
		if symbol := symbols[probe]; symbol != "" {
			probes[symbol] = append(probes[symbol], g)
		}
	}
	known := lists.Places(p.model.Sources)
	for _, probe := range genes {
		delete(probes, probe)
		if _, isKnown := known[probe]; isKnown || len(probes[symbols[probe]]) == 1 {
			delete(probes, symbols[probe])
		}
	}
	return probes
}

// joiningRule says how the values of a gene's probes become one, before the transform. A missing one leaves it missing.
func joiningRule(transform screen.Transform) (rule string, combine func([]float64) float64) {
	switch transform {
	case screen.LogCPM, screen.TMM:
		return "the sum of their counts", unlessNegative(floats.Sum)
	case screen.Log2:
		return "the mean of their logarithms", unlessNegative(func(values []float64) float64 {
			return math.Expm1(stat.Mean(lists.Map(values, math.Log1p), nil))
		})
	}
	return "their mean", func(values []float64) float64 { return stat.Mean(values, nil) }
}

// unlessNegative passes a negative value on as it is, so that the transform refuses it.
func unlessNegative(combine func([]float64) float64) func([]float64) float64 {
	return func(values []float64) float64 {
		if least := slices.Min(values); least < 0 {
			return least
		}
		return combine(values)
	}
}
