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
	// Name, unless it is empty, is the worksheet to read. Option is the option that gave it, for messages.
	Name   string
	Option option.Name
	// Words asks for a sample sheet or a list, and not for the table of numbers.
	Words bool
}

// preview counts the filled cells and the numbers in the top rows of a worksheet.
type preview struct {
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
	tables, err := previewTables(book)
	if err != nil {
		return nil, err
	}
	// Choose the first worksheet with at least a third as many numbers as the fullest. Legends and sample sheets have
	// fewer.
	const fewerDivisor = 3
	most := slices.MaxFunc(tables, func(a, b preview) int { return a.numbers - b.numbers }).numbers
	chosen := slices.IndexFunc(tables, func(g preview) bool { return fewerDivisor*g.numbers >= most })
	if want.Words {
		// A worksheet that is mostly numbers is the expression table, and so not the one that is wanted.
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

// previewTables returns the visible worksheets with more than one column or, if there are none, those with one.
func previewTables(book *excelize.File) ([]preview, error) {
	const topRows = 50
	var tables, lists []preview
	for _, name := range book.GetSheetList() {
		if visible, _ := book.GetSheetVisible(name); !visible {
			continue
		}
		top, err := readRows(book, name, topRows, true)
		if err != nil {
			return nil, err
		}
		g, wideRows := preview{name: name}, 0
		for _, row := range top {
			filled := slices.DeleteFunc(row.Cells, func(c string) bool { return c == "" })
			if len(filled) > 1 {
				wideRows++
			}
			g.cells += len(filled)
			for _, cell := range filled {
				if !grid.IsWord(cell) {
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
