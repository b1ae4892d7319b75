// Package workbook reads the rows of an Excel worksheet, and writes a table as one.
package workbook

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/thetacut/thetacut/internal/memlimit"
	"github.com/thetacut/thetacut/store/internal/format/rows"
	"github.com/thetacut/thetacut/table/vocabulary"
)

// maxUnpacked bounds the XML of a workbook, all of which is held in memory.
const maxUnpacked = 2 << 30

// Worksheet is the rows of one worksheet.
type Worksheet struct {
	Name string
	// Others name the workbook's other visible worksheets that may be meant.
	Others []string
	// HasSheetBeside says that a sample sheet to one side of the table was left out.
	HasSheetBeside bool
	rows           []rows.Row
}

// Read reads one worksheet.
func Read(data *io.SectionReader, want Want) (sheet *Worksheet, err error) {
	err = withBook(data, func(book *excelize.File) (err error) {
		sheet, err = choose(book, want)
		if err != nil {
			return err
		}
		sheet.rows, err = readRows(book, sheet.Name, excelize.TotalRows, true)
		if err != nil {
			return err
		}
		return restoreLabels(book, sheet)
	})
	if err != nil {
		return nil, err
	}
	if table, samples, found := splitBeside(sheet.rows); found && want.Words {
		sheet.rows = samples
	} else if found {
		sheet.rows, sheet.HasSheetBeside = table, true
	}
	return sheet, nil
}

func withBook(data *io.SectionReader, use func(*excelize.File) error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = damaged(fmt.Errorf("%v", cause))
		}
	}()
	if err := checkArchive(data); err != nil {
		return err
	}
	// Stored values are used, because the displayed ones are rounded.
	book, err := excelize.OpenReader(io.NewSectionReader(data, 0, data.Size()),
		excelize.Options{RawCellValue: true, UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked})
	if err != nil {
		return damaged(err)
	}
	defer book.Close()
	return use(book)
}

func damaged(err error) error {
	return fmt.Errorf("the workbook is truncated or damaged; save it again (%w)", err)
}

func checkArchive(data *io.SectionReader) error {
	archive, err := zip.NewReader(data, data.Size())
	if err != nil {
		return damaged(err)
	}
	var size uint64
	found := false
	for _, f := range archive.File {
		size += min(f.UncompressedSize64, maxUnpacked+1)
		found = found || strings.HasSuffix(strings.ToLower(f.Name), "workbook.xml")
	}
	for _, f := range archive.File {
		if advice := vocabulary.ZippedForeigns[f.Name]; advice != "" && !found {
			return errors.New("this is " + advice)
		}
	}
	if !found {
		return errors.New("this is a zip archive, but not an .xlsx workbook; unpack it, or save it as .xlsx or CSV")
	}
	if size > maxUnpacked {
		return fmt.Errorf("the workbook unpacks to more than %d GiB, which is the limit; save it as CSV or Parquet",
			maxUnpacked>>30)
	}
	return nil
}

// readRows returns up to most rows that are not blank.
func readRows(book *excelize.File, name string, most int, raw bool) ([]rows.Row, error) {
	iterator, err := book.Rows(name)
	if err != nil {
		return nil, damaged(err)
	}
	defer iterator.Close()
	var all []rows.Row
	var held extent
	unquoted := make([]bool, excelize.MaxColumns)
	for line := 1; len(all) < most && iterator.Next(); line++ {
		cells, err := iterator.Columns(excelize.Options{RawCellValue: raw})
		if err != nil {
			return nil, damaged(err)
		}
		if err := held.add(cells, line); err != nil {
			return nil, fmt.Errorf("worksheet %q: %w", name, err)
		}
		for i, cell := range cells {
			cells[i] = strings.TrimSpace(cell)
		}
		if row := (rows.Row{Cells: cells, Quoted: unquoted[:len(cells)], Line: line}); row.Extent() > 0 {
			all = append(all, row)
		}
	}
	if err := iterator.Error(); err != nil {
		return nil, damaged(err)
	}
	return all, nil
}

// extent counts the cells of the rows so far. A row holds every cell up to its last filled one.
type extent struct {
	cells, filled int
	// column and line are the place of the cell that is furthest to the right.
	column, line int
}

// add refuses a worksheet that would not fit into memory, or that stray cells have made huge and nearly empty.
func (e *extent) add(cells []string, line int) error {
	const manyCells, cellsPerFilled = 10_000_000, 100
	// A cell is held as stored, as displayed and as a number.
	const bytesPerCell = 80
	e.cells += len(cells)
	for _, cell := range cells {
		if cell != "" {
			e.filled++
		}
	}
	if len(cells) > e.column {
		e.column, e.line = len(cells), line
	}
	if e.cells > manyCells && e.cells > cellsPerFilled*e.filled {
		place, _ := excelize.CoordinatesToCellName(e.column, e.line)
		return fmt.Errorf("cells such as %s lie far to the right of the rest, with only empty ones between; "+
			"delete them, or copy the table to a new worksheet", place)
	}
	return memlimit.Check(bytesPerCell*float64(e.cells), "reading the workbook", "save it as CSV or Parquet")
}

// Open returns a reader of the rows from their start.
func (w *Worksheet) Open() rows.Reader { return &reader{w.rows} }

type reader struct{ rest []rows.Row }

func (r *reader) Err() error { return nil }

func (r *reader) Next() *rows.Row {
	if len(r.rest) == 0 {
		return nil
	}
	row := &r.rest[0]
	r.rest = r.rest[1:]
	return row
}
