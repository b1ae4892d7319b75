// Package screen prepares genes for the estimator: transforms, imputation, adjustment, screening and standardization.
//
// Transform.Apply looks at one sample at a time. Everything else is learned by Learn from the samples that it is given,
// so that nothing of a test sample reaches training.
package screen

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table"
)

// Transform is a change of scale. The zero value is Auto in a job's options, and None elsewhere.
type Transform string

// The transforms.
const (
	// Auto asks a job to choose by the values, as Scale.Transform does. It cannot be applied.
	Auto Transform = "auto"
	None Transform = "none"
	// Log2 is log2(x + 1).
	Log2 Transform = "log2"
	// LogCPM is log2(counts per million + 1), of the total of all genes in the sample.
	LogCPM Transform = "log-cpm"
	// TMM is edgeR's log-CPM with the trimmed mean of M-values. It needs a Reference, which Libraries learns.
	TMM Transform = "tmm"
	// Rank is the nonparanormal transform: the normal quantile of a value's rank among the training samples.
	Rank Transform = "rank"
)

// Validate reports an unknown transform.
func (t Transform) Validate() error {
	if !slices.Contains([]Transform{"", Auto, None, Log2, LogCPM, TMM, Rank}, t) {
		return errs.Usage("the transform is %q; choose auto, none, log2, log-cpm, tmm or rank", t)
	}
	return nil
}

// NeedsAllGenes reports whether a gene's value depends on the sample's other genes.
func (t Transform) NeedsAllGenes() bool { return t == LogCPM || t == TMM }

// Apply returns the table after Log2 or LogCPM, and the table itself for the other transforms.
// For TMM it checks the counts.
func (t Transform) Apply(in *table.Table) (*table.Table, error) {
	if t == Auto {
		return nil, errs.Usage("the transform auto must be chosen before it is applied: use ScaleOf")
	}
	if t != Log2 && !t.NeedsAllGenes() {
		return in, t.Validate()
	}
	return t.apply(in, Totals(in))
}

// apply takes each sample's library size.
func (t Transform) apply(in *table.Table, sizes []float64) (*table.Table, error) {
	n := len(in.Samples)
	factors := slices.Repeat([]float64{1}, n)
	if t.NeedsAllGenes() {
		for s, total := range sizes {
			if total == 0 {
				return nil, errs.Data("sample %q has no counts, so it has no counts per million: leave it out",
					in.Samples[s])
			}
			factors[s] = 1e6 / total
		}
	}
	if at := slices.IndexFunc(in.Values, func(v float64) bool { return v <= -1 || v < 0 && t != Log2 }); at >= 0 {
		return nil, errs.Data("gene %q is %g in sample %q, and the transform %s needs values that are not negative: "+
			"leave it out if the values are logarithms already, or use %s rank",
			in.Genes[at/n], in.Values[at], in.Samples[at%n], t, option.Transform)
	}
	if t == TMM {
		return in, nil
	}
	out := &table.Table{Samples: in.Samples, Genes: in.Genes, Values: make([]float64, len(in.Values))}
	for g := range in.Genes {
		logs := out.Gene(g)
		for s, v := range in.Gene(g) {
			logs[s] = math.Log2(v*factors[s] + 1)
		}
	}
	return out, nil
}

// Totals returns each sample's library size.
func Totals(counts *table.Table) []float64 { return totalsOf(counts, lists.UpTo(len(counts.Genes))) }

// totalsOf returns each sample's sum over the listed genes.
func totalsOf(counts *table.Table, genes []int) []float64 {
	sums := make([]float64, len(counts.Samples))
	for _, g := range genes {
		for s, v := range counts.Gene(g) {
			if v > 0 {
				sums[s] += v
			}
		}
	}
	return sums
}
