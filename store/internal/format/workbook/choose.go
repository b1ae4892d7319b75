package workbook

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
)

// Want says which worksheet to read.
type Want struct {
	// Name, unless it is empty, settles it. Option is what a message calls the setting that gave it.
	Name   string
	Option option.Name
	// Words asks for a sample sheet or a list, and not for the table of numbers.
	Words bool
}

// glance is what the top of a worksheet holds.
type glance struct {
	name           string
	cells, numbers int
}

// choose returns the worksheet's name, and those of the others that may be meant.
func choose(book *excelize.File, want Want) (*Worksheet, error) {
	all := book.GetSheetList()
	if want.Name != "" {
		at := slices.IndexFunc(all, func(s string) bool { return strings.EqualFold(s, want.Name) })
		if at < 0 {
			return nil, fmt.Errorf("the workbook has no worksheet %q; %s can be %s",
				want.Name, want.Option, ids.List(all, 20))
		}
		return &Worksheet{Name: all[at]}, nil
	}
	tables, err := glanceAtTables(book)
	if err != nil {
		return nil, err
	}
	// A legend has next to no numbers, and a sample sheet far fewer than the table.
	const fewerDivisor = 3
	most := slices.MaxFunc(tables, func(a, b glance) int { return a.numbers - b.numbers }).numbers
	chosen := slices.IndexFunc(tables, func(g glance) bool { return fewerDivisor*g.numbers >= most })
	if want.Words {
		// Beside a table's numbers stand only its names, and a sheet has labels too.
		const leastShare = 0.7
		if g := tables[chosen]; len(tables) > 1 && float64(g.numbers) > leastShare*float64(g.cells) {
			tables = slices.Delete(tables, chosen, chosen+1)
		}
		chosen = 0
	}
	sheet := &Worksheet{Name: tables[chosen].name}
	for _, other := range slices.Delete(tables, chosen, chosen+1) {
		sheet.Others = append(sheet.Others, other.name)
	}
	return sheet, nil
}

// glanceAtTables returns the visible worksheets with more than one column or, if there are none, those with one.
func glanceAtTables(book *excelize.File) ([]glance, error) {
	const topRows = 50
	var tables, lists []glance
	for _, name := range book.GetSheetList() {
		if visible, _ := book.GetSheetVisible(name); !visible {
			continue
		}
		top, err := readRows(book, name, topRows, true)
		if err != nil {
			return nil, err
		}
		g, wideRows := glance{name: name}, 0
		for _, row := range top {
			filled := slices.DeleteFunc(row.Cells, func(c string) bool { return c == "" })
			if len(filled) > 1 {
				wideRows++
			}
			g.cells += len(filled)
			for _, cell := range filled {
				if _, class := (grid.Notation{}).Parse(cell); class != grid.Word {
					g.numbers++
				}
			}
		}
		if wideRows > 1 {
			tables = append(tables, g)
		} else if len(top) > 0 { // a cover page has one column
			lists = append(lists, g)
		}
	}
	if len(tables)+len(lists) == 0 {
		return nil, errors.New("the workbook is empty")
	}
	if len(tables) == 0 {
		return lists, nil
	}
	return tables, nil
}
