package scoring

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/ids"
)

// batchOf names a new sample's batch, and says whether it is to be standardized on itself.
type batchOf struct {
	name     string
	recenter bool
}

func (p *Predictor) tableName() string { return cmp.Or(p.options.Name, "the table") }

// batchName takes the batch as COLUMN=VALUE.
func (p *Predictor) batchName(condition string) string {
	if p.options.Name == "" {
		return "the batch " + condition
	}
	return "the batch " + condition + " of " + p.options.Name
}

// batchColumns returns the columns that are named like batches, unless the model adjusts for them.
func (p *Predictor) batchColumns(j *cohort.Joined, samples []int) []table.Column {
	return j.Describing(samples, func(name string) bool {
		isAdjusted := slices.ContainsFunc(p.model.Recipe.Adjustments, func(a screen.Adjustment) bool {
			return strings.EqualFold(a.Name, name)
		})
		return cohort.NamesBatches(name) && !isAdjusted && name != cmp.Or(p.options.Label, p.model.Label)
	})
}

func (p *Predictor) batchesOf(covariates []screen.Covariate, samples []string) ([]batchOf, error) {
	batches := make([]batchOf, len(samples))
	for s := range batches {
		var parts []string
		for at, a := range p.model.Recipe.Adjustments {
			if a.Levels == nil {
				continue
			}
			level := covariates[at].Levels[s]
			parts = append(parts, fmt.Sprintf("%s=%s", a.Name, level))
			if _, seen := slices.BinarySearch(a.Levels, level); seen {
				continue
			}
			batches[s].recenter = true
			if !p.options.Recenter {
				return nil, errs.Data("sample %q is in the batch %s=%s, which training did not see (it saw %s): "+
					"use %s to standardize that batch on itself",
					samples[s], a.Name, level, ids.Some(a.Levels), option.Recenter)
			}
		}
		if parts == nil {
			batches[s] = batchOf{p.tableName(), p.options.Recenter}
		} else {
			batches[s].name = p.batchName(strings.Join(parts, ", "))
		}
	}
	return batches, nil
}

// spread keeps each gene's running mean and sum of squared deviations, by Welford's method.
type spread struct {
	count         float64
	mean, squares []float64
}

func (s *spread) sd(gene int) float64 { return math.Sqrt(s.squares[gene] / s.count) }

// add takes in one column of x.
func (s *spread) add(x *mat.Dense, sample int) {
	genes, _ := x.Dims()
	if s.count == 0 {
		s.mean, s.squares = make([]float64, genes), make([]float64, genes)
	}
	s.count++
	raw, share := x.RawMatrix(), 1/s.count
	for g := range genes {
		v := raw.Data[g*raw.Stride+sample]
		step := v - s.mean[g]
		s.mean[g] += step * share
		s.squares[g] += step * (v - s.mean[g])
	}
}

// recenter gives each gene of a new batch the mean and the spread that it had in training.
func (p *Predictor) recenter(c *piece) error {
	// Two samples would always lie one standard deviation from their mean, and below ten the spread is off by a quarter
	// or more.
	const fewest, few = 3, 10
	for sample, batch := range c.batches {
		if !batch.recenter {
			continue
		}
		s := p.observed[batch.name]
		if s == nil || s.count < fewest {
			return errs.Data("%s has fewer than %d samples, too few for %s to standardize it on itself",
				batch.name, fewest, option.Recenter)
		}
		p.log.Note("standardized %s on itself", batch.name)
		if s.count < few {
			p.log.Warn("%s has only %.0f samples, so standardizing it on itself is unreliable", batch.name, s.count)
		}
		for g, gene := range p.model.Recipe.Genes[:p.geneCount] {
			standard := 0.0
			if s.sd(g) > 0 {
				standard = (c.x.At(g, sample) - s.mean[g]) / s.sd(g)
			}
			c.x.Set(g, sample, gene.Mean+gene.SD*standard)
		}
	}
	return nil
}
