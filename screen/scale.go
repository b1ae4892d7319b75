package screen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/table"
)

// Kind is what a table's values look like.
type Kind string

// The kinds of values.
const (
	// Plain values need no transform: logarithms, shares, genotypes and anything about Gaussian.
	Plain Kind = "plain"
	// Counts of reads may be estimates that are not whole.
	Counts Kind = "counts"
	// Intensities are skewed and not negative. TPM, FPKM and CPM are among them.
	Intensities Kind = "intensities"
	// SignedIntensities had a background subtracted, so that some have no logarithm.
	SignedIntensities Kind = "signed-intensities"
)

// Scale describes how a table's values were measured. It says nothing of any one gene or class.
type Scale struct {
	Kind Kind `json:"kind"`
	// Top is the median of the samples' largest values.
	Top float64 `json:"top"`
	// Whole says that all values are whole numbers, and Zeros that zero is a common one.
	Whole bool `json:"whole,omitempty"`
	Zeros bool `json:"zeros,omitempty"`
	// Shallow says that most counts above zero are 1 or 2, as in single cells.
	Shallow bool `json:"shallow,omitempty"`
	// PerMillion says that the values were divided by each sample's depth, as TPM, FPKM and CPM are.
	PerMillion bool `json:"per_million,omitempty"`
}

// LargestLog parts logarithms from raw values. No logarithm of an expression value is as large.
const LargestLog = 50

const (
	// With fewer genes, a sample's total follows single genes more than its depth.
	leastToNormalize = 20
	// From manyGenes on, a table is taken for an assay of one kind, and not for a few variables in their own units.
	manyGenes = 100
	// Salmon and RSEM leave a count whole where no read is shared. Rounding to one decimal leaves only a tenth so.
	leastWholeShare = 0.3
)

// ScaleOf looks at the values alone. It goes by medians and shares, which a few odd samples do not move.
func ScaleOf(t *table.Table) Scale {
	// Fewer values than this have no shape.
	const leastValues = 20
	genes := someGenes(t)
	values := slices.Concat(genes...)
	if len(values) == 0 {
		return Scale{Kind: Plain}
	}
	// A continuous measure hits zero less often than this.
	const commonShare = 0.005
	s := Scale{Kind: Plain, Top: typicalTop(t), Whole: shareOf(values, isWhole) == 1,
		Zeros: shareOf(values, func(v float64) bool { return v == 0 }) >= commonShare}
	if s.Top < LargestLog || len(values) < leastValues || slices.Max(values) <= 0 {
		return s
	}
	slices.Sort(values)
	positive := values[firstAbove(values, 0):]
	isAssay := len(t.Genes) >= manyGenes || s.Whole && len(t.Genes) >= leastToNormalize
	isSigned := slices.ContainsFunc(t.Values, func(v float64) bool { return v < 0 })
	isRaw := hasLongTail(values) && (isAssay || areSkewed(genes)) || !isSigned && areWide(genes) && areSkewed(genes)
	// Centred values are negative half of the time, and intensities less a background more seldom.
	const leastPositiveShare = 0.6
	isCentred := isSigned && float64(len(positive)) < leastPositiveShare*float64(len(values))
	if !isRaw || isCentred {
		return s
	}
	s.PerMillion = !s.Whole && s.Zeros && arePerMillion(t, positive)
	switch {
	case slices.ContainsFunc(t.Values, func(v float64) bool { return v <= -1 }):
		s.Kind = SignedIntensities
	case !isSigned && s.areCounts(positive, len(t.Genes)):
		s.Kind = Counts
		s.Shallow = median(positive) <= 2
	default:
		s.Kind = Intensities
	}
	return s
}

// Transform returns the transform that suits a table of so many genes, and the count below which a gene is faint.
func (s Scale) Transform(genes int) (transform Transform, minCount float64) {
	// This is the default of edgeR's filterByExpr. Hardly any gene of a shallow table would reach it.
	const usualFloor = 10
	switch {
	case s.Kind == Plain:
		return None, 0
	case s.Kind == SignedIntensities:
		return Rank, 0
	case s.Kind == Intensities || genes < leastToNormalize:
		return Log2, 0
	case s.Shallow:
		return TMM, 1
	}
	return TMM, usualFloor
}

