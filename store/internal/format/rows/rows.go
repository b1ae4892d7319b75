// Package rows finds the table among the rows of a text file or a worksheet: the header under any title,
// and the data without comments and blank rows.
package rows

import (
	"slices"
	"strings"
)

// Row is the cells of one line.
type Row struct {
	Cells []string
	// Quoted tells which cells stood in quotes. It has the length of Cells.
	Quoted []bool
	// Line counts from 1.
	Line int
}

// Reader gives one row after another.
type Reader interface {
	// Next returns a row that is valid until the next call, or nil at the end or after an error.
	Next() *Row
	Err() error
}

// IsComment reports whether the row starts with a # outside quotes.
func (r *Row) IsComment() bool {
	return len(r.Cells) > 0 && !r.Quoted[0] && strings.HasPrefix(r.Cells[0], "#")
}

// Extent is the number of cells up to the last one that is not empty.
func (r *Row) Extent() int {
	n := len(r.Cells)
	for n > 0 && r.Cells[n-1] == "" {
		n--
	}
	return n
}

// Clone returns a row that outlives the next read.
func (r *Row) Clone() *Row {
	return &Row{Cells: slices.Clone(r.Cells), Quoted: slices.Clone(r.Quoted), Line: r.Line}
}

func (r *Row) filled() int {
	n := 0
	for _, cell := range r.Cells {
		if cell != "" {
			n++
		}
	}
	return n
}

func (r *Row) cell(i int) string {
	if i < len(r.Cells) {
		return r.Cells[i]
	}
	return ""
}
