package grid

import (
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
)

// InMemory is a grid in memory as a Source. It comes in one block, whatever the batch.
type InMemory struct{ *Grid }

// Read implements Source.
func (h InMemory) Read(columns []int, _ int, visit func(*Grid) error) error {
	return visit(&Grid{Columns: lists.Pick(h.Columns, columns), Place: h.Place})
}

// Selection is some columns of a source, in any order.
type Selection struct {
	Source
	Columns []int
}

// Fields implements Source.
func (s Selection) Fields() []Field { return lists.Pick(s.Source.Fields(), s.Columns) }

// Read implements Source.
func (s Selection) Read(columns []int, batch int, visit func(*Grid) error) error {
	return s.Source.Read(lists.Pick(s.Columns, columns), batch, visit)
}

// ReadWithComputed is Source.Read with computed columns, which have a negative number in columns.
// For each block, compute makes such a column from its position in that list and the number of rows.
func ReadWithComputed(s Source, columns []int, batch int, visit func(*Grid) error,
	compute func(at, rows int) *Column) error {
	stored := slices.DeleteFunc(slices.Clone(columns), func(c int) bool { return c < 0 })
	// Some column must tell how many rows there are.
	if len(stored) == 0 && len(s.Fields()) > 0 {
		stored = []int{0}
	}
	return s.Read(stored, batch, func(g *Grid) error {
		block, rest := &Grid{Place: g.Place}, g.Columns
		for at, c := range columns {
			if c < 0 {
				block.Columns = append(block.Columns, compute(at, g.Rows()))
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
