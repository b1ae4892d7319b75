package screen

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// LinearModel names the test that screening uses under an adjustment, whichever Test was asked for. It is the F-test of
// the classes in the regression of a gene on the adjusted covariates and the classes. Adjusted values are not
// independent, so a test of two groups would find far too much in them.
const LinearModel Test = "linear-model"

// classModel is what that regression needs to know of the samples.
type classModel struct {
	// contrasts are orthonormal, and span what the covariates leave of the classes' indicators.
	contrasts [][]float64
	// indicators holds what the covariates leave of each class's indicator.
	indicators [][]float64
	// freedom is the residual degrees of freedom.
	freedom float64
}

// newClassModel takes each class's places among the listed samples.
func newClassModel(covariates []Covariate, samples []int, places [][]int) *classModel {
	model := &classModel{}
	adjusted := NewNuisance(Data{Covariates: covariates}, samples)
	full := adjusted
	for _, members := range places {
		indicator := make([]float64, len(samples))
		for _, place := range members {
			indicator[place] = 1
		}
		full.extend(slices.Clone(indicator))
		adjusted.removeFrom(indicator)
		model.indicators = append(model.indicators, indicator)
	}
	model.contrasts = full.basis[len(adjusted.basis):]
	model.freedom = float64(full.DegreesOfFreedom())
	return model
}

// statistic returns F for a gene's adjusted values, whose squared deviations have the given sum.
// It is NaN if the covariates determine the classes.
func (m *classModel) statistic(adjusted []float64, squares float64) float64 {
	between := 0.0
	for _, contrast := range m.contrasts {
		along := floats.Dot(contrast, adjusted)
		between += along * along
	}
	within := max(squares-between, leastWithinShare*squares)
	return between / float64(len(m.contrasts)) / (within / m.freedom)
}

// coefficient returns the effect of one class against all others. It is 0 if the covariates determine the classes.
func (m *classModel) coefficient(adjusted []float64, class int) float64 {
	// An indicator has entries of 0 and 1, so a sum of squares below this is rounding.
	const rounding = 1e-12
	indicator := m.indicators[class]
	squares := floats.Dot(indicator, indicator)
	if squares < rounding {
		return 0
	}
	return floats.Dot(indicator, adjusted) / squares
}
