package network

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// Trait is a column about the samples.
type Trait struct {
	// Covariate has a level or a number for each unit.
	screen.Covariate
	// units lists the samples that count as one: those of one group that have the same cell.
	units [][]int
	// usedUp is the degrees of freedom that adjustments have taken from any scores.
	usedUp int
}

// NewTrait reads a column as numbers or as levels, and leaves out its empty cells. The groups may be nil.
func NewTrait(column table.Column, groups []string, usedUp int) Trait {
	t := Trait{usedUp: usedUp}
	var cells []string
	unitOf := map[[2]string]int{}
	for s, cell := range column.Cells {
		if cell == "" {
			continue
		}
		if groups != nil {
			key := [2]string{groups[s], cell}
			if unit, isKnown := unitOf[key]; isKnown {
				t.units[unit] = append(t.units[unit], s)
				continue
			}
			unitOf[key] = len(t.units)
		}
		t.units, cells = append(t.units, []int{s}), append(cells, cell)
	}
	t.Covariate = screen.NewCovariate(column.Name, cells)
	return t
}

// means averages some scores within each unit.
func (t Trait) means(scores []float64) []float64 {
	return lists.Map(t.units, func(unit []int) float64 { return stat.Mean(lists.Pick(scores, unit), nil) })
}

// Association is how the scores of a factor or a module go with a column of the sheet.
type Association struct {
	Column string `json:"column"`
	// RSquared is the share of the scores' variance that the column explains, adjusted for its number of levels.
	RSquared float64 `json:"r_squared"`
	// PValue is the F-test's, before any correction.
	PValue float64 `json:"p_value"`
}

// Associations returns the columns that go with the scores of one of several factors, from the closest.
// It also says whether any column could be tested.
func Associations(scores []float64, columns []Trait, factorCount int) (found []Association, tested bool) {
	// The chance of any false association in a result, by Bonferroni's correction.
	const level = 0.05
	found = []Association{}
	for _, column := range columns {
		a, ok := associate(scores, column)
		tested = tested || ok
		if ok && a.PValue*float64(len(columns)*factorCount) <= level {
			found = append(found, a)
		}
	}
	slices.SortStableFunc(found, func(a, b Association) int { return cmp.Compare(b.RSquared, a.RSquared) })
	return found, tested
}

// associate regresses the scores on a column. It cannot test a column that is constant, or that has a level for nearly
// every sample.
func associate(scores []float64, column Trait) (a Association, ok bool) {
	const leastResidualDegrees = 3
	covariate, n := column.Covariate, len(column.units)
	if n <= leastResidualDegrees || n-len(lists.Distinct(covariate.Levels)) < leastResidualDegrees {
		return a, false
	}
	fit := screen.NewNuisance(screen.Data{Covariates: []screen.Covariate{covariate}}, lists.UpTo(n))
	residuals := column.means(scores)
	before := stat.Variance(residuals, nil) * float64(n-1)
	fit.Remove(mat.NewDense(1, n, residuals))
	after := floats.Dot(residuals, residuals)
	left := float64(fit.DegreesOfFreedom())
	used := float64(n-1) - left
	left -= float64(column.usedUp)
	if used == 0 || left < leastResidualDegrees {
		return a, false
	}
	// A column that was adjusted for explains nothing, to within rounding.
	if !(after < before) {
		return Association{Column: column.Name, PValue: 1}, true
	}
	// Without an association, the share that is left has this distribution.
	null := distuv.Beta{Alpha: left / 2, Beta: used / 2}
	return Association{Column: column.Name, RSquared: 1 - (after/left)/(before/(left+used)),
		PValue: null.CDF(after / before)}, true
}
