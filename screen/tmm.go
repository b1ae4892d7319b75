package screen

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/vectors"
	"github.com/thetacut/thetacut/table"
)

// This is the trimmed mean of M-values of Robinson and Oshlack (2010), with the defaults of edgeR's calcNormFactors and
// cpm.
const (
	// So much is trimmed from each end of the log ratios, and of the mean log abundances.
	ratioTrim, abundanceTrim = 0.3, 0.05
	// priorCount is added to each count of a sample of average size, so that zero has a logarithm.
	priorCount = 2
)

// Reference is what the TMM transform learns. With it, a sample is transformed without regard to any other.
type Reference struct {
	// Genes and Counts are those of the reference sample. Genes without counts are left out.
	Genes  []string  `json:"genes"`
	Counts []float64 `json:"counts"`
	// MeanFactor is the geometric mean of the training samples' factors, by which each is divided.
	MeanFactor float64 `json:"mean_factor"`
	// MeanSize is the mean of their effective library sizes.
	MeanSize float64 `json:"mean_size"`
}

// IsValid reports whether the parts fit together.
func (r *Reference) IsValid() bool {
	return r != nil && len(r.Genes) == len(r.Counts) && len(r.Counts) > 0 && slices.Min(r.Counts) > 0 &&
		r.MeanFactor > 0 && r.MeanSize > 0
}

// Sizes returns the effective library size of each sample. Place finds a gene of the reference among the table's.
// The reference keeps its whole total, so a size hardly changes when the table lacks some genes.
func (r *Reference) Sizes(counts *table.Table, place func(gene string) (int, bool)) ([]float64, error) {
	var genes []int
	var reference []float64
	for at, name := range r.Genes {
		if g, found := place(name); found {
			genes = append(genes, g)
			reference = append(reference, r.Counts[at])
		}
	}
	if 2*len(genes) < len(r.Genes) {
		return nil, errs.Data("the table has only %d of the %d genes against which tmm scales a sample: "+
			"give all genes, named as in training",
			len(genes), len(r.Genes))
	}
	sizes := rawSizes(counts, Totals(counts), genes, reference, floats.Sum(r.Counts))
	floats.Scale(1/r.MeanFactor, sizes)
	return sizes, nil
}

// Apply returns the listed genes as log2 counts per million of the samples' effective sizes.
func (r *Reference) Apply(counts *table.Table, sizes []float64, genes []int) *table.Table {
	out := &table.Table{Samples: counts.Samples, Genes: make([]string, len(genes)),
		Values: make([]float64, len(genes)*len(sizes))}
	// Each sample's prior count grows with its size, so a count of zero is the same in all.
	prior := priorCount / r.MeanSize
	perMillion := 1e6 / (1 + 2*prior)
	logOf := func(count, size float64) float64 { return math.Log((count/size+prior)*perMillion) / math.Ln2 }
	// Most counts are small, and looking their logarithms up is several times as fast. A table repays itself if it has
	// far fewer rows than there are genes.
	const mostTabled, genesPerTabled = 256, 8
	tabled := min(mostTabled, 1+len(genes)/genesPerTabled)
	known := make([]float64, 0, tabled*len(sizes))
	for count := range tabled {
		for _, size := range sizes {
			known = append(known, logOf(float64(count), size))
		}
	}
	for at, g := range genes {
		out.Genes[at] = counts.Genes[g]
		logs := out.Gene(at)
		for s, count := range counts.Gene(g) {
			if whole := int(count); float64(whole) == count && uint(whole) < uint(tabled) {
				logs[s] = known[whole*len(sizes)+s]
			} else {
				logs[s] = logOf(count, sizes[s])
			}
		}
	}
	return out
}

// rawSizes returns each sample's total times its factor against a reference that has these counts of the listed genes.
func rawSizes(counts *table.Table, totals []float64, genes []int, reference []float64,
	referenceTotal float64) []float64 {
	sizes := make([]float64, len(totals))
	m := trimmedMean{reference: reference}
	m.referenceShares = lists.Map(reference, func(count float64) float64 { return count / referenceTotal })
	eachSample(counts, genes, func(s int, own []float64) { sizes[s] = totals[s] * m.factor(own, totals[s]) })
	return sizes
}

// eachSample visits each sample's values in the listed genes. They are valid only during the visit.
func eachSample(t *table.Table, genes []int, visit func(sample int, values []float64)) {
	// A gene's values lie side by side, so several samples are gathered in one sweep over the table.
	const together = 16
	gathered := make([]float64, min(together, len(t.Samples))*len(genes))
	for first := 0; first < len(t.Samples); first += together {
		end := min(first+together, len(t.Samples))
		for at, g := range genes {
			for s, v := range t.Gene(g)[first:end] {
				gathered[s*len(genes)+at] = v
			}
		}
		for s := first; s < end; s++ {
			visit(s, gathered[(s-first)*len(genes):][:len(genes)])
		}
	}
}

// trimmedMean compares samples with a reference. Its other slices are reused from one sample to the next.
type trimmedMean struct {
	reference, referenceShares    []float64
	genes                         []int
	ratios, abundances, reordered []float64
}

