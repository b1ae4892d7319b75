package input

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/format/grid"
	"github.com/thetacut/thetacut/internal/format/ids"
	"github.com/thetacut/thetacut/internal/format/layout"
	"github.com/thetacut/thetacut/table"
)

// ReadSheet reads a sample sheet, or any other table of text with an ID for each row.
// The IDs are in the column with a name like sample or id, or else in the first. A CLS file has none.
// Of a GEO series matrix or a GCT 1.3 file, it reads the annotations of the samples.
func ReadSheet(path string) (sheet *table.Sheet, err error) {
	err = withDocument(path, "", func(d *document) error {
		sheet = d.sheet
		if sheet != nil {
			return nil
		}
		g, err := d.readText()
		if err != nil {
			return err
		}
		sheet, err = sheetOf(g)
		return err
	})
	return sheet, err
}

// readText reads a table whose rows may leave out empty cells at their end.
func (d *document) readText() (*grid.Grid, error) {
	if d.source == nil || d.declared {
		return nil, fmt.Errorf("this is a %s file, and a plain table is needed here", d.format)
	}
	if d.rows != nil {
		d.rows.Ragged = true
	}
	g, err := grid.ReadAll(d.source)
	if err == nil && len(g.Columns) == 0 {
		err = errors.New("the file has no columns")
	}
	return g, err
}

func sheetOf(g *grid.Grid) (*table.Sheet, error) {
	if g.Rows() == 0 {
		return nil, errors.New("the sheet has a header, but no rows")
	}
	id := idColumn(g)
	sheet := &table.Sheet{}
	var rows []int
	for row, name := range g.Columns[id].Texts() {
		if name != "" {
			sheet.IDs = append(sheet.IDs, name)
			rows = append(rows, row)
			continue
		}
		if slices.ContainsFunc(g.Columns, func(c *grid.Column) bool { return c.Text(row) != "" && grid.RoleOf(c.Name) != grid.Unnamed }) {
			return nil, fmt.Errorf("%s has no ID in column %s; fill it in, or remove the row", g.Place(row), ids.Quote(g.Columns[id].Name))
		}
	}
	if len(rows) == 0 {
		return nil, errors.New("the sheet has no IDs")
	}
	for i, c := range g.Columns {
		if i == id || c.Kind == grid.Opaque || grid.RoleOf(c.Name) == grid.Unnamed {
			continue
		}
		cells := layout.Labels(c, rows)
		for j, cell := range cells {
			cells[j] = strings.TrimSpace(cell)
		}
		sheet.Columns = append(sheet.Columns, table.Column{Name: strings.TrimSpace(c.Name), Cells: cells})
	}
	return sheet, nil
}

func idColumn(g *grid.Grid) int {
	if at := slices.IndexFunc(g.Columns, func(c *grid.Column) bool { return grid.RoleOf(c.Name) == grid.SampleID }); at >= 0 {
		return at
	}
	if at := slices.IndexFunc(g.Columns, func(c *grid.Column) bool { return strings.EqualFold(c.Name, "id") }); at >= 0 {
		return at
	}
	// Row numbers give way to the next column if that can name the rows.
	if layout.IsRowCounter(g) && len(g.Columns) > 2 {
		next := g.Columns[1]
		_, _, repeats := ids.FirstRepeat(next.Texts())
		if first := g.Columns[0].Text(0); grid.RoleOf(next.Name).NamesRows() && !repeats || !repeats && (first == "0" || first == "1") {
			return 1
		}
	}
	return 0
}
