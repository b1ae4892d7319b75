// Package workbook reads the rows of an Excel worksheet, and writes a table as one.
package workbook

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/thetacut/thetacut/store/internal/format/rows"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/vocabulary"
)

// maxUnpacked bounds the XML of a workbook, all of which is held in memory.
const maxUnpacked = 2 << 30

// Worksheet is the rows of one worksheet.
type Worksheet struct {
	Name string
	// Others name the workbook's other visible worksheets that have cells.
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
	unquoted := make([]bool, excelize.MaxColumns)
	for line := 1; len(all) < most && iterator.Next(); line++ {
		cells, err := iterator.Columns(excelize.Options{RawCellValue: raw})
		if err != nil {
			return nil, damaged(err)
		}
		if err := grid.CheckSize(len(all)+1, len(cells)); err != nil {
			return nil, err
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
