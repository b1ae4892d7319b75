package pipeline

import (
	"cmp"
	"slices"

	"github.com/thetacut/thetacut/table"
)

// Data is an expression table with what is known about its samples. The jobs do not change it.
type Data struct {
	Table *table.Table
	// Sheet is joined to the table by ID. It may be nil.
	Sheet *table.Sheet
	// Annotations has a row for each of the table's samples, in order, and serves for columns that Sheet lacks. It may be nil.
	Annotations *table.Sheet
	// Repeated adds to Table.Repeated, the genes that shared a name in their file.
	Repeated []string
	// GeneNames are the table's own names for its genes. They serve where no gene map is given, and may be nil.
	GeneNames map[string]string
	// Copies names the columns that WithoutCopies took out of the table.
	Copies []string
	// checkedTable is the table that WithoutCopies left.
	checkedTable *table.Table
}

// geneMap returns the given map or else the table's own, of which a log that is not nil is told.
func (d Data) geneMap(given map[string]string, log *logger) map[string]string {
	if given != nil || d.GeneNames == nil {
		return given
	}
	if log != nil {
		log.note("took the table's column of gene names for a gene map")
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

func (d Data) repeatedGenes() []string {
	repeated := slices.Clone(d.Table.Repeated)
	for _, name := range d.Repeated {
		if !slices.Contains(repeated, name) {
			repeated = append(repeated, name)
		}
	}
	return repeated
}

// Condition keeps the samples with a value in a column. Conditions on one column are alternatives.
type Condition struct{ Column, Value string }

// ReadOptions returns what a reader should know of a table for this job: which columns are no genes,
// and whether values may be missing. The sheet may be nil.
func (o Options) ReadOptions(sheet *table.Sheet) table.ReadOptions {
	return readOptions(sheet, o.Missing, o.Where, slices.Concat(o.Adjust, o.Covariates, []string{o.Group, o.SplitColumn, o.Label, o.Compare}))
}

// ReadOptions returns what a reader should know of a table that the model is to classify. The sheet may be nil.
func (o PredictOptions) ReadOptions(model *Model, sheet *table.Sheet) table.ReadOptions {
	columns := []string{model.Label, o.Label, o.Compare}
	for _, covariate := range model.Covariates {
		columns = append(columns, covariate.Column)
	}
	for _, adjustment := range model.Recipe.Adjustments {
		columns = append(columns, adjustment.Name)
	}
	options := readOptions(sheet, cmp.Or(o.Missing, model.Missing), o.Where, columns)
	options.KnownGenes = model.Sources
	return options
}

func readOptions(sheet *table.Sheet, missing Missing, where []Condition, columns []string) table.ReadOptions {
	for _, condition := range where {
		columns = append(columns, condition.Column)
	}
	return table.ReadOptions{
		Sheet:        sheet,
		Annotations:  slices.DeleteFunc(columns, func(name string) bool { return name == "" }),
		AllowMissing: missing != "" && missing != MissingError,
	}
}