// Mismatch says how a new table's scale differs from this one, which training had. It is empty unless that is clear.
func (s Scale) Mismatch(other Scale) string {
	// Tables near the limit between logarithms and raw values may fall on either side of it.
	const clearlyRaw = 4 * LargestLog
	switch {
	case s.Kind != Plain && s.Top >= clearlyRaw && other.Top < LargestLog && !other.Whole:
		return "the values look like logarithms, but training had " + s.Kind.InWords()
	case s.Kind == Plain && s.Top < LargestLog && other.Kind != Plain && other.Top >= clearlyRaw:
		return "the values look like " + other.Kind.InWords() + ", but training had logarithms or other small values"
	case s.Kind == Counts && other.PerMillion && other.Kind != Counts:
		return "the values look like TPM, FPKM or CPM, but training had counts"
	case s.PerMillion && s.Kind != Counts && other.Kind == Counts && other.Whole:
		return "the values look like counts, but training had TPM, FPKM or CPM"
	}
	return ""
}

// InWords names the kind in a sentence.
func (k Kind) InWords() string {
	return map[Kind]string{Plain: "plain values", Counts: "counts", Intensities: "raw intensities",
		SignedIntensities: "raw intensities with some below zero"}[k]
}

// areCounts takes the ascending values above zero.
func (s Scale) areCounts(positive []float64, genes int) bool {
	// Mass spectrometers write whole numbers too, but no typical gene has so many reads.
	const mostTypicalCount = 1e5
	switch {
	case median(positive) > mostTypicalCount:
		return false
	case s.Whole:
		return true
	}
	return genes >= leastToNormalize && (shareOf(positive, isWhole) >= leastWholeShare || s.Zeros && !s.PerMillion)
}

// arePerMillion looks for totals of a million, or else for the many small fractions that a division leaves.
func arePerMillion(t *table.Table, positive []float64) bool {
	const totalTolerance, smallFraction, leastShare = 0.01, 0.5, 0.05
	return math.Abs(median(slices.Sorted(slices.Values(Totals(t))))/1e6-1) < totalTolerance ||
		shareOf(positive, func(v float64) bool { return v < smallFraction }) >= leastShare
}

// hasLongTail looks among ascending values for the right tail that a logarithm would have removed.
func hasLongTail(values []float64) bool {
	// On a log scale the two tails are of a like length.
	const longTail = 3
	percent := len(values) / 100
	low, middle, high := values[percent], median(values), values[len(values)-1-percent]
	return high-middle > longTail*(middle-low)
}

// areSkewed reports whether the genes lean to the right by more than chance would make Gaussian ones.
func areSkewed(genes [][]float64) bool {
	// Genes move together, so no more than mostIndependent of them count as separate evidence.
	const leastSamples, mostIndependent, standardErrors, leastSkew = 5, 20, 3, 0.2
	var skews []float64
	samples := 0
	for _, gene := range genes {
		if skew := stat.Skew(gene, nil); len(gene) >= leastSamples && !math.IsNaN(skew) {
			skews = append(skews, skew)
			samples = max(samples, len(gene))
		}
	}
	standardError := math.Sqrt(6 / float64(samples*min(len(skews), mostIndependent)))
	return skews != nil && stat.Mean(skews, nil) > max(leastSkew, standardErrors*standardError)
}

// areWide reports whether most genes vary by so much of their mean that a logarithm changes their shape.
func areWide(genes [][]float64) bool {
	const leastVariation = 0.3
	return shareOf(genes, func(gene []float64) bool {
		mean, sd := stat.MeanStdDev(gene, nil)
		return sd > leastVariation*mean
	}) > 0.5
}

// someGenes returns evenly spaced genes in evenly spaced samples, without their missing values.
func someGenes(t *table.Table) (genes [][]float64) {
	// So many give the shares and the percentiles well enough.
	const mostGenes, mostSamples = 400, 100
	samples := lists.EvenlySpaced(lists.UpTo(len(t.Samples)), mostSamples)
	for _, g := range lists.EvenlySpaced(lists.UpTo(len(t.Genes)), mostGenes) {
		if present := slices.DeleteFunc(lists.Pick(t.Gene(g), samples), math.IsNaN); len(present) > 0 {
			genes = append(genes, present)
		}
	}
	return genes
}

func typicalTop(t *table.Table) float64 {
	tops := make([]float64, len(t.Samples))
	for g := range t.Genes {
		for s, v := range t.Gene(g) {
			if v > tops[s] {
				tops[s] = v
			}
		}
	}
	slices.Sort(tops)
	return median(tops)
}

// median takes the upper of two middle values.
func median(ascending []float64) float64 { return ascending[len(ascending)/2] }

func firstAbove(ascending []float64, limit float64) int {
	place, _ := slices.BinarySearch(ascending, math.Nextafter(limit, math.Inf(1)))
	return place
}

func isWhole(v float64) bool { return v == math.Trunc(v) }

func shareOf[T any](all []T, holds func(T) bool) float64 {
	count := 0
	for _, one := range all {
		if holds(one) {
			count++
		}
	}
	return float64(count) / float64(len(all))
}