// factor is the weighted geometric mean of a sample's shares over the reference's, without the extreme genes.
// Trimming goes by order alone, so only the genes that are kept need a logarithm.
func (m *trimmedMean) factor(own []float64, total float64) float64 {
	m.genes, m.ratios, m.abundances = m.genes[:0], m.ratios[:0], m.abundances[:0]
	for g, count := range own {
		if count > 0 {
			share, referenceShare := count/total, m.referenceShares[g]
			m.genes = append(m.genes, g)
			m.ratios = append(m.ratios, share/referenceShare)
			m.abundances = append(m.abundances, share*referenceShare)
		}
	}
	if len(m.genes) == 0 {
		return 1
	}
	byRatio, byAbundance := m.trim(m.ratios, ratioTrim), m.trim(m.abundances, abundanceTrim)
	sum, weights := 0.0, 0.0
	for at, g := range m.genes {
		if byRatio.keeps(m.ratios[at]) && byAbundance.keeps(m.abundances[at]) {
			share, referenceShare := own[g]/total, m.referenceShares[g]
			weight := 1 / ((1-share)/own[g] + (1-referenceShare)/m.reference[g])
			sum += weight * math.Log(m.ratios[at])
			weights += weight
		}
	}
	if math.IsNaN(sum / weights) { // ties have trimmed all
		return 1
	}
	return math.Exp(sum / weights)
}

func (m *trimmedMean) trim(values []float64, share float64) trimming {
	m.reordered = append(m.reordered[:0], values...)
	return newTrimming(m.reordered, share)
}

// Libraries learns references from any samples of one table. It keeps what does not depend on which,
// and may serve several goroutines.
type Libraries struct {
	counts *table.Table
	totals []float64
	// upper holds each sample's largest counts above zero, descending. The upper quartile of any genes is among them.
	upper [][]float64
	// against gives the counts of a sample as the reference, and the raw sizes of all samples against it.
	against []func() (Reference, []float64)
}

// NewLibraries takes a table of counts, in which a missing one counts as none.
func NewLibraries(counts *table.Table) *Libraries {
	l := &Libraries{counts: counts, totals: Totals(counts)}
	eachSample(counts, lists.UpTo(len(counts.Genes)), func(_ int, own []float64) {
		positive := slices.DeleteFunc(own, func(count float64) bool { return !(count > 0) })
		first := max(0, len(positive)-len(counts.Genes)/4-2)
		if first > 0 {
			vectors.Select(positive, first)
		}
		upper := slices.Sorted(slices.Values(positive[first:]))
		slices.Reverse(upper)
		l.upper = append(l.upper, upper)
	})
	for s := range counts.Samples {
		l.against = append(l.against, sync.OnceValues(func() (r Reference, sizes []float64) {
			var genes []int
			genes, r.Counts = l.positive(s)
			for _, g := range genes {
				r.Genes = append(r.Genes, counts.Genes[g])
			}
			return r, rawSizes(counts, l.totals, genes, r.Counts, l.totals[s])
		}))
	}
	return l
}

func (l *Libraries) positive(sample int) (genes []int, counts []float64) {
	for g := range l.counts.Genes {
		if count := l.counts.Gene(g)[sample]; count > 0 {
			genes = append(genes, g)
			counts = append(counts, count)
		}
	}
	return genes, counts
}

// Learn returns the reference of the listed samples alone, and the effective sizes of all samples under it.
func (l *Libraries) Learn(samples []int) (*Reference, []float64) {
	reference, raw := l.against[l.typical(samples)]()
	var factors, sizes []float64
	for _, s := range samples {
		factors = append(factors, raw[s]/l.totals[s])
		sizes = append(sizes, raw[s])
	}
	reference.MeanFactor = stat.GeometricMean(factors, nil)
	reference.MeanSize = stat.Mean(sizes, nil) / reference.MeanFactor
	return &reference, floats.ScaleTo(make([]float64, len(raw)), 1/reference.MeanFactor, raw)
}

// typical returns the sample whose upper quartile is nearest to the mean one. Where most have none above zero,
// it returns the one with the largest sum of roots.
func (l *Libraries) typical(samples []int) int {
	expressed := 0
	for g := range l.counts.Genes {
		counts := l.counts.Gene(g)
		if slices.ContainsFunc(samples, func(s int) bool { return counts[s] > 0 }) {
			expressed++
		}
	}
	quartiles := make([]float64, len(samples))
	for at, s := range samples {
		quartiles[at] = upperQuartile(l.upper[s], expressed) / l.totals[s]
	}
	mean := stat.Mean(quartiles, nil)
	distance := func(at int) float64 { return math.Abs(quartiles[at] - mean) }
	if slices.Sorted(slices.Values(quartiles))[len(samples)/2] == 0 {
		roots := make([]float64, len(samples))
		for g := range l.counts.Genes {
			for at, s := range samples {
				if count := l.counts.Gene(g)[s]; count > 0 {
					roots[at] += math.Sqrt(count)
				}
			}
		}
		distance = func(at int) float64 { return -roots[at] }
	}
	return samples[slices.MinFunc(lists.UpTo(len(samples)), func(a, b int) int {
		return cmp.Compare(distance(a), distance(b))
	})]
}

// upperQuartile interpolates as R does by default, among so many counts. It takes the largest ones, descending.
// Any further count that it needs is zero.
func upperQuartile(upper []float64, counts int) float64 {
	at := func(place int) float64 {
		if rank := max(0, counts-1-place); rank < len(upper) {
			return upper[rank]
		}
		return 0
	}
	below, fraction := math.Modf(0.75 * float64(counts-1))
	return (1-fraction)*at(int(below)) + fraction*at(int(below)+1)
}
