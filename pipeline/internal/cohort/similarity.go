package cohort

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/kernels/pairscan"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

const (
	// Samples are compared in the genes of largest variance. More than so many would add time, and little evidence.
	mostComparedGenes = 1000
	// Beyond manySamples the comparison of all pairs would be slow, so it takes fewer genes.
	manySamples, genesForMany = 500, 200
	// With fewer genes or samples than these, chance makes near copies. More samples are single cells or the like.
	fewestComparedGenes, fewestComparedSamples, mostComparedSamples = 20, 8, 20_000
	// The chance that any pair of independent Gaussian samples passes the limit of significance.
	falseAlarmLevel = 0.001
	// Real samples have heavier tails than that. So a table has replicates only if a share of its samples, and at least
	// fewestPairs, pass clearMultiple times the limit. Then all pairs count that pass laxMultiple times it.
	replicatedShare, fewestPairs, clearMultiple, laxMultiple = 0.1, 3, 1.25, 0.9
	// In any other table a pair counts if it passes copyMultiple times the limit, and has this plain correlation.
	copyMultiple, copyCorrelation = 1.5, 0.9
)

// similarity compares samples, once class means and broad influences are taken out. What two samples still share is
// their own, as with two measurements of one specimen.
type similarity struct {
	plain, whitened *pairscan.Scanner
	samples         int
	// center and spread are those of Fisher's z over all pairs.
	center, spread float64
}

// newSimilarity returns nil if the samples cannot be compared.
func newSimilarity(t *table.Table, genes int, classes []int) *similarity {
	n := len(t.Samples)
	z := mostVarying(t, genes)
	if z == nil || n < fewestComparedSamples || n > mostComparedSamples {
		return nil
	}
	screen.NormalScores(z, 1)
	screen.NewNuisance(screen.Data{Classes: classes}, lists.UpTo(n)).Remove(z)
	screen.StandardizeRows(z)
	whitened, _, err := screen.Decorrelate(z)
	if err != nil {
		return nil
	}
	s := &similarity{plain: betweenSamples(z), whitened: betweenSamples(whitened), samples: n}
	// So many pairs give the spread to about 2%.
	const drawnPairs = 4000
	random := rand.New(rand.NewPCG(0, 0))
	drawn := make([]float64, drawnPairs)
	for at := range drawn {
		drawn[at] = s.fisherZ(matrix.RandomPair(random, n))
	}
	s.center, s.spread = medianAndSpread(drawn)
	if !(s.spread > 0) {
		return nil
	}
	return s
}

// mostVarying returns the genes of largest variance, with each gene's mean for a missing value. It is nil if too few
// vary. Only the table's first rows are genes, since covariates may follow.
func mostVarying(t *table.Table, genes int) *mat.Dense {
	filled := func(g int) []float64 {
		values := t.Gene(g)
		if !floats.HasNaN(values) {
			return values
		}
		mean := stat.Mean(slices.DeleteFunc(slices.Clone(values), math.IsNaN), nil)
		return lists.Map(values, func(v float64) float64 {
			if math.IsNaN(v) {
				return mean
			}
			return v
		})
	}
	negated := lists.Map(lists.UpTo(genes), func(g int) float64 { return -stat.Variance(filled(g), nil) })
	varying := slices.DeleteFunc(lists.Order(negated), func(g int) bool { return !(negated[g] < 0) })
	count := min(len(varying), mostComparedGenes)
	if len(t.Samples) > manySamples {
		count = min(count, genesForMany)
	}
	if count < fewestComparedGenes {
		return nil
	}
	// Samples of a like depth or brightness would have like ranks in every gene, so each sample's level is taken off.
	logs, _ := logsIfRaw(lists.Map(varying[:count], filled))
	levels := make([]float64, len(t.Samples))
	for _, values := range logs {
		floats.AddScaled(levels, 1/float64(count), values)
	}
	z := mat.NewDense(count, len(t.Samples), nil)
	for g, values := range logs {
		floats.SubTo(z.RawRowView(g), values, levels)
	}
	return z
}

