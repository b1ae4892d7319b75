package table

// Sheet describes samples: one row for each ID, and text in every cell.
type Sheet struct {
	// IDs name the rows.
	IDs []string
	// Columns are the sheet's other columns.
	Columns []Column
}

// Column is a named column of a Sheet, with a cell for each ID. An empty cell is a missing value.
type Column struct {
	Name  string
	Cells []string
}
