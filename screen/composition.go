package screen

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/table"
)

// Composition is how the training samples' reads fall among the genes. LogCPM needs it for a table with other genes,
// whose totals would otherwise be too small or too large.
type Composition struct {
	Genes []string `json:"genes"`
	// Shares has each gene's share of all reads.
	Shares []float64 `json:"shares"`
}

// NewComposition learns from a table of counts.
func NewComposition(counts *table.Table) *Composition {
	c := &Composition{Genes: counts.Genes, Shares: make([]float64, len(counts.Genes))}
	for g := range c.Genes {
		for _, count := range counts.Gene(g) {
			if count > 0 {
				c.Shares[g] += count
			}
		}
	}
	floats.Scale(1/floats.Sum(c.Shares), c.Shares)
	return c
}

// IsValid reports whether the parts fit together.
func (c *Composition) IsValid() bool {
	return len(c.Genes) == len(c.Shares) && len(c.Shares) > 0 && slices.Min(c.Shares) >= 0
}

// LogCPM is that transform, with the totals that the samples would have on the training table's genes.
// Place finds one of those genes among the table's.
func (c *Composition) LogCPM(counts *table.Table, place func(gene string) (int, bool)) (*table.Table, error) {
	// The estimate of a total is poor once it rests on less than half of the reads.
	const leastShare = 0.5
	var genes []int
	share := 1.0
	for at, name := range c.Genes {
		if g, found := place(name); found {
			genes = append(genes, g)
		} else {
			share -= c.Shares[at]
		}
	}
	if share < leastShare {
		return nil, errs.Data("the table's genes had only %.0f%% of the reads in training, "+
			"too few for log-cpm to total a sample: give all genes, named as in training", 100*max(0, share))
	}
	sizes := totalsOf(counts, genes)
	floats.Scale(1/share, sizes)
	return LogCPM.apply(counts, sizes)
}
