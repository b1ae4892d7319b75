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

// isRare reports whether a gene is zero, missing or at the table's floor in all but a sample or two.
func (l *learner) isRare(g int) bool {
	values := cmp.Or(l.Raw, l.Table).Gene(g)
	least, present := math.Inf(1), 0
	for _, s := range l.samples {
		if values[s] < least {
			least = values[s]
		}
		if !math.IsNaN(values[s]) {
			present++
		}
		// Nearly every gene shows within a few samples that it is not rare.
		if present == mostRareSamples+2 && countAbove(values, l.samples, least) > mostRareSamples {
			return false
		}
	}
	seen := present
	if present > mostRareSamples {
		seen = countAbove(values, l.samples, least)
	}
	return seen <= mostRareSamples && samplesPerSighting*seen < len(l.samples) &&
		(present <= mostRareSamples || least == 0 || least == l.floor())
}

// leastValue returns the least raw value of the listed samples.
func leastValue(d Data, samples []int) float64 {
	t, least := cmp.Or(d.Raw, d.Table), math.Inf(1)
	for g := range t.Genes {
		values := t.Gene(g)
		for _, s := range samples {
			if values[s] < least {
				least = values[s]
			}
		}
	}
	return least
}

// countAbove counts the values above a floor, until they are too many for a rare gene.
func countAbove(values []float64, samples []int, floor float64) (count int) {
	for _, s := range samples {
		if values[s] > floor {
			count++
		}
		if count > mostRareSamples {
			break
		}
	}
	return count
}
