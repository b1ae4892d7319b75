package rows

import (
	"cmp"
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
)

// twoRowHeader finds a header in which groups stand above their replicates, or samples above their measures. It takes
// what opening.header returns, and gives the joined header and the line of its upper row, or nil.
func twoRowHeader(header *Row, data, titles []*Row) (joined *Row, firstLine int) {
	if !mostlyRepeats(header) {
		return nil, 0
	}
	if len(titles) > 0 {
		upper := titles[len(titles)-1]
		if joined := join(upper, header); joined != nil {
			return joined, upper.Line
		}
	}
	if len(data) < 2 {
		return nil, 0
	}
	lower, next := data[0], data[1]
	// pandas gives the name of its index a row of its own.
	namesIndex := next.Extent() == 1 && hasKnownName(next)
	isHeader := lower.cell(0) == "" || hasKnownName(lower) || !slices.ContainsFunc(lower.Cells, isNumeric)
	joined = join(header, lower)
	if joined == nil || !isHeader && !namesIndex {
		return nil, 0
	}
	if namesIndex {
		joined.Cells[0], joined.Line = next.Cells[0], next.Line
	}
	return joined, header.Line
}

// mostlyRepeats reports whether the names after the first come about twice or more each, or have gaps between them.
func mostlyRepeats(row *Row) bool {
	// A few columns of descriptions may have names of their own.
	const mostShare = 0.75
	if row.Extent() < 2 {
		return false
	}
	names := row.Cells[1:row.Extent()]
	distinct := slices.DeleteFunc(lists.Distinct(names), func(name string) bool { return name == "" })
	return float64(len(distinct)) <= mostShare*float64(len(names))
}

// join names each column by both rows, as in Drug_1. An empty upper cell continues the one to its left, as merged cells
// are saved. It returns nil unless that gives each column its own name.
func join(upper, lower *Row) *Row {
	width := max(upper.Extent(), lower.Extent())
	if lower.Line != upper.Line+1 || len(lists.Distinct(upper.Cells[1:])) < 2 {
		return nil
	}
	uses := map[string]int{}
	for _, name := range lower.Cells {
		uses[name]++
	}
	names := []string{cmp.Or(lower.cell(0), upper.cell(0))}
	group := ""
	for at := 1; at < width; at++ {
		own := lower.cell(at)
		group = cmp.Or(upper.cell(at), group)
		if own == "" || group == "" || uses[own] == 1 && grid.RoleOf(own) != grid.NoRole {
			names = append(names, cmp.Or(own, upper.cell(at)))
		} else {
			names = append(names, group+"_"+own)
		}
	}
	// An empty column may part the groups.
	named := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == "" })
	if _, _, repeats := ids.FirstRepeat(named); repeats {
		return nil
	}
	return &Row{Cells: names, Quoted: make([]bool, width), Line: lower.Line}
}
