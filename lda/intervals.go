package lda

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// Z95 is how many standard errors a 95% interval reaches to each side.
const Z95 = 1.959963984540054

// WilsonInterval is the 95% interval of a proportion (Wilson, 1927). It is NaN without trials.
func WilsonInterval(successes, trials int) (low, high float64) {
	n := float64(trials)
	share := float64(successes) / n
	centre := (share + Z95*Z95/(2*n)) / (1 + Z95*Z95/n)
	reach := Z95 * math.Sqrt(share*(1-share)/n+Z95*Z95/(4*n*n)) / (1 + Z95*Z95/n)
	return max(0, centre-reach), min(1, centre+reach)
}

// AUCInterval is the 95% score interval of an AUC (Newcombe, 2006, method 5).
// Unlike a bootstrap's, it keeps a width when the classes separate perfectly.
func AUCInterval(auc float64, positives, negatives int) (low, high float64) {
	if math.IsNaN(auc) {
		return auc, auc
	}
	m, n := float64(positives), float64(negatives)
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

// Posterior draws the confusion of a very large population like the one that these samples came from.
// The prior is Dirichlet and weighs two samples, which for two classes is Jeffreys'.
func (c Confusion) Posterior(source rand.Source) Confusion {
	// Each sample stands for so many, which makes the rounding to counts negligible.
	const priorSamples, magnification = 2, 1e4
	prior := priorSamples / float64(len(c)*len(c))
	drawn := NewConfusion(len(c), nil, nil)
	for a, row := range c {
		for b, count := range row {
			drawn[a][b] = int(math.Round(magnification * distuv.Gamma{Alpha: float64(count) + prior, Beta: 1, Src: source}.Rand()))
		}
	}
	return drawn
}
