package lda

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// Z95 is how many standard errors a 95% interval reaches to each side.
const Z95 = 1.959963984540054

// WilsonInterval is the 95% interval of a proportion (Wilson, 1927). It is NaN without trials.
// The counts may be fractions, for samples that are not independent.
func WilsonInterval(successes, trials float64) (low, high float64) {
	n := trials
	share := successes / n
	centre := (share + Z95*Z95/(2*n)) / (1 + Z95*Z95/n)
	reach := Z95 * math.Sqrt(share*(1-share)/n+Z95*Z95/(4*n*n)) / (1 + Z95*Z95/n)
	low, high = max(0, centre-reach), min(1, centre+reach)
	// Within a few counts of either end, the near limit is too tight, and Poisson's takes its place (Brown et al.,
	// 2001).
	const fewCounts, tail = 3, 0.05
	poisson := func(count float64) float64 { return distuv.Gamma{Alpha: count, Beta: n}.Quantile(tail) }
	if successes > 0 && successes <= fewCounts {
		low = min(low, poisson(successes))
	}
	if failures := trials - successes; failures > 0 && failures <= fewCounts {
		high = max(high, 1-poisson(failures))
	}
	return low, high
}

// AUCInterval is the 95% score interval of an AUC (Newcombe, 2006, method 5).
// Unlike a bootstrap's, it keeps a width when the classes separate perfectly.
func AUCInterval(auc float64, positives, negatives float64) (low, high float64) {
	if math.IsNaN(auc) {
		return auc, auc
	}
	m, n := positives, negatives
	isPlausible := func(area float64) bool {
		variance := area * (1 - area) * (1 + ((m+n)/2-1)*((1-area)/(2-area)+area/(1+area))) / (m * n)
		return math.Abs(area-auc) <= Z95*math.Sqrt(variance)
	}
	limit := func(outside float64) float64 {
		const bisections = 50
		inside := auc
		for range bisections {
			if middle := (inside + outside) / 2; isPlausible(middle) {
				inside = middle
			} else {
				outside = middle
			}
		}
		return inside
	}
	return limit(0), limit(1)
}

// MeanLossInterval is the 95% interval of the mean of a loss that is never negative, from its standard deviation among
// so many samples. It is the gamma interval of Fay and Feuer (1997). A few bad calls make up most of such a mean, and a
// small cohort may hold none. So the upper limit allows for one more sample with the given large loss.
func MeanLossInterval(mean, sd, samples, largeLoss float64) (low, high float64) {
	const tail = 0.025
	quantile := func(mean, variance, p float64) float64 {
		// Beyond this shape the distribution is normal, and its quantile function no longer converges.
		const normalShape = 1e6
		if shape := mean * mean / variance; shape < normalShape {
			return distuv.Gamma{Alpha: shape, Beta: mean / variance}.Quantile(p)
		}
		return mean + distuv.UnitNormal.Quantile(p)*math.Sqrt(variance)
	}
	variance := sd * sd / samples
	step := (largeLoss - mean) / (samples + 1)
	return min(mean, quantile(mean, variance, tail)), max(mean, quantile(mean+step, variance+step*step, 1-tail))
}

// Posterior draws the confusion of a very large population like the one that these samples came from. Each count stands
// for the given number of independent samples. The prior is Dirichlet and weighs two samples, which for two classes is
// Jeffreys'.
func (c Confusion) Posterior(weight float64, source rand.Source) Confusion {
	// Each sample stands for so many, which makes the rounding to counts negligible.
	const priorSamples, magnification = 2, 1e4
	prior := priorSamples / float64(len(c)*len(c))
	drawn := CountCalls(len(c), nil, nil)
	for a, row := range c {
		for b, count := range row {
			share := distuv.Gamma{Alpha: weight*float64(count) + prior, Beta: 1, Src: source}.Rand()
			drawn[a][b] = int(math.Round(magnification * share))
		}
	}
	return drawn
}
