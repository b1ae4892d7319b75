package workbook

import (
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/store/internal/format/rows"
	"github.com/thetacut/thetacut/table/ids"
)

// block is some neighbouring columns of a worksheet, without the rows that are empty there.
type block []rows.Row

func cut(all []rows.Row, from, to int) (b block) {
	for _, row := range all {
		from, to := min(from, len(row.Cells)), min(to, len(row.Cells))
		part := rows.Row{Cells: row.Cells[from:to], Quoted: row.Quoted[from:to], Line: row.Line}
		if part.Extent() > 0 {
			b = append(b, part)
		}
	}
	return b
}

// describes reports whether b is a sample sheet for the other block: most of its first column is in one row there.
func (b block) describes(other block) bool {
	const topRows = 10
	names := lists.Map(b, func(row rows.Row) string { return row.Cells[0] })
	return slices.ContainsFunc(other[:min(len(other), topRows)], func(row rows.Row) bool {
		shared := ids.Shared(names, row.Cells)
		return shared > 1 && 2*shared > len(names)
	})
}

// splitBeside finds a table and its sample sheet side by side, with an empty column between them.
func splitBeside(all []rows.Row) (table, sheet block, found bool) {
	var filled []bool
	for _, row := range all {
		filled = append(filled, make([]bool, max(0, len(row.Cells)-len(filled)))...)
		for i, cell := range row.Cells {
			filled[i] = filled[i] || cell != ""
		}
	}
	next := func(from int, isFilled bool) int {
		if at := slices.Index(filled[from:], isFilled); at >= 0 {
			return from + at
		}
		return len(filled)
	}
	start := next(0, true)
	gap := next(start, false)
	second := next(gap, true)
	if second == len(filled) {
		return nil, nil, false
	}
	left, right := cut(all, start, gap), cut(all, second, len(filled))
	switch {
	case right.describes(left):
		return left, right, true
	case left.describes(right):
		return right, left, true
	}
	return nil, nil, false
}
