package table

import "github.com/thetacut/thetacut/internal/lists"

// TextsOf makes a column with a text for each row.
func TextsOf[Row any](name string, rows []Row, cell func(Row) string) Series {
	return TextSeries(name, lists.Map(rows, cell))
}

// IntsOf makes a column with a whole number for each row.
func IntsOf[Row any](name string, rows []Row, cell func(Row) int) Series {
	return IntSeries(name, lists.Map(rows, cell))
}

// FloatsOf makes a column with a real number for each row.
func FloatsOf[Row any, Cell ~float64](name string, rows []Row, cell func(Row) Cell) Series {
	return FloatSeries(name, lists.Map(rows, func(row Row) float64 { return float64(cell(row)) }))
}
