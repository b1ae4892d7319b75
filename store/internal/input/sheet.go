package input

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/store/internal/format/workbook"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
	"github.com/thetacut/thetacut/table/layout"
	"github.com/thetacut/thetacut/table/vocabulary"
)

// ReadSheet reads a sample sheet, or any other table of text with an ID for each row.
// Unless the options name them, the IDs are in the column with a name like sample or id, or else in the first.
// A CLS file has none.
// Of a GEO series matrix or a GCT 1.3 file, it reads the annotations of the samples.
func ReadSheet(path string, o table.SheetOptions) (sheet *table.Sheet, err error) {
	s := settings{worksheet: workbook.Want{Name: o.Worksheet, Option: option.SamplesWorksheet, Words: true},
		encoding: o.Encoding}
	err = withDocument(path, s, func(d *document) error {
		sheet, err = d.readSheet(o.IDColumn)
		// Which worksheet describes the samples shows only beside the table. The others need not be sheets at all.
		const mostWorksheets = 10
		for _, name := range d.worksheets[:min(len(d.worksheets), mostWorksheets)] {
			other, otherErr := d.readWorksheet(name, o.IDColumn)
			switch {
			case otherErr != nil:
			case err != nil:
				sheet, err = other, nil
			default:
				sheet.Alternatives = append(sheet.Alternatives, other)
			}
		}
		return err
	})
	return sheet, err
}

func (d *document) readWorksheet(name, idColumn string) (*table.Sheet, error) {
	other, err := d.openWorksheet(name)
	if err != nil {
		return nil, err
	}
	other.log.Note("took the worksheet %q for the sample sheet; %s chooses another",
		name, option.SamplesWorksheet)
	return other.readSheet(idColumn)
}

func (d *document) readSheet(idColumn string) (*table.Sheet, error) {
	sheet := d.sheet
	if sheet == nil {
		g, err := d.readText()
		if err != nil {
			return nil, err
		}
		sheet, err = sheetOf(g, idColumn)
		if err != nil {
			return nil, err
		}
	}
	log := d.takeMessages()
	sheet.Notes = append(sheet.Notes, log.Notes...)
	sheet.Warnings = append(sheet.Warnings, log.Warnings...)
	if idColumn == "" {
		return sheet, nil
	}
	return sheet.WithIDs(idColumn)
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

func sheetOf(g *grid.Grid, idName string) (*table.Sheet, error) {
	if g.Rows() == 0 {
		return nil, errors.New("the sheet has a header, but no rows")
	}
	id := slices.IndexFunc(g.Columns, func(c *grid.Column) bool {
		return idName != "" && strings.TrimSpace(c.Name) == idName
	})
	if id < 0 {
		id = idColumn(g)
	}
	sheet := &table.Sheet{IDName: strings.TrimSpace(g.Columns[id].Name)}
	if first := g.Columns[0].Name; id > 0 && vocabulary.Counter.Has(first) {
		sheet.Notes = []string{fmt.Sprintf("took the sheet's column %q for row numbers, and %q for its IDs; "+
			"%s changes that", first, sheet.IDName, option.IDColumn)}
	}
	var rows []int
	for row, name := range g.Columns[id].Texts() {
		if name != "" {
			sheet.IDs = append(sheet.IDs, name)
			rows = append(rows, row)
			continue
		}
		if slices.ContainsFunc(g.Columns, func(c *grid.Column) bool {
			return c.Text(row) != "" && grid.RoleOf(c.Name) != grid.Unnamed
		}) {
			return nil, fmt.Errorf("%s has no ID in column %s; fill it in, or remove the row",
				g.Place(row), ids.Quote(g.Columns[id].Name))
		}
	}
	if len(rows) == 0 {
		return nil, errors.New("the sheet has no IDs")
	}
	for i, c := range g.Columns {
		// A first column without a name is kept unless it counts the rows, since it may hold the IDs after all.
		if i == id || c.Kind == grid.Opaque || grid.RoleOf(c.Name) == grid.Unnamed &&
			(i > 0 || layout.IsRowCounter(g)) {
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
	if at := slices.IndexFunc(g.Columns, func(c *grid.Column) bool {
		return grid.RoleOf(c.Name) == grid.SampleID
	}); at >= 0 {
		return at
	}
	if at := slices.IndexFunc(g.Columns, func(c *grid.Column) bool {
		return strings.EqualFold(c.Name, "id")
	}); at >= 0 {
		return at
	}
	// Row numbers give way to the next column if that can name the rows.
	if layout.IsRowCounter(g) && len(g.Columns) > 2 {
		next := g.Columns[1]
		_, _, repeats := ids.FirstRepeat(next.Texts())
		if first := g.Columns[0].Text(0); grid.RoleOf(next.Name).NamesRows() && !repeats ||
			!repeats && (first == "0" || first == "1") {
			return 1
		}
	}
	if len(g.Columns) > 2 && vocabulary.Counter.Has(g.Columns[0].Name) {
		next := g.Columns[1]
		_, _, repeats := ids.FirstRepeat(next.Texts())
		if !repeats && (grid.RoleOf(next.Name).NamesRows() || isNotNumber(next.Text(0))) {
			return 1
		}
	}
	return 0
}
