package grid

import "slices"

// Held is a grid in memory as a Source. It comes in one block, whatever the batch.
type Held struct{ *Grid }

// Read implements Source.
func (h Held) Read(columns []int, _ int, visit func(*Grid) error) error {
	block := &Grid{Place: h.Place}
	for _, c := range columns {
		block.Columns = append(block.Columns, h.Columns[c])
	}
	return visit(block)
}

// Selection is some columns of a source, in any order.
type Selection struct {
	Source
	Columns []int
}

// Fields implements Source.
func (s Selection) Fields() []Field {
	all := s.Source.Fields()
	fields := make([]Field, len(s.Columns))
	for i, c := range s.Columns {
		fields[i] = all[c]
	}
	return fields
}

// Read implements Source.
func (s Selection) Read(columns []int, batch int, visit func(*Grid) error) error {
	own := make([]int, len(columns))
	for i, c := range columns {
		own[i] = s.Columns[c]
	}
	return s.Source.Read(own, batch, visit)
}

// ReadWithMade is Source.Read where a negative column is not stored.
// The function makes it for each block, given its place in the list.
func ReadWithMade(s Source, columns []int, batch int, visit func(*Grid) error, made func(at, rows int) *Column) error {
	stored := slices.DeleteFunc(slices.Clone(columns), func(c int) bool { return c < 0 })
	// Some column must tell how many rows there are.
	if len(stored) == 0 && len(s.Fields()) > 0 {
		stored = []int{0}
	}
	return s.Read(stored, batch, func(g *Grid) error {
		block, rest := &Grid{Place: g.Place}, g.Columns
		for at, c := range columns {
			if c < 0 {
				block.Columns = append(block.Columns, made(at, g.Rows()))
			} else {
				block.Columns = append(block.Columns, rest[0])
				rest = rest[1:]
			}
		}
		return visit(block)
	})
}

// TextColumn makes a column of the cells.
func TextColumn(field Field, cells []string) *Column {
	c := &Column{Field: field}
	for _, cell := range cells {
		c.AddText(cell)
	}
	return c
}
