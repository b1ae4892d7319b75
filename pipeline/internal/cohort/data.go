package cohort

import (
	"slices"

	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/table"
)

// Data is an expression table with what is known about its samples. The jobs do not change it.
type Data struct {
	Table *table.Table
	// Sheet is joined to the table by ID. It may be nil.
	Sheet *table.Sheet
	// Annotations has a row for each of the table's samples, in order, and serves for columns that Sheet lacks.
	// It may be nil.
	Annotations *table.Sheet
	// GeneNames are the table's own names for its genes. They serve where no gene map is given, and may be nil.
	GeneNames map[string]string
	// Copies names the columns that WithoutCopies took out of the table.
	Copies []string
	// checkedTable is the table that WithoutCopies left.
	checkedTable *table.Table
}

// GeneMap returns the given map or, without one, the table's own. It notes the latter in the log, which may be nil.
func (d Data) GeneMap(given map[string]string, log *notes.Logger) map[string]string {
	if given != nil || d.GeneNames == nil {
		return given
	}
	if log != nil {
		log.Note("took the table's column of gene names for a gene map")
	}
	return d.GeneNames
}

// NewData takes a table from one of the readers, and a sample sheet that may be nil.
func NewData(loaded *table.Loaded, sheet *table.Sheet) Data {
	if loaded == nil { // the job will say that there is no table
		return Data{Sheet: sheet}
	}
	return Data{Table: loaded.Table, Sheet: sheet, Annotations: loaded.Annotations, GeneNames: loaded.GeneNames}
}

// Condition keeps the samples with a value in a column. Conditions on one column are alternatives.
type Condition struct{ Column, Value string }

// ReadOptions tells a reader which columns describe the samples, and whether values may be missing.
func ReadOptions(sheet *table.Sheet, missing Missing, where []Condition, columns []string) table.ReadOptions {
	for _, condition := range where {
		columns = append(columns, condition.Column)
	}
	return table.ReadOptions{
		Sheet:        sheet,
		Annotations:  slices.DeleteFunc(columns, func(name string) bool { return name == "" }),
		AllowMissing: missing.Allows(),
	}
}

// String writes the condition as COLUMN=VALUE.
func (c Condition) String() string { return c.Column + "=" + c.Value }
