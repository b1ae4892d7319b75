package pipeline

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/screen"
)

// batchOf names a new sample's batch, and says whether it is to be standardized on itself.
type batchOf struct {
	name     string
	recenter bool
}

const wholeTable = "the table"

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
				return nil, errs.Data("sample %q is in the batch %s=%s, which training did not see (it saw %s): use Options.Recenter to standardize that batch on itself",
					samples[s], a.Name, level, some(a.Levels))
			}
		}
		if parts == nil {
			batches[s] = batchOf{wholeTable, p.options.Recenter}
		} else {
			batches[s].name = "the batch " + strings.Join(parts, ", ")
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

func (c *piece) addTo(spreads map[string]*spread) {
	genes, _ := c.x.Dims()
	for sample, batch := range c.batches {
		s := spreads[batch.name]
		if s == nil {
			s = &spread{mean: make([]float64, genes), squares: make([]float64, genes)}
			spreads[batch.name] = s
		}
		s.count++
		for g := range genes {
			v := c.x.At(g, sample)
			step := v - s.mean[g]
			s.mean[g] += step / s.count
			s.squares[g] += step * (v - s.mean[g])
		}
	}
}

// recenter gives each gene of a new batch the mean and the spread that it had in training.
func (p *Predictor) recenter(c *piece) error {
	// Two samples would always lie one standard deviation from their mean, and below ten the spread is off by a quarter or more.
	const fewest, few = 3, 10
	for sample, batch := range c.batches {
		if !batch.recenter {
			continue
		}
		s := p.observed[batch.name]
		if s == nil || s.count < fewest {
			return errs.Data("%s has fewer than %d samples, too few for Options.Recenter to standardize it on itself", batch.name, fewest)
		}
		p.log.note("standardized %s on itself", batch.name)
		if s.count < few {
			p.log.warn("%s has only %.0f samples, so standardizing it on itself is unreliable", batch.name, s.count)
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

// checkScale compares the typical gene of each batch with training.
func (p *Predictor) checkScale() {
	const (
		// One class alone moves a screened gene by less than classShift standard deviations,
		// and chance adds up to chanceErrors standard errors to that.
		classShift, chanceErrors = 1.6, 2
		// From leastForSpread samples, chance and a single class keep the ratio of spreads within these limits.
		leastForSpread, leastRatio, mostRatio = 5, 0.2, 3
	)
	median := func(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
	if p.geneCount == 0 {
		return
	}
	for _, name := range slices.Sorted(maps.Keys(p.scored)) {
		s := p.scored[name]
		var shifts, ratios []float64
		for g, gene := range p.model.Recipe.Genes[:p.geneCount] {
			shifts = append(shifts, math.Abs(s.mean[g]-gene.Mean)/gene.SD)
			ratios = append(ratios, s.sd(g)/gene.SD)
		}
		shift := median(shifts)
		ratio := median(ratios)
		shifted := shift > classShift+chanceErrors/math.Sqrt(s.count)
		rescaled := s.count >= leastForSpread && (ratio > mostRatio || ratio < leastRatio)
		if shifted || rescaled {
			p.log.warn("%s is far from the training data's scale: its typical gene is %.1f standard deviations off, with %.2g times the spread. "+
				"Check its units and normalization, or use Options.Recenter", name, shift, ratio)
		}
	}
}
