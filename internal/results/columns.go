package results

import (
	"github.com/thetacut/thetacut/internal/frame"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/pipeline"
)

func each[Row, Cell any](rows []Row, cell func(Row) Cell) []Cell {
	cells := make([]Cell, len(rows))
	for at, row := range rows {
		cells[at] = cell(row)
	}
	return cells
}

func texts[Row any](name string, rows []Row, cell func(Row) string) frame.Column {
	return frame.Text(name, each(rows, cell))
}

func counts[Row any](name string, rows []Row, cell func(Row) int) frame.Column {
	return frame.Int(name, each(rows, cell))
}

func numbers[Row any, Cell ~float64](name string, rows []Row, cell func(Row) Cell) frame.Column {
	return frame.Float(name, each(rows, func(row Row) float64 { return float64(cell(row)) }))
}

func probabilityColumns(classNames []string, scores [][]float64) (columns frame.Frame) {
	probabilities := each(scores, lda.Probabilities)
	for class, name := range classNames {
		columns = append(columns, numbers("probability_"+name, probabilities, func(p []float64) float64 { return p[class] }))
	}
	return columns
}

// PredictionFrame is the table `predictions` of predict and train.
func PredictionFrame(classNames []string, p *pipeline.Predictions) frame.Frame {
	columns := frame.Frame{frame.Text("sample", p.Samples)}
	if p.Classes != nil {
		columns = append(columns, texts("class", p.Classes, func(class int) string {
			if class < 0 {
				return ""
			}
			return classNames[class]
		}))
	}
	columns = append(columns, texts("predicted", p.Scores, func(scores []float64) string { return classNames[lda.Predict(scores)] }))
	return append(columns, probabilityColumns(classNames, p.Scores)...)
}
