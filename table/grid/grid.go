// Package grid holds the cells of a file before anything is known of their meaning.
// Each format makes grids, and package layout finds the samples and genes in them.
package grid

import (
	"errors"
	"fmt"
	"math"
	"sort"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/memlimit"
)

// The limits on all input. They are far above real tables, and stop a damaged file from taking all memory.
const (
	MaxColumns      = 2_000_000
	MaxCells        = 1_000_000_000
	MaxLineBytes    = 64 << 20
	MaxDecompressed = 32 << 30
)

// bytesPerCell estimates the memory for one cell: the number as read, its copy in the table, and spare capacity.
const bytesPerCell = 20

// CheckSize refuses a shape that is past the limits, or that would not fit into memory.
func CheckSize(rows, columns int) error {
	if columns > MaxColumns {
		return fmt.Errorf("the table has more than %d columns, which is the limit", MaxColumns)
	}
	if rows > MaxCells/max(columns, 1) {
		return fmt.Errorf("the table has more than %d cells, which is the limit; keep fewer genes or samples", MaxCells)
	}
	return memlimit.Check(bytesPerCell*float64(rows)*float64(columns), "reading the table",
		"keep fewer genes or samples, or allow more")
}

// Grid is a block of rows, stored by column.
type Grid struct {
	Columns []*Column
	// Place says where a row is in the file, such as "line 7".
	Place func(row int) string
}

// Source is a table in a file. It can be read any number of times.
type Source interface {
	// Fields lists the columns.
	Fields() []Field
	// Read passes the given columns to visit in blocks of 1 to batch rows, which visit may keep.
	Read(columns []int, batch int, visit func(*Grid) error) error
}

// New returns an empty grid with the chosen columns of fields. Place numbers its rows from skipped + 1.
func New(fields []Field, columns []int, skipped int) *Grid {
	g := &Grid{
		Columns: make([]*Column, len(columns)),
		Place:   func(row int) string { return fmt.Sprintf("row %d", skipped+row+1) },
	}
	for i, c := range columns {
		g.Columns[i] = &Column{Field: fields[c]}
	}
	return g
}

// Rows returns the number of rows.
func (g *Grid) Rows() int {
	if len(g.Columns) == 0 {
		return 0
	}
	return g.Columns[0].Len()
}

// Fields lists the columns.
func (g *Grid) Fields() []Field {
	return lists.Map(g.Columns, func(c *Column) Field { return c.Field })
}

// Names returns the name of each field.
func Names(fields []Field) []string {
	return lists.Map(fields, func(f Field) string { return f.Name })
}

// ReadAll reads a whole source into one grid.
func ReadAll(s Source) (*Grid, error) {
	fields := s.Fields()
	columns := lists.UpTo(len(fields))
	whole := New(fields, columns, 0)
	var starts []int
	var places []func(int) string
	err := s.Read(columns, math.MaxInt, func(block *Grid) error {
		starts = append(starts, whole.Rows())
		places = append(places, block.Place)
		if len(starts) == 1 {
			whole.Columns = block.Columns
			return nil
		}
		if err := CheckSize(whole.Rows()+block.Rows(), len(fields)); err != nil {
			return err
		}
		for i, c := range block.Columns {
			whole.Columns[i].AddRange(c, 0, c.Len())
		}
		return nil
	})
	whole.Place = func(row int) string {
		block := sort.SearchInts(starts, row+1) - 1
		return places[block](row - starts[block])
	}
	return whole, err
}

// ErrStop is for a visitor to return when it has seen enough.
var ErrStop = errors.New("stopped reading")

// BatchRows is how many rows of this width to hold at once when streaming.
func BatchRows(columns int) int {
	// A batch takes some tens of megabytes. With fewer rows, the fixed cost of each column dominates. More rows are no
	// faster.
	const cells, fewestRows, mostRows = 4 << 20, 64, 8192
	return min(max(cells/max(columns, 1), fewestRows), mostRows)
}
