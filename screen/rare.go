package screen

import "math"

const (
	// Two genes that are seen in the same sample or two correlate almost perfectly, whatever they do.
	mostRareSamples = 2
	// A gene is rare only if it is seen in less than one sample of so many. In a small study two may be a whole class.
	samplesPerSighting = 5
)

// isRare reports whether a gene has one value, such as zero or an array's floor, in all but a sample or two.
// A missing value is no sighting.
func isRare(values []float64, samples []int) bool {
	tried := 0
	for _, s := range samples {
		if math.IsNaN(values[s]) {
			continue
		}
		seen := countOthers(values, samples, values[s])
		if seen <= mostRareSamples {
			return seen > 0 && samplesPerSighting*seen < len(samples)
		}
		// The usual value of a rare gene is among its first three.
		tried++
		if tried > mostRareSamples {
			break
		}
	}
	return false
}

// countOthers counts the values that differ from the usual one, until they are too many for a rare gene.
func countOthers(values []float64, samples []int, usual float64) (count int) {
	for _, s := range samples {
		if values[s] != usual && !math.IsNaN(values[s]) {
			count++
		}
		if count > mostRareSamples {
			break
		}
	}
	return count
}
