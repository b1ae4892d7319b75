package screen

import (
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
)

// QValues adjusts p-values by the method of Benjamini and Hochberg (1995), among so many tests.
// The tests that are not listed count as having the p-value 1.
func QValues(pValues []float64, tests int) []float64 {
	qValues := make([]float64, len(pValues))
	least := 1.0
	for rank, at := range slices.Backward(lists.Order(pValues)) {
		least = min(least, pValues[at]*float64(tests)/float64(rank+1))
		qValues[at] = least
	}
	return qValues
}
