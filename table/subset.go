package table

import (
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
)

// WithGenes returns the table with only the listed genes, in that order.
func (t *Table) WithGenes(genes []int) *Table {
	kept := &Table{Samples: t.Samples, Genes: lists.Pick(t.Genes, genes),
		Values: make([]float64, 0, len(genes)*len(t.Samples))}
	for _, g := range genes {
		kept.Values = append(kept.Values, t.Gene(g)...)
	}
	return kept
}

// WithSamples returns the table with only the listed samples, in that order.
func (t *Table) WithSamples(samples []int) *Table {
	if slices.Equal(samples, lists.UpTo(len(t.Samples))) {
		return t
	}
	kept := &Table{Samples: lists.Pick(t.Samples, samples), Genes: t.Genes, Repeated: t.Repeated,
		Values: make([]float64, 0, len(samples)*len(t.Genes))}
	for g := range t.Genes {
		values := t.Gene(g)
		for _, s := range samples {
			kept.Values = append(kept.Values, values[s])
		}
	}
	return kept
}
