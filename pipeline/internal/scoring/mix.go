package scoring

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/screen"
)

// Recentring takes a batch's mean for the training mean, which is wrong if the batch has another mix of classes.
// A share that is off by less than harmlessShare moves the scores by under a fifth of the gap between the classes.
const harmlessShare = 0.2

// mixTally is what a recentred batch shows of its classes.
type mixTally struct {
	samples  float64
	labelled []float64
	// squares sums, for each class, the squared products of the recentred samples with that class's mean.
	squares []float64
}

// tallyMix takes a piece once it is recentred and standardized.
func (p *Predictor) tallyMix(c *piece) {
	genes, _ := c.x.Dims()
	column := make([]float64, genes)
	for sample, batch := range c.batches {
		if !batch.recenter {
			continue
		}
		if p.mixes[batch.name] == nil {
			classes := len(p.model.Classes)
			p.mixes[batch.name] = &mixTally{labelled: make([]float64, classes), squares: make([]float64, classes)}
		}
		tally := p.mixes[batch.name]
		tally.samples++
		if c.Classes != nil && c.Classes[sample] >= 0 {
			tally.labelled[c.Classes[sample]]++
		}
		x := p.space.inUnits(mat.Col(column, sample, c.x))
		for class, mean := range p.space.means {
			product := floats.Dot(x, mean)
			tally.squares[class] += product * product
		}
	}
}

// checkMixes refuses a recentred batch with another mix of classes than training had.
// The labels decide if most samples have one, and otherwise the values do.
func (p *Predictor) checkMixes() error {
	for _, name := range slices.Sorted(maps.Keys(p.mixes)) {
		tally := p.mixes[name]
		var evidence string
		if 2*floats.Sum(tally.labelled) > tally.samples {
			evidence = p.mixByLabels(tally.labelled)
		} else {
			evidence = p.mixByValues(tally, p.observed[name])
		}
		if evidence != "" {
			return errs.Data("%s would give wrong calls, since %s has another mix of classes than training had: %s. "+
				"Leave it out, or score these samples together with others of their batch that complete the mix",
				option.Recenter, name, evidence)
		}
	}
	return nil
}

// trainingShares are those of the classes in training, whatever the priors.
func (m *Model) trainingShares() []float64 {
	if m.Rule.Mixture != nil && len(m.Rule.Mixture.Shares) == len(m.Classes) {
		return m.Rule.Mixture.Shares
	}
	return m.Rule.Priors
}

func (p *Predictor) mixByLabels(counts []float64) string {
	// So often is a random batch of the training population refused.
	const level = 0.005
	if len(p.shares) != len(counts) {
		return ""
	}
	total := floats.Sum(counts)
	expected := floats.ScaleTo(make([]float64, len(counts)), total, p.shares)
	moved := floats.Distance(counts, expected, 1) / 2 / total
	chance := distuv.ChiSquared{K: float64(len(counts) - 1)}.Survival(stat.ChiSquare(counts, expected))
	if isOneClass := slices.Max(counts) == total; !isOneClass && (moved < harmlessShare || chance > level) {
		return ""
	}
	return "its labels are " + strings.Join(lists.Map(lists.UpTo(len(counts)), func(class int) string {
		return fmt.Sprintf("%.0f%% %s against %.0f%%", 100*counts[class]/total, p.model.Classes[class],
			100*p.shares[class])
	}), ", ")
}

func (p *Predictor) mixByValues(tally *mixTally, arrived *spread) string {
	if len(p.shares) != len(p.space.means) {
		return ""
	}
	for class, name := range p.model.Classes {
		variance := tally.squares[class] / tally.samples
		if p.lacksGap(class, variance, tally.samples) {
			return fmt.Sprintf("the genes that mark %s do not part its samples as they did in training", name)
		}
		if p.isShiftedAlong(class, variance, arrived) {
			return fmt.Sprintf("its mean is shifted mostly in the genes that mark %s", name)
		}
	}
	return ""
}

// lacksGap reports whether a batch varies along a class's mean by much less than the training mix would.
func (p *Predictor) lacksGap(class int, variance, samples float64) bool {
	const (
		// A noisier platform may take up to half of the variance, and chance more in a small batch.
		leastRatio, level = 0.5, 0.025
		// A class with fewer expected samples may be absent by chance.
		leastExpected = 4
	)
	if samples*min(p.shares[class], 1-p.shares[class]) < leastExpected {
		return false
	}
	direction := p.space.means[class]
	reliable := floats.MulTo(make([]float64, len(direction)), direction, p.reliabilities())
	between, within := 0.0, 0.0
	for other, mean := range p.space.means {
		between += p.shares[other] * math.Pow(floats.Dot(reliable, mean), 2)
	}
	for g, weight := range direction {
		within += weight * weight * max(0, 1-p.explained(g))
	}
	byChance := distuv.ChiSquared{K: samples - 1}.Quantile(level) / (samples - 1)
	return between > within && variance < min(leastRatio, byChance)*(between+within)
}

// explained is the share of a gene's training variance that lay between the classes.
func (p *Predictor) explained(gene int) (share float64) {
	for class, mean := range p.space.means {
		share += p.shares[class] * mean[gene] * mean[gene]
	}
	return share
}

// reliabilities gives the share of each gene's difference between the classes that new samples will show too.
// The rest is chance, which screening favours: the largest of m χ² values is about 2 log m above their mean.
func (p *Predictor) reliabilities() []float64 {
	screened := max(1, float64(p.model.TableGenes)/float64(p.geneCount))
	byChance := (float64(len(p.shares)-1) + 2*math.Log(screened)) / float64(p.scatter.Samples)
	return lists.Map(lists.UpTo(p.geneCount), func(g int) float64 { return max(0, 1-byChance/p.explained(g)) })
}

// isShiftedAlong reports whether a batch's shift is mostly the one that another share of a class would cause.
// A change of units, which is linear in the genes' means, is taken off first.
func (p *Predictor) isShiftedAlong(class int, variance float64, arrived *spread) bool {
	// With fewer genes, a platform's shifts may follow a class by chance. The standard error leaves out the chance in
	// the training samples, so the shift must exceed it by more than usual.
	const leastGenes, leastExplained, standardErrors = 20, 0.5, 4
	if p.geneCount < leastGenes {
		return false
	}
	genes, direction := p.model.Recipe.Genes[:p.geneCount], p.space.means[class]
	means := lists.Map(genes, func(g screen.Gene) float64 { return g.Mean })
	marks := lists.Map(lists.UpTo(len(genes)), func(g int) float64 { return direction[g] * genes[g].SD })
	marks, shifts := residuals(means, marks), residuals(means, arrived.mean[:len(genes)])
	slope := floats.Dot(marks, shifts) / floats.Dot(marks, marks)
	standardError := math.Sqrt(variance/arrived.count) / floats.Dot(direction, direction)
	return math.Pow(stat.Correlation(marks, shifts, nil), 2) >= leastExplained &&
		math.Abs(slope)*(1-p.shares[class]) >= harmlessShare && math.Abs(slope) >= standardErrors*standardError
}

func residuals(x, y []float64) []float64 {
	intercept, slope := stat.LinearRegression(x, y, nil, false)
	return lists.Map(lists.UpTo(len(x)), func(at int) float64 { return y[at] - intercept - slope*x[at] })
}
