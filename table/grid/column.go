package grid

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// Kind is what a file declares about the cells of a column.
type Kind int

// The kinds of column.
const (
	// Raw cells come from a format without types, and may spell numbers.
	Raw Kind = iota
	// Text cells are declared as strings, though they may be numbers that were stored badly.
	Text
	// Label cells are never measurements: categories, dates, booleans and declared annotations.
	Label
	// Number cells are stored as numbers.
	Number
	// Opaque cells, such as lists, are not read, and come as empty text.
	Opaque
)

// Field is the name and kind of a column.
type Field struct {
	Name string
	Kind Kind
	// Whole tells that a Number column is stored as integers.
	Whole bool
}

// Column holds the cells of a field. It must not be copied.
type Column struct {
	Field
	// Numbers are the cells of a Number column, with NaN for a null.
	Numbers []float64

	// The cells of other kinds are concatenated in text, and ends has the offset at which each ends. That takes a third
	// of the memory of a []string. An offset keeps its lower 32 bits, and carries lists the rows where those overflow.
	text    strings.Builder
	ends    []uint32
	carries []int
	// exact holds, by row, the digits of integers that are too large for a float64. They may be IDs.
	exact map[int]string
}

// Len returns the number of cells.
func (c *Column) Len() int { return len(c.Numbers) + len(c.ends) }

// Text returns a cell as text, which is empty for a null.
func (c *Column) Text(row int) string {
	if c.Kind == Number {
		if s, ok := c.exact[row]; ok {
			return s
		}
		return FormatNumber(c.Numbers[row])
	}
	start := 0
	if row > 0 {
		start = c.end(row - 1)
	}
	return c.text.String()[start:c.end(row)]
}

func (c *Column) end(row int) int {
	end := int(c.ends[row])
	for _, carry := range c.carries {
		if carry <= row {
			end += 1 << 32
		}
	}
	return end
}

// Texts returns all cells as text.
func (c *Column) Texts() []string {
	cells := make([]string, c.Len())
	for row := range cells {
		cells[row] = c.Text(row)
	}
	return cells
}

// AddText appends a cell to a column that is not of kind Number.
func (c *Column) AddText(cell string) {
	// Doubling the buffers makes less garbage than the gentler growth of append.
	if len(c.ends) == cap(c.ends) {
		c.ends = slices.Grow(c.ends, len(c.ends))
	}
	c.text.Grow(len(cell))
	c.text.WriteString(cell)
	if c.text.Len()>>32 > len(c.carries) {
		c.carries = append(c.carries, len(c.ends))
	}
	c.ends = append(c.ends, uint32(c.text.Len()))
}

// AddNumber appends a number, or a null for NaN, to a column of any kind.
func (c *Column) AddNumber(v float64) {
	if c.Kind == Number {
		c.Numbers = append(c.Numbers, v)
	} else {
		c.AddText(FormatNumber(v))
	}
}

// AddNull appends a missing cell.
func (c *Column) AddNull() { c.AddNumber(math.NaN()) }

// AddInt appends an integer whose text stays exact.
func (c *Column) AddInt(v int64) {
	if v > -exactIntegers && v < exactIntegers {
		c.AddNumber(float64(v))
	} else {
		c.addLarge(float64(v), strconv.FormatInt(v, 10))
	}
}

// AddUint is AddInt for unsigned integers.
func (c *Column) AddUint(v uint64) {
	if v < exactIntegers {
		c.AddNumber(float64(v))
	} else {
		c.addLarge(float64(v), strconv.FormatUint(v, 10))
	}
}

const exactIntegers = 1 << 53

func (c *Column) addLarge(v float64, digits string) {
	if c.Kind != Number {
		c.AddText(digits)
		return
	}
	if c.exact == nil {
		c.exact = map[int]string{}
	}
	c.exact[c.Len()] = digits
	c.Numbers = append(c.Numbers, v)
}

// AddRange appends the cells from..to-1 of another column. If the kinds differ, the column becomes
// the kind that can hold both.
func (c *Column) AddRange(other *Column, from, to int) {
	if c.Kind == Number && other.Kind != Number {
		cells := c.Texts()
		c.Kind = other.Kind
		c.Numbers = nil
		c.exact = nil
		for _, cell := range cells {
			c.AddText(cell)
		}
	}
	switch {
	case c.Kind != Number:
		for row := from; row < to; row++ {
			c.AddText(other.Text(row))
		}
	case other.exact == nil:
		c.Numbers = append(c.Numbers, other.Numbers[from:to]...)
	default:
		for row := from; row < to; row++ {
			c.addLarge(other.Numbers[row], other.Text(row))
		}
	}
}

// Reset empties the column, and keeps what memory it can for the next cells.
func (c *Column) Reset() {
	c.text.Reset()
	c.Numbers = c.Numbers[:0]
	c.ends, c.carries = c.ends[:0], nil
	c.exact = nil
}

// FormatNumber returns the shortest text that reads back as v, and nothing for NaN.
func FormatNumber(v float64) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return ""
	case size == 0 || size >= 1e-5 && size < 1e21:
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
