package table

// Orientation tells whether the genes are the rows or the columns of a file.
type Orientation int

// The orientations. A long table counts as having genes in rows.
const (
	Undecided Orientation = iota
	GenesInRows
	GenesInColumns
	// SamplesInRows is for a data frame. It reads as GenesInColumns, and refuses a table whose names show otherwise.
	SamplesInRows
)

// String returns "genes in rows", "genes in columns" or "undecided".
func (o Orientation) String() string {
	switch o {
	case GenesInRows:
		return "genes in rows"
	case GenesInColumns, SamplesInRows:
		return "genes in columns"
	}
	return "undecided"
}

// ReadOptions tell a reader what is known about a table. The zero value leaves everything to its content.
type ReadOptions struct {
	GenesIn Orientation
	// Sheet, if set, helps to decide the orientation by its IDs.
	Sheet *Sheet
	// KnownGenes, such as a model's, decide it too: the side that has some of them has the genes.
	KnownGenes []string
	// Worksheet names the sheet of a workbook.
	Worksheet string
	// Annotations name columns or rows that describe samples, even with numbers. The table need not have them.
	Annotations []string
	// AllowMissing lets missing cells through as NaN.
	AllowMissing bool
	// ValueColumn names the values of a long table, of files with one sample each, or among paired columns.
	ValueColumn string
	// SampleColumns is a regular expression. If it is set, the samples are the columns of numbers that it matches.
	SampleColumns string
	// Encoding names the encoding of a text file by its WHATWG label, such as "shift_jis". Decimal is the decimal mark.
	Encoding string
	Decimal  Decimal
}

// Decimal is a decimal mark. The other mark may then group thousands. The zero value leaves it to the content.
type Decimal string

// The marks.
const (
	DecimalPoint Decimal = "point"
	DecimalComma Decimal = "comma"
)

// SheetOptions tell a reader what is known about a sample sheet. The zero value leaves everything to its content.
type SheetOptions struct {
	// IDColumn names the column of IDs, and Worksheet the sheet of a workbook.
	IDColumn, Worksheet string
	// Encoding is as in ReadOptions.
	Encoding string
}

// Loaded is a table as it was read, with what else its source held.
type Loaded struct {
	Table *Table
	// Annotations are the source's own columns about the samples, in the order of Table.Samples, or nil.
	Annotations *Sheet
	// GeneNames maps each gene to its name in the source's column gene_name. It is nil without such a column.
	GeneNames map[string]string
	// Format names the kind of source, such as "Parquet" or "CSV, long".
	Format  string
	GenesIn Orientation
	// Numbered says that the source names no samples, so that they were numbered.
	Numbered bool
	// Notes tell what the reader decided, and Warnings what may be wrong. Show both to whoever owns the data.
	Notes, Warnings []string
	// SHA256 is the checksum of a file, or of a folder's parts.
	SHA256 string
}
