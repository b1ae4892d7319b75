package rows

import (
	"slices"
	"strings"

	"github.com/thetacut/thetacut/table/grid"
)

// isOneShort recognises R's header, which has no cell above the row names.
func isOneShort(header *Row, data []*Row, open func() Reader) bool {
	width := header.Extent()
	longer, full := 0, 0
	for _, row := range data {
		if len(row.Cells) > width {
			longer++
		}
		if row.Extent() == width+1 {
			full++
		}
	}
	role := grid.RoleOf(header.Cells[0])
	if 2*longer <= len(data) {
		return false
	}
	if 2*full >= len(data) {
		return role != grid.Unnamed && role != grid.SampleID && role != grid.GeneID || isCounted(data)
	}
	// Either the last column is mostly empty, or each row ends in a needless delimiter.
	if role != grid.NoRole || longer < len(data) || len(header.Cells) > width {
		return false
	}
	unnumbered := func(name string) string { return strings.TrimRight(name, "0123456789") }
	return width > 1 && unnumbered(header.Cells[0]) == unnumbered(header.Cells[1]) ||
		hasRowOfExtent(open(), header.Line, width+1)
}

// isCounted reports whether the rows start with R's row numbers.
func isCounted(data []*Row) bool {
	return !slices.ContainsFunc(data, func(r *Row) bool { return !isNumeric(r.cell(0)) || isNumeric(r.cell(1)) })
}

func hasRowOfExtent(r Reader, afterLine, extent int) bool {
	for row := r.Next(); row != nil; row = r.Next() {
		if row.Line > afterLine && !row.IsComment() && row.Extent() == extent {
			return true
		}
	}
	return false
}

// numbersEnd returns how many cells a row needs to reach the last column with a number in the given rows.
func numbersEnd(data []*Row) int {
	end := 0
	for _, row := range data {
		for at := len(row.Cells); at > end; at-- {
			if isNumeric(row.Cells[at-1]) {
				end = at
			}
		}
	}
	return end
}

// trimming follows the rows that end before the last columns of text, as they do once an editor has removed trailing
// tabs. Such rows are accepted only if the file as a whole shows that this is what happened.
type trimming struct {
	// first is the first short row, and count the number of them.
	first *Row
	count int
	// hasFull says that some row has all cells, and endsShort that the latest one has not.
	hasFull, endsShort bool
}

func (t *trimming) add(row *Row, width int) {
	t.endsShort = len(row.Cells) < width
	if !t.endsShort {
		t.hasFull = true
		return
	}
	if t.first == nil {
		t.first = row.Clone()
	}
	t.count++
}

// isDamage reports whether the header has too many names, or only the last row is short, as in a file that was cut.
func (t *trimming) isDamage() bool {
	return t.count > 0 && !t.hasFull || t.count == 1 && t.endsShort
}
