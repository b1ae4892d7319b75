package text

import (
	"fmt"
	"strings"

	"github.com/thetacut/thetacut/store/internal/format/rows"
	"github.com/thetacut/thetacut/table/grid"
)

// Reader splits lines into cells. Quotes work as in RFC 4180, and spaces outside them are dropped.
// Unlike encoding/csv, it tells which cells were quoted, and leaves a line end inside quotes as it is.
type Reader struct {
	lines *Lines
	// delimiter is a byte. A space stands for any run of spaces.
	delimiter byte
	row       rows.Row
	err       error
}

// NewReader reads the remaining lines.
func NewReader(lines *Lines, delimiter byte) *Reader {
	return &Reader{lines: lines, delimiter: delimiter}
}

// Next returns the next row, which is valid until the next call, or nil at the end or after an error.
func (r *Reader) Next() *rows.Row {
	if r.err != nil || !r.lines.Next() {
		return nil
	}
	line := r.lines.Text
	r.row = rows.Row{Cells: r.row.Cells[:0], Quoted: r.row.Quoted[:0], Line: r.lines.Number}
	// A quote in a comment need not be closed.
	mayQuote := !strings.HasPrefix(line, "#") || strings.Count(line, `"`)%2 == 0
	for more := true; more; {
		if len(r.row.Cells) > grid.MaxColumns {
			r.err = fmt.Errorf("line %d: %w", r.row.Line, grid.CheckSize(1, len(r.row.Cells)))
			return nil
		}
		for line != "" && line[0] == ' ' {
			line = line[1:]
		}
		var cell string
		quoted := mayQuote && line != "" && line[0] == '"'
		if quoted {
			cell, line, quoted = r.unquote(line)
			if r.err != nil {
				return nil
			}
		}
		if !quoted {
			end := strings.IndexByte(line, r.delimiter)
			if end < 0 {
				end = len(line)
			}
			cell = strings.TrimSpace(line[:end])
			line = line[end:]
		}
		r.row.Cells = append(r.row.Cells, grid.Unguard(cell))
		r.row.Quoted = append(r.row.Quoted, quoted)
		more = line != ""
		if more {
			line = line[1:]
		}
	}
	return &r.row
}

// unquote reads the quoted cell at the start of line, and returns what follows it. A cell that only
// begins with a quotation, as in `"big" protein`, is not a quoted cell.
func (r *Reader) unquote(line string) (cell, rest string, ok bool) {
	var b strings.Builder
	first := r.lines.Number
	for rest = line[1:]; ; {
		before, after, found := strings.Cut(rest, `"`)
		if !found {
			b.WriteString(rest + r.lines.End)
			if b.Len() > grid.MaxLineBytes || !r.lines.Next() {
				break
			}
			rest = r.lines.Text
			continue
		}
		if strings.HasPrefix(after, `"`) {
			b.WriteString(before + `"`)
			rest = after[1:]
			continue
		}
		if rest, ok := r.atCellEnd(after); ok && !r.escapes(before, after) {
			if b.Len() == 0 {
				return before, rest, true
			}
			return b.String() + before, rest, true
		}
		// R's write.table puts a backslash before a quote.
		if strings.HasSuffix(before, `\`) {
			b.WriteString(before[:len(before)-1] + `"`)
			rest = after
			continue
		}
		if r.lines.Number == first {
			return "", line, false
		}
		break
	}
	r.err = r.lines.Err()
	if r.err == nil {
		r.err = fmt.Errorf("line %d, column %d: a quote opens and is not closed; close it or remove it",
			first, len(r.row.Cells)+1)
	}
	return "", "", false
}

// escapes reports whether a quote is escaped by a backslash and does not end its cell. The two can be confused only
// when spaces are the delimiter.
func (r *Reader) escapes(before, after string) bool {
	return r.delimiter == ' ' && after != "" && strings.HasSuffix(before, `\`)
}

func (r *Reader) atCellEnd(s string) (rest string, ok bool) {
	if r.delimiter != ' ' {
		s = strings.TrimLeft(s, " ")
	}
	return s, s == "" || s[0] == r.delimiter
}

// Err returns what stopped Next, or nil at the end of the text.
func (r *Reader) Err() error {
	if r.err != nil {
		return r.err
	}
	return r.lines.Err()
}
