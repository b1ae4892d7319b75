package screen

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
)

// Comparison is how one gene differs between the classes. All its figures are NaN for a gene that cannot be used.
type Comparison struct {
	// Statistic is t for two classes, with the sign of Difference, and otherwise F.
	Statistic, PValue float64
	// FDR is the p-value adjusted by Benjamini and Hochberg (1995), among all usable genes. A covariate has none.
	FDR float64
	// Difference is the mean of one class less that of all other samples, after imputation.
	// Under an adjustment it is that class's coefficient in the linear model.
	Difference float64
}

// CompareAll tests every gene of the table as Learn does, and takes the differences for the given class.
func CompareAll(d Data, samples []int, o Options, class int) ([]Comparison, error) {
	l, _, err := newLearner(d, samples, o)
	if err != nil {
		return nil, err
	}
	nan := math.NaN()
	comparisons := slices.Repeat([]Comparison{{nan, nan, nan, nan}}, len(d.Table.Genes))
	var tested []int
	var dropped Dropped
	for g := range comparisons {
		entry, usable := l.rank(g, &dropped)
		if !usable {
			continue
		}
		rest, _ := pool(slices.Delete(slices.Clone(l.groups), class, class+1))
		c := &comparisons[g]
		c.Difference = l.groups[class].mean - rest.mean
		contrasts := len(l.groups) - 1
		if l.usesModel(g) {
			c.Difference = l.model.coefficient(l.buffer, class)
			contrasts = l.contrasts()
		}
		c.Statistic = entry.statistic
		c.PValue = tail(entry.statistic, contrasts, entry.freedom)
		if len(l.groups) == 2 {
			c.Statistic = math.Copysign(math.Sqrt(c.Statistic), c.Difference)
		}
		if !l.isPredictor(g) {
			tested = append(tested, g)
		}
	}
	pValues := lists.Map(tested, func(g int) float64 { return comparisons[g].PValue })
	for at, qValue := range QValues(pValues, len(tested)) {
		comparisons[tested[at]].FDR = qValue
	}
	return comparisons, nil
}
