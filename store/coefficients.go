package store

import (
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/table"
)

// coefficientFrame states a model's rule for values that are transformed and adjusted, but not yet standardized.
// Its first row has the intercepts, and each class's score has a column.
func coefficientFrame(model *pipeline.Model) table.Frame {
	names := append([]string{"(Intercept)"}, model.Genes...)
	copy(names[1:], model.Sources)
	frame := table.Frame{table.TextSeries("name", names)}
	for class, weights := range model.Rule.Weights {
		column := []float64{model.Rule.Offsets[class]}
		for at, gene := range model.Recipe.Genes {
			slope := weights[at] / gene.Scale
			column[0] -= slope * gene.Center
			column = append(column, slope)
		}
		frame = append(frame, table.FloatSeries("score_"+model.Classes[class], column))
	}
	return frame
}
