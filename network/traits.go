package network

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/table"
)

// ModuleTrait is how a module's score goes with a column of the sheet.
type ModuleTrait struct {
	Module int    `json:"module"`
	Column string `json:"column"`
	// Highest is the level with the highest mean score. For a column of numbers it is "high" or "low".
	Highest string `json:"highest"`
	// RSquared is as in Association.
	RSquared float64 `json:"r_squared"`
	// PValue is the F-test's, and QValue allows for all modules and columns. Both are undefined for a column that the
	// scores depend on by construction.
	PValue table.Number `json:"p_value"`
	QValue table.Number `json:"q_value"`
}

// ModuleTraits tests each module's scores against each column that can be tested.
// IsCircular tells the columns that were adjusted for, or that chose the genes.
func ModuleTraits(scores [][]float64, columns []Trait, isCircular func(column string) bool) (traits []ModuleTrait) {
	var tested []int
	var pValues []float64
	for at, score := range scores {
		for _, column := range columns {
			a, ok := associate(score, column)
			if !ok {
				continue
			}
			trait := ModuleTrait{Module: at + 1, Column: column.Name, Highest: column.highest(score),
				RSquared: max(0, a.RSquared), PValue: table.Undefined(), QValue: table.Undefined()}
			if !isCircular(column.Name) {
				trait.PValue = table.Number(a.PValue)
				tested, pValues = append(tested, len(traits)), append(pValues, a.PValue)
			}
			traits = append(traits, trait)
		}
	}
	for at, qValue := range screen.QValues(pValues, len(pValues)) {
		traits[tested[at]].QValue = table.Number(qValue)
	}
	return traits
}

func (t Trait) highest(scores []float64) (level string) {
	means := t.means(scores)
	if t.Levels == nil {
		if stat.Covariance(means, t.Numbers, nil) >= 0 {
			return "high"
		}
		return "low"
	}
	byLevel := map[string][]float64{}
	for unit, name := range t.Levels {
		byLevel[name] = append(byLevel[name], means[unit])
	}
	most := math.Inf(-1)
	for _, name := range lists.Distinct(t.Levels) {
		if mean := stat.Mean(byLevel[name], nil); mean > most {
			level, most = name, mean
		}
	}
	return level
}
