// Package screen prepares genes for the estimator: transforms, imputation, adjustment, screening and standardization.
//
// Transform.Apply looks at one sample at a time. Everything else is learned by Learn from the samples that it is given,
// so that nothing of a test sample reaches training.
package screen

import (
	"math"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/table"
)

// Transform is a change of scale. The zero value is None.
type Transform string

// The transforms.
const (
	None Transform = "none"
	// Log2 is log2(x + 1).
	Log2 Transform = "log2"
	// LogCPM is log2(counts per million + 1), of the total of all genes in the sample.
	LogCPM Transform = "log-cpm"
	// Rank is the nonparanormal transform: the normal quantile of a value's rank among the training samples.
	Rank Transform = "rank"
)

// Validate reports an unknown transform.
func (t Transform) Validate() error {
	if t != "" && t != None && t != Log2 && t != LogCPM && t != Rank {
		return errs.Usage("the transform is %q; choose none, log2, log-cpm or rank", t)
	}
	return nil
}

// Apply returns the table after Log2 or LogCPM, and the table itself for the other transforms.
func (t Transform) Apply(in *table.Table) (*table.Table, error) {
	if t != Log2 && t != LogCPM {
		return in, t.Validate()
	}
	factors, err := t.factors(in)
	if err != nil {
		return nil, err
	}
	out := &table.Table{Samples: in.Samples, Genes: in.Genes, Values: make([]float64, len(in.Values))}
	for g := range in.Genes {
		logs := out.Gene(g)
		for s, v := range in.Gene(g) {
			if v <= -1 || v < 0 && t == LogCPM {
				return nil, errs.Data("gene %q is %g in sample %q, and the transform %s needs values that are not negative: "+
					"leave it out if the values are logarithms already, or use Options.Transform rank", in.Genes[g], v, in.Samples[s], t)
			}
			logs[s] = math.Log2(v*factors[s] + 1)
		}
	}
	return out, nil
}

func (t Transform) factors(in *table.Table) ([]float64, error) {
	factors := make([]float64, len(in.Samples))
	for g := 0; t == LogCPM && g < len(in.Genes); g++ {
		for s, v := range in.Gene(g) {
			if v > 0 {
				factors[s] += v
			}
		}
	}
	for s, total := range factors {
		factors[s] = 1
		if t != LogCPM {
			continue
		}
		if total == 0 {
			return nil, errs.Data("sample %q has no counts, so it has no counts per million: leave it out", in.Samples[s])
		}
		factors[s] = 1e6 / total
	}
	return factors, nil
}
