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
		// Only the table's IDs can tell which worksheet describes the samples, so the others are kept as alternatives.
		// Those that cannot be read as a sheet are skipped.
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
		isFiller := grid.RoleOf(c.Name) == grid.Unnamed && (i > 0 || layout.IsRowCounter(g))
		if i == id || c.Kind == grid.Opaque || isFiller {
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

// idColumn returns the column that most likely holds the sample IDs.
func idColumn(g *grid.Grid) int {
	names := grid.Names(g.Fields())
	if at := slices.IndexFunc(names, func(name string) bool { return grid.RoleOf(name) == grid.SampleID }); at >= 0 {
		return at
	}
	if at := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, "id") }); at >= 0 {
		return at
	}
	if len(names) <= 2 {
		return 0
	}
	// If the first column only numbers the rows, the second has the IDs, provided that they are distinct.
	first, second := g.Columns[0], g.Columns[1]
	namedAsIDs := grid.RoleOf(second.Name).NamesRows()
	isNumbering := layout.IsRowCounter(g) && (namedAsIDs || first.Text(0) == "0" || first.Text(0) == "1") ||
		vocabulary.Counter.Has(first.Name) && (namedAsIDs || !grid.IsNumber(second.Text(0)))
	if _, _, repeats := ids.FirstRepeat(second.Texts()); isNumbering && !repeats {
		return 1
	}
	return 0
}
