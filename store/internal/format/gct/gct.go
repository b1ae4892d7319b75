// Package gct reads the GCT and RES tables and the CLS labels of GenePattern and GSEA.
package gct

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/thetacut/thetacut/store/internal/format/rows"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
)

// Is reports whether the first lines of a text are those of a GCT file.
func Is(head []string) bool {
	if len(head) == 0 {
		return false
	}
	version := strings.Trim(head[0], "\t ,;\"")
	return version == "#1.2" || version == "#1.3"
}

// shape is the second line of the file.
type shape struct{ genes, samples, geneDetails, sampleDetails int }

// Open returns the table, with genes in rows, and the sheet of a version 1.3 file's column annotations, or nil.
// Each call of open gives the rows from their start.
func Open(open func() rows.Reader) (grid.Source, *table.Sheet, error) {
	reader := open()
	next := func() (*rows.Row, error) {
		for row := reader.Next(); row != nil; row = reader.Next() {
			if row.Extent() > 0 {
				return row.Clone(), nil
			}
		}
		if err := reader.Err(); err != nil {
			return nil, err
		}
		return nil, errors.New("the GCT file ends before its values, so it is truncated; copy it again")
	}
	var top [3]*rows.Row
	for i := range top {
		var err error
		top[i], err = next()
		if err != nil {
			return nil, nil, err
		}
	}
	s, err := parseShape(top[0].Cells[0], top[1])
	if err != nil {
		return nil, nil, err
	}
	header := top[2]
	first := 1 + s.geneDetails
	if header.Extent() != first+s.samples {
		return nil, nil, fmt.Errorf("line %d declares %d samples, but line %d names %d; correct the count",
			top[1].Line, s.samples, header.Line, header.Extent()-first)
	}
	var sheet *table.Sheet
	if s.sampleDetails > 0 {
		sheet = &table.Sheet{IDs: header.Cells[first:header.Extent()]}
	}
	for range s.sampleDetails {
		row, err := next()
		if err != nil {
			return nil, nil, err
		}
		if row.Extent() > header.Extent() {
			return nil, nil, fmt.Errorf("line %d has %d cells, but the header has %d",
				row.Line, row.Extent(), header.Extent())
		}
		if err := grid.CheckSize(100*len(sheet.Columns), s.samples); err != nil {
			return nil, nil, fmt.Errorf("line %d: the samples have too many annotations", row.Line)
		}
		cells := make([]string, s.samples)
		for i := first; i < row.Extent(); i++ {
			// The Connectivity Map writes -666 for a missing annotation.
			if cell := row.Cells[i]; !grid.IsMissingLabel(cell) && cell != "-666" && cell != "na" {
				cells[i-first] = cell
			}
		}
		sheet.Columns = append(sheet.Columns, table.Column{Name: row.Cells[0], Cells: cells})
		header.Line = row.Line
	}
	clear(header.Quoted)
	source := rows.Under(header, open)
	for i := 1; i < first; i++ {
		source.Fields()[i].Kind = grid.Label
	}
	return rowCountCheck{source, "GCT", s.genes}, sheet, nil
}

func parseShape(version string, row *rows.Row) (shape, error) {
	words := strings.Fields(strings.Join(row.Cells, " "))
	counts := [4]int{2: 1}
	ok := len(words) == 2 || len(words) == 4 && version == "#1.3"
	if version == "#1.3" {
		counts[2] = 0
	}
	for i := 0; ok && i < len(words); i++ {
		n, err := strconv.ParseUint(words[i], 10, 31)
		counts[i] = int(n)
		ok = err == nil
	}
	if !ok {
		return shape{}, fmt.Errorf("line %d of a GCT file must count its rows and samples and, in version 1.3, "+
			"their annotations", row.Line)
	}
	return shape{counts[0], counts[1], counts[2], counts[3]}, nil
}

// rowCountCheck is a source that fails if its number of rows differs from the declared one.
type rowCountCheck struct {
	grid.Source
	format   string
	declared int
}

func (c rowCountCheck) Read(columns []int, batch int, visit func(*grid.Grid) error) error {
	n := 0
	err := c.Source.Read(columns, batch, func(g *grid.Grid) error {
		n += g.Rows()
		return visit(g)
	})
	if err == nil && n != c.declared {
		return fmt.Errorf("the %s file declares %d rows, but has %d; it may be truncated, "+
			"or the count above them is out of date", c.format, c.declared, n)
	}
	return err
}