// betweenSamples gives the correlations between the columns.
func betweenSamples(z *mat.Dense) *pairscan.Scanner {
	rows := mat.DenseCopyOf(z.T())
	samples, genes := rows.Dims()
	for s := range samples {
		row := rows.RawRowView(s)
		floats.AddConst(-stat.Mean(row, nil), row)
	}
	return pairscan.New(covariance.Samples{X: rows.RawMatrix().Data, N: genes})
}

func (s *similarity) fisherZ(pair matrix.Pair) float64 {
	const most = 1 - 1e-9 // keeps it finite for exact copies
	return math.Atanh(max(-most, min(most, s.whitened.Correlation(pair))))
}

// score is about standard normal for two independent samples.
func (s *similarity) score(pair matrix.Pair) float64 { return (s.fisherZ(pair) - s.center) / s.spread }

// limitAt returns the score that any pair of independent samples passes with about this chance.
func (s *similarity) limitAt(level float64) float64 {
	return -distuv.UnitNormal.Quantile(level / float64(matrix.CountPairs(s.samples)))
}

// pairsFrom lists the pairs that reach a score.
func (s *similarity) pairsFrom(score float64) (alike []matrix.Pair) {
	least := math.Tanh(s.center + score*s.spread)
	// Only the end of a context stops a scan.
	_ = s.whitened.Scan(context.Background(), 1, func() float64 { return least }, func(found []matrix.Entry) {
		for _, e := range found {
			if e.Value > 0 {
				alike = append(alike, e.Pair)
			}
		}
	})
	return alike
}

// replicates lists the pairs that are far more alike than the others.
func (s *similarity) replicates() []matrix.Pair {
	limit := s.limitAt(falseAlarmLevel)
	alike := s.pairsFrom(laxMultiple * limit)
	clearPairs := slices.DeleteFunc(slices.Clone(alike), func(pair matrix.Pair) bool {
		return s.score(pair) < clearMultiple*limit
	})
	if len(clearPairs) >= max(fewestPairs, int(replicatedShare*float64(s.samples))) {
		return append(alike, s.weakReplicates(alike)...)
	}
	return slices.DeleteFunc(clearPairs, func(pair matrix.Pair) bool {
		return s.score(pair) < copyMultiple*limit || s.plain.Correlation(pair) < copyCorrelation
	})
}

// weakReplicates pairs off the samples that are still alone in a table with replicates, from the most alike.
// A missed pair leaks and a false one costs next to nothing, so the limit lets about one pair through by chance.
// A sample gets only one such partner, so that no chain of them can pass for a batch.
func (s *similarity) weakReplicates(known []matrix.Pair) (found []matrix.Pair) {
	isPaired := make([]bool, s.samples)
	for _, pair := range known {
		isPaired[pair.I], isPaired[pair.J] = true, true
	}
	weak := matrix.SortPairs(s.pairsFrom(s.limitAt(1)))
	negated := lists.Map(weak, func(pair matrix.Pair) float64 { return -s.score(pair) })
	for _, pair := range lists.Pick(weak, lists.Order(negated)) {
		if !isPaired[pair.I] && !isPaired[pair.J] {
			isPaired[pair.I], isPaired[pair.J] = true, true
			found = append(found, pair)
		}
	}
	return found
}

// areAlike reports whether the samples within some sets resemble each other more than chance allows.
func (s *similarity) areAlike(sets [][]int) bool {
	// Chance reaches this score in one column of a million. A batch or a subtype gives less than the least mean.
	const leastScore, leastMean = 4.75, 1
	var scores []float64
	for _, set := range sets {
		for at := 1; at < len(set); at++ {
			scores = append(scores, s.score(matrix.NewPair(set[at-1], set[at])))
		}
	}
	mean := stat.Mean(scores, nil)
	return mean >= leastMean && mean*math.Sqrt(float64(len(scores))) >= leastScore
}
