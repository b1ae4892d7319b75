package layout

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/vectors"
)

const (
	// fewestRows is the least number of values by which a column is judged.
	fewestRows = 10
	// mostRows give a rank correlation to within about 0.05, so more are not looked at.
	mostRows = 500
)

// numberKind holds what depth and noise do not change in a column.
type numberKind struct {
	whole bool
	// signed columns have many values below zero, as log fold changes do.
	signed bool
	// unit columns lie between 0 and 1, as p-values do.
	unit bool
}

// distribution sums up the values of a column, or of a typical one among several.
type distribution struct {
	numberKind
	// low, middle and high are the 10th, 50th and 90th percentiles.
	low, middle, high float64
	// count is the number of values, and distinct that of different ones.
	count, distinct int
}

func isUnknown(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }

func sortedKnown(values []float64) []float64 {
	known := slices.DeleteFunc(slices.Clone(values), isUnknown)
	slices.Sort(known)
	return known
}

// median leaves out infinite values as well as NaN.
func median(values []float64) float64 { return vectors.Median(sortedKnown(values)) }

func distributionOf(values []float64) distribution {
	known := sortedKnown(values)
	if len(known) == 0 {
		return distribution{}
	}
	percentile := func(p float64) float64 { return stat.Quantile(p/100, stat.Empirical, known, nil) }
	d := distribution{low: percentile(10), middle: percentile(50), high: percentile(90), count: len(known)}
	d.whole = !slices.ContainsFunc(known, func(v float64) bool { return v != math.Trunc(v) })
	d.signed = d.low < 0
	d.unit = !d.whole && known[0] >= 0 && known[len(known)-1] <= 1
	d.distinct = len(slices.Compact(known))
	return d
}

// typicalOf takes the median of each figure, and the majority for each trait.
func typicalOf(all []distribution) distribution {
	middle := func(figure func(distribution) float64) float64 { return median(lists.Map(all, figure)) }
	most := func(has func(distribution) bool) bool { return 2*count(all, has) > len(all) }
	return distribution{
		numberKind: numberKind{
			whole:  most(func(d distribution) bool { return d.whole }),
			signed: most(func(d distribution) bool { return d.signed }),
			unit:   most(func(d distribution) bool { return d.unit }),
		},
		low:      middle(func(d distribution) float64 { return d.low }),
		middle:   middle(func(d distribution) float64 { return d.middle }),
		high:     middle(func(d distribution) float64 { return d.high }),
		count:    int(middle(func(d distribution) float64 { return float64(d.count) })),
		distinct: int(middle(func(d distribution) float64 { return float64(d.distinct) })),
	}
}

// isOtherKindThan reports whether the numbers are of another kind than a sample's. A column of zeros is of any kind.
func (d distribution) isOtherKindThan(sample distribution) bool {
	if d.low == 0 && d.high == 0 {
		return false
	}
	// Samples that lie near zero dip below it, or stay below 1, by chance. The margin rules that out.
	const margin = 3
	isNegative := d.signed && !sample.signed && -margin*d.low > d.high
	isProbability := d.unit && sample.high > margin
	return d.whole != sample.whole || isNegative || isProbability
}

// differsByFactor reports whether the 90th percentiles differ by more than a factor, either way.
func (d distribution) differsByFactor(sample distribution, factor float64) bool {
	return !sample.signed && sample.high > 0 && (d.high > factor*sample.high || factor*d.high < sample.high)
}

// isOffScaleOf reports whether the 90th percentile is far from a sample's.
func (d distribution) isOffScaleOf(sample distribution) bool {
	// Libraries of one study seldom differ tenfold in depth.
	const depthFactor = 10
	// Counts and raw intensities have a long upper tail, and depth multiplies them. It shifts their logarithms.
	const longTail = 2
	spread := sample.high - sample.low
	isRaw := !sample.signed && sample.high > longTail*sample.middle
	return d.differsByFactor(sample, depthFactor) || !isRaw && math.Abs(d.high-sample.high) > spread
}

// rankCorrelation is Spearman's, over the rows that both have. It is 0 if either is constant.
func rankCorrelation(a, b []float64) float64 {
	rows := slices.DeleteFunc(lists.UpTo(len(a)), func(row int) bool { return isUnknown(a[row]) || isUnknown(b[row]) })
	correlation := stat.Correlation(vectors.Ranks(lists.Pick(a, rows)), vectors.Ranks(lists.Pick(b, rows)), nil)
	if math.IsNaN(correlation) {
		return 0
	}
	return correlation
}
