// Package frame holds a result table: named, typed columns of equal length.
package frame

// Kind is the type of a column's cells.
type Kind int

// The kinds of column.
const (
	KindText Kind = iota
	KindFloat
	KindInt
)

// Column is one named column. Only the slice of its Kind is set.
type Column struct {
	Name   string
	Kind   Kind
	Texts  []string
	Floats []float64 // NaN is a null
	Ints   []int
}

// Frame is a list of columns of equal length.
type Frame []Column

// Text makes a column of strings.
func Text(name string, cells []string) Column {
	return Column{Name: name, Kind: KindText, Texts: cells}
}

// Float makes a column of real numbers, in which NaN is a null.
func Float(name string, cells []float64) Column {
	return Column{Name: name, Kind: KindFloat, Floats: cells}
}

// Int makes a column of whole numbers.
func Int(name string, cells []int) Column {
	return Column{Name: name, Kind: KindInt, Ints: cells}
}

// Len returns the number of cells.
func (c Column) Len() int { return len(c.Texts) + len(c.Floats) + len(c.Ints) }

// Rows returns the number of rows.
func (f Frame) Rows() int {
	if len(f) == 0 {
		return 0
	}
	return f[0].Len()
}
