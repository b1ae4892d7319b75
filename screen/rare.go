package screen

import (
	"cmp"
	"math"
)

const (
	// Two genes that are seen in the same sample or two correlate almost perfectly, whatever they do.
	mostRareSamples = 2
	// A gene is rare only if it is seen in less than one sample of so many. In a small study two may be a whole class.
	samplesPerSighting = 5
)

// isRare reports whether a gene is zero or missing in all but a sample or two.
func (l *learner) isRare(g int) bool {
	values, seen := cmp.Or(l.Raw, l.Table).Gene(g), 0
	for _, s := range l.samples {
		if values[s] != 0 && !math.IsNaN(values[s]) {
			seen++
		}
		if seen > mostRareSamples {
			return false
		}
	}
	return samplesPerSighting*seen < len(l.samples)
}
