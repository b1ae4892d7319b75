package cohort

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/vectors"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

const (
	// So many evenly spaced genes show a failure as well as all would, and cost next to nothing in each split.
	qualityGenes = 200
	// With fewer varying genes or fewer samples than these, a failure cannot be told from an unusual sample.
	fewestQualityGenes, fewestQualitySamples = 15, 12
	// More than two samples, and than this share of them, are a kind of sample, and no failures.
	mostFailedShare = 0.1
	// A failed sample is at least this many times as far off as every sample that did not fail.
	failureGap = 2.5
	// Its typical gene also lies this many standard deviations off, where that of a sound sample lies 0.7 off.
	failedDistance = 4
	// Or else the samples share a profile, with a median rank correlation of at least commonProfile, and the failed one
	// has less than half of that.
	commonProfile = 0.7
	// Or else it has counts, and the median sample has so many times its reads.
	failedShallowness = 20
)

// quality is how each of some samples compares with the others.
type quality struct {
	// correlations are rank correlations with the median profile. distances are the median gene's from its own median,
	// in robust standard deviations. Both are NaN if there are too few genes or samples.
	correlations, distances []float64
	failed                  []bool
}

// assess looks only at the listed samples.
func assess(raw *table.Table, classes, samples []int) quality {
	undefined := slices.Repeat([]float64{math.NaN()}, len(samples))
	q := quality{correlations: undefined, distances: slices.Clone(undefined), failed: make([]bool, len(samples))}
	genes, areCounts := spacedGenes(raw, samples)
	depths := make([]float64, len(samples))
	for _, values := range genes {
		for s, v := range values {
			if areCounts && !math.IsNaN(v) {
				depths[s] += math.Expm1(v)
			}
		}
	}
	var profile, spreads []float64
	genes = slices.DeleteFunc(genes, func(values []float64) bool {
		center, spread := medianAndSpread(values)
		if spread > 0 {
			profile, spreads = append(profile, center), append(spreads, spread)
		}
		return !(spread > 0)
	})
	if len(genes) < fewestQualityGenes || len(samples) < fewestQualitySamples {
		return q
	}
	profileRanks := vectors.Ranks(profile)
	for s := range samples {
		own := lists.Map(lists.UpTo(len(genes)), func(g int) float64 {
			if math.IsNaN(genes[g][s]) {
				return profile[g]
			}
			return genes[g][s]
		})
		// A sample that has one value everywhere has no correlation.
		q.correlations[s] = stat.Correlation(vectors.Ranks(own), profileRanks, nil)
		if math.IsNaN(q.correlations[s]) {
			q.correlations[s] = 0
		}
		floats.Sub(own, profile)
		if areCounts { // the depth of sequencing is no fault
			floats.AddConst(-vectors.Median(own), own)
		}
		floats.Div(own, spreads)
		q.distances[s] = vectors.Median(lists.Map(own, math.Abs))
	}

	q.markApart(q.distances, failedDistance)
	if usual := vectors.Median(q.correlations); usual >= commonProfile {
		q.markApart(lists.Map(q.correlations, func(r float64) float64 { return 1 - r }), 1-usual/2)
	}
	if usual := vectors.Median(depths); areCounts {
		q.markApart(lists.Map(depths, func(depth float64) float64 { return usual / (1 + depth) }), failedShallowness)
	}
	if classes != nil {
		q.spareClasses(lists.Pick(classes, samples))
	}
	return q
}

// spacedGenes returns the listed samples' values in some genes, as logarithms if they are counts or intensities.
func spacedGenes(raw *table.Table, samples []int) (genes [][]float64, areCounts bool) {
	for _, g := range lists.EvenlySpaced(lists.UpTo(len(raw.Genes)), qualityGenes) {
		genes = append(genes, lists.Pick(raw.Gene(g), samples))
	}
	return logsIfRaw(genes)
}

// logsIfRaw takes the logarithms of counts or intensities, and leaves any other genes as they are.
func logsIfRaw(genes [][]float64) (logs [][]float64, areCounts bool) {
	isLarge, isNegative, areWhole := false, false, true
	for _, values := range genes {
		for _, v := range values {
			isLarge = isLarge || v > screen.LargestLog
			isNegative = isNegative || v < 0
			areWhole = areWhole && !(math.Abs(v-math.Trunc(v)) > 0)
		}
	}
	if !isLarge || isNegative {
		return genes, false
	}
	return lists.Map(genes, func(values []float64) []float64 { return lists.Map(values, math.Log1p) }), areWhole
}

// markApart marks the few largest figures, if they reach a least size and a gap parts them from the rest.
func (q quality) markApart(figures []float64, least float64) {
	order := lists.Order(figures)
	slices.Reverse(order)
	for count := max(2, int(mostFailedShare*float64(len(figures)))); count > 0; count-- {
		if last := figures[order[count-1]]; last >= least && last >= failureGap*figures[order[count]] {
			for _, s := range order[:count] {
				q.failed[s] = true
			}
			return
		}
	}
}

// spareClasses clears the marks in a class of which a third or more are marked. They may be what the class is like.
func (q quality) spareClasses(classes []int) {
	const divisor = 3
	sizes, marked := map[int]int{}, map[int]int{}
	for s, class := range classes {
		sizes[class]++
		if q.failed[s] {
			marked[class]++
		}
	}
	for s, class := range classes {
		q.failed[s] = q.failed[s] && divisor*marked[class] < sizes[class]
	}
}

// medianAndSpread scales the median absolute deviation to the standard deviation of Gaussian values.
func medianAndSpread(values []float64) (center, spread float64) {
	const toDeviation = 1.4826
	center = vectors.Median(values)
	distances := lists.Map(values, func(v float64) float64 { return math.Abs(v - center) })
	return center, toDeviation * vectors.Median(distances)
}
