package table

// Orientation tells which way a table lies.
type Orientation int

// The orientations. A long table counts as having genes in rows.
const (
	Undecided Orientation = iota
	GenesInRows
	GenesInColumns
)

// String returns "genes in rows", "genes in columns" or "undecided".
func (o Orientation) String() string {
	switch o {
	case GenesInRows:
		return "genes in rows"
	case GenesInColumns:
		return "genes in columns"
	}
	return "undecided"
}

// ReadOptions tell a reader what is known about a table. The zero value leaves everything to its content.
type ReadOptions struct {
	GenesIn Orientation
	// Sheet, if set, helps to decide the orientation by its IDs.
	Sheet *Sheet
	// Worksheet names the sheet of a workbook.
	Worksheet string
	// Annotations name columns or rows that describe samples, even with numbers. The table need not have them.
	Annotations []string
	// AllowMissing lets missing cells through as NaN.
	AllowMissing bool
}

// Loaded is a table as it was read, with what else its source held.
type Loaded struct {
	Table *Table
	// Annotations are the source's own columns about the samples, in the order of Table.Samples, or nil.
	Annotations *Sheet
	// Format names the kind of source, such as "Parquet" or "CSV, long".
	Format  string
	GenesIn Orientation
	// Notes tell what the reader decided, and Warnings what may be wrong. Show both to whoever owns the data.
	Notes, Warnings []string
	// SHA256 is the checksum of a file, or of a folder's parts.
	SHA256 string
}
