package table

// Kind is the type of the cells of a Series.
type Kind int

// The kinds of series.
const (
	KindText Kind = iota
	KindFloat
	KindInt
	KindBool
)

// Series is one named column of a Frame. Only the slice of its Kind is set.
type Series struct {
	Name   string
	Kind   Kind
	Texts  []string
	Floats []float64 // NaN is a null
	Ints   []int
	Bools  []bool
	// EmptyIsNull makes an empty text a null.
	EmptyIsNull bool
}

// Frame is a result table: named, typed columns of equal length.
type Frame []Series

// TextSeries makes a column of strings.
func TextSeries(name string, cells []string) Series {
	return Series{Name: name, Kind: KindText, Texts: cells}
}

// FloatSeries makes a column of real numbers, in which NaN is a null.
func FloatSeries(name string, cells []float64) Series {
	return Series{Name: name, Kind: KindFloat, Floats: cells}
}

// IntSeries makes a column of whole numbers.
func IntSeries(name string, cells []int) Series {
	return Series{Name: name, Kind: KindInt, Ints: cells}
}

// BoolSeries makes a column of true and false.
func BoolSeries(name string, cells []bool) Series {
	return Series{Name: name, Kind: KindBool, Bools: cells}
}

// Len returns the number of cells.
func (s Series) Len() int { return len(s.Texts) + len(s.Floats) + len(s.Ints) + len(s.Bools) }

// Rows returns the number of rows.
func (f Frame) Rows() int {
	if len(f) == 0 {
		return 0
	}
	return f[0].Len()
}

// Series returns the column with this name, and reports whether there is one.
func (f Frame) Series(name string) (Series, bool) {
	for _, s := range f {
		if s.Name == name {
			return s, true
		}
	}
	return Series{}, false
}
