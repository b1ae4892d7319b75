package workbook

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"regexp"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
)

// MostColumns is the width of a worksheet.
const MostColumns = excelize.MaxColumns

// Write starts a workbook with one worksheet, and returns functions that add rows and write it all.
// Names are text cells, which a spreadsheet neither computes nor turns into dates.
func Write(w io.Writer, name string, columns table.Frame) (add func(table.Frame) error, finish func() error) {
	book := excelize.NewFile()
	var stream *excelize.StreamWriter
	err := book.SetSheetName(book.GetSheetName(0), name)
	if err == nil {
		stream, err = book.NewStreamWriter(name)
	}
	written := 0
	addRow := func(cell func(column int) any) {
		written++
		if err == nil && (written > excelize.TotalRows || len(columns) > MostColumns) {
			err = errs.Usage("a worksheet holds at most %d rows and %d columns: choose another format",
				excelize.TotalRows, MostColumns)
		}
		if err != nil {
			return
		}
		cells := make([]any, len(columns))
		for i := range cells {
			cells[i] = cell(i)
			if text, isText := cells[i].(string); isText && !fitsInCell(text) {
				err = errs.Data("a workbook cannot hold the name %.60q, in row %d of %s: "+
					"rename it, or choose another format", text, written, name)
				return
			}
		}
		err = stream.SetRow(fmt.Sprint("A", written), cells)
	}
	addRow(func(i int) any { return columns[i].Name })
	add = func(f table.Frame) error {
		for row := range f.Rows() {
			addRow(func(i int) any { return cellOf(f[i], row) })
		}
		return err
	}
	finish = func() error {
		defer book.Close()
		if err == nil {
			err = stream.Flush()
		}
		if err != nil {
			return err
		}
		return book.Write(w)
	}
	return add, finish
}

// spoiledInCell matches what excelize does not write faithfully: a character that XML 1.0 forbids, or two escapes of
// the form _xHHHH_ that share an underscore.
var spoiledInCell = regexp.MustCompile(`[\x00-\x08\x0B\x0C\x0E-\x1F\x{FFFE}\x{FFFF}]|(_x[[:xdigit:]]{4}){2}_`)

// fitsInCell reports whether a text comes back from a cell as it went in. excelize alters any other in silence.
func fitsInCell(text string) bool {
	return utf8.ValidString(text) && !spoiledInCell.MatchString(text) &&
		len(utf16.Encode([]rune(text))) <= excelize.TotalCellChars
}

// cellOf returns a cell as the Go type from which excelize infers its kind. It returns nil for an empty cell.
func cellOf(c table.Series, row int) any {
	switch {
	case c.Kind == table.KindText:
		return c.Texts[row]
	case c.Kind == table.KindBool:
		return c.Bools[row]
	case c.Kind == table.KindInt:
		return c.Ints[row]
	case math.IsNaN(c.Floats[row]):
		return nil
	case math.IsInf(c.Floats[row], 0): // a worksheet has no such number
		return grid.FormatNumber(c.Floats[row])
	}
	return c.Floats[row]
}

// ReadFrame reads what Write wrote, and guesses nothing. All columns are text.
func ReadFrame(data *io.SectionReader) (frame table.Frame, err error) {
	err = withBook(data, func(book *excelize.File) error {
		all, err := book.GetRows(book.GetSheetName(0), excelize.Options{RawCellValue: true})
		if err != nil || len(all) == 0 {
			return damaged(cmp.Or(err, io.ErrUnexpectedEOF))
		}
		for i, name := range all[0] {
			cells := make([]string, len(all)-1)
			for row, own := range all[1:] {
				if i < len(own) {
					cells[row] = own[i]
				}
			}
			frame = append(frame, table.TextSeries(name, cells))
		}
		return nil
	})
	return frame, err
}
