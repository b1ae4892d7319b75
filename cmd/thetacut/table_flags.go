package main

import (
	"strings"

	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store"
	"github.com/thetacut/thetacut/table"
)

// tableFlags say how to read an expression table, and which of its samples to take.
type tableFlags struct {
	sheet                               *table.Sheet
	label, positive, genesIn, worksheet string
	missing                             pipeline.Missing
	where                               []string
	geneMap                             map[string]string
	sheetOptions                        table.SheetOptions
	valueColumn, sampleColumns          string
	decimal                             table.Decimal
}

// orientations has the values of --genes-in. The Python and R packages give "frame" for a table in memory.
var orientations = map[string]table.Orientation{"": table.Undecided, "rows": table.GenesInRows,
	"columns": table.GenesInColumns, "frame": table.SamplesInRows}

func (f *tableFlags) declareLayout(s *flagSet) {
	readSheet := func(path string) (*table.Sheet, error) { return store.ReadSheet(path, f.sheetOptions) }
	file(s, &f.sheet, "samples", readSheet, "sample `sheet`, joined to the table by ID").sets(option.Sheet).
		needsSamples()
	s.text(&f.sheetOptions.IDColumn, "id-column",
		"the sheet's `column` of IDs (default: the one that matches the table's)").sets(option.IDColumn).needsSamples()
	s.text(&f.sheetOptions.Worksheet, "samples-sheet", "`worksheet` of --samples").sets(option.SamplesWorksheet).
		needsSamples()
	s.text(&f.label, "label", "`column` with the classes, in the sheet or else in the table").sets(option.Label).
		needsSamples()
	choice(s, &f.genesIn, "genes-in", "", "CHOICES; needed only when nothing else decides it",
		"rows", "columns").sets(option.GenesIn)
	s.text(&f.worksheet, "sheet", "`worksheet` of an Excel workbook").sets(option.Worksheet)
	s.text(&f.valueColumn, "value-column", "`column` with the values of a long table or of per-sample files, "+
		"or one of paired columns").sets(option.ValueColumn).needsSamples()
	s.text(&f.sampleColumns, "sample-columns", "`regex` for the columns that are samples, where no sheet says so").
		sets(option.SampleColumns).needsSamples()
	s.text(&f.sheetOptions.Encoding, "encoding", "`name` of the encoding of a text table and sheet, such as shift_jis").
		sets(option.Encoding).needsSamples()
	choice(s, &f.decimal, "decimal", "", "the table's decimal mark, CHOICES; needed only when it is ambiguous",
		table.DecimalPoint, table.DecimalComma).sets(option.Decimal).needsSamples()
	choice(s, &f.missing, "missing", "", "missing values: CHOICES; none also keeps codes such as -999 (default: error)",
		pipeline.MissingError, pipeline.MissingDropGenes, pipeline.MissingImpute, pipeline.MissingNone).
		sets(option.Missing)
}

func (f *tableFlags) declare(s *flagSet) {
	f.declareLayout(s)
	s.text(&f.positive, "positive", "the positive `class` (default: the rarer)").sets(option.Positive)
	s.repeated(&f.where, "where", "keep the samples with `COLUMN=VALUE`; may be repeated").sets(option.Where).
		needsSamples()
	file(s, &f.geneMap, "gene-map", store.ReadGeneMap, "`file` that names probes by symbol").sets(option.GeneMap)
}

// parse checks these flags, and returns the conditions of --where.
func (f *tableFlags) parse() (conditions []pipeline.Condition, err error) {
	if _, known := orientations[f.genesIn]; !known {
		return nil, usagef("--genes-in is %q; choose rows or columns", f.genesIn)
	}
	for _, text := range f.where {
		column, value, ok := strings.Cut(text, "=")
		if !ok || column == "" {
			return nil, usagef("--where takes COLUMN=VALUE, not %q", text)
		}
		conditions = append(conditions, pipeline.Condition{Column: column, Value: value})
	}
	return conditions, nil
}

// readOptions says how to read a table for a job. The sheet must have been read.
func (f *tableFlags) readOptions(job pipeline.Options) table.ReadOptions {
	o := job.ReadOptions(f.sheet)
	o.GenesIn = orientations[f.genesIn]
	o.Worksheet = f.worksheet
	o.ValueColumn = f.valueColumn
	o.SampleColumns = f.sampleColumns
	o.Encoding = f.sheetOptions.Encoding
	o.Decimal = f.decimal
	return o
}
