package layout

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
)

// parsed is a column read as numbers.
type parsed struct {
	*grid.Column
	// values are NaN where a cell is not a number.
	values []float64
	// classes is nil if every cell is a number or missing.
	classes []grid.Class
	// numbers counts the cells that look like numbers, even garbled ones, and words the rest that are not missing.
	numbers, words int
	// isFinite says that every cell is a finite number.
	isFinite bool
}

func parse(c *grid.Column, notation grid.Notation) *parsed {
	p := &parsed{Column: c, values: c.Numbers}
	if c.Kind == grid.Number {
		p.isFinite, p.numbers = areFinite(p.values), len(p.values)
		if !p.isFinite {
			p.numbers -= floats.Count(math.IsNaN, p.values)
		}
		return p
	}
	p.values = make([]float64, c.Len())
	for row := range p.values {
		var class grid.Class
		p.values[row], class = notation.Parse(c.Text(row))
		switch class {
		case grid.Numeric, grid.Garbled:
			p.numbers++
		case grid.Word:
			p.words++
		}
		if class >= grid.Garbled {
			if p.classes == nil {
				p.classes = make([]grid.Class, c.Len())
			}
			p.classes[row] = class
		}
	}
	p.isFinite = areFinite(p.values)
	return p
}

// areFinite goes by the sum, which is fast. If that overflows, the cells are only checked one by one.
func areFinite(values []float64) bool {
	sum := floats.Sum(values)
	return !math.IsNaN(sum) && !math.IsInf(sum, 0)
}

func (p *parsed) class(row int) grid.Class {
	switch {
	case p.classes != nil && p.classes[row] != grid.Numeric:
		return p.classes[row]
	case math.IsNaN(p.values[row]):
		return grid.Missing
	}
	return grid.Numeric
}

// mostlyNumbers reports whether the column may hold values, and has at least as many numbers as words.
func (p *parsed) mostlyNumbers() bool {
	return p.Kind != grid.Label && p.Kind != grid.Opaque && p.numbers >= p.words
}

// usable reports whether a cell can go into a table.
func (p *parsed) usable(row int, allowMissing bool) bool {
	if v := p.values[row]; !math.IsNaN(v) {
		return !math.IsInf(v, 0)
	}
	return allowMissing && p.class(row) == grid.Missing
}

// isBlank reports whether the file has nothing at all in the column, not even NA.
func (p *parsed) isBlank() bool {
	if p.numbers+p.words > 0 {
		return false
	}
	return p.Kind == grid.Number || !slices.ContainsFunc(p.Texts(), func(cell string) bool { return cell != "" })
}

// isUsable is usable for all the given rows.
func (p *parsed) isUsable(rows []int, allowMissing bool) bool {
	return p.firstUnusable(rows, allowMissing) < 0
}

// firstUnusable returns a place in the given rows, or -1.
func (p *parsed) firstUnusable(rows []int, allowMissing bool) int {
	if p.isFinite {
		return -1
	}
	return slices.IndexFunc(rows, func(row int) bool { return !p.usable(row, allowMissing) })
}

// firstBadCell returns the place of the unusable cell that comes first in the file, among some columns and rows.
// It reports false if all are usable.
func firstBadCell(columns []*parsed, rows []int, allowMissing bool) (column, row int, isFound bool) {
	for at, c := range columns {
		if bad := c.firstUnusable(rows, allowMissing); bad >= 0 {
			column, row, isFound, rows = at, bad, true, rows[:bad]
		}
	}
	return column, row, isFound
}

// cellError explains why a cell is not usable.
func (p *parsed) cellError(g *grid.Grid, row int, gene, sample string) error {
	where := fmt.Sprintf("%s, column %s (gene %s, sample %s)",
		g.Place(row), ids.Quote(p.Name), ids.Quote(gene), ids.Quote(sample))
	cell := ids.Quote(p.Text(row))
	switch class := p.class(row); {
	case class == grid.Missing:
		return option.Errorf("%s: the value is missing (empty, NA or NaN); fill it in, "+
			"or pass %s drop-genes or %s impute", where, option.Missing, option.Missing)
	case class == grid.Numeric:
		return fmt.Errorf("%s: %s is infinite, as the logarithm of zero is; correct it, or write NA", where, cell)
	case class == grid.Garbled && strings.Trim(strings.TrimPrefix(p.Text(row), "-"), "0123456789.,") == "":
		return option.Errorf("%s: %s is ambiguous, since its mark could be for decimals or for thousands; pass %s "+
			"point or %s comma, or save all numbers with the same decimal mark and without grouping",
			where, cell, option.Decimal, option.Decimal)
	}
	return fmt.Errorf("%s: %s is not a number; correct it, or write NA if the value is missing", where, cell)
}

// label returns a cell as an annotation, which is empty if it is missing.
func label(c *grid.Column, row int) string {
	cell := c.Text(row)
	if c.Kind == grid.Raw && grid.IsMissingLabel(cell) {
		return ""
	}
	return strings.Clone(cell)
}

// Labels returns the cells of a column as annotations, which are empty if they are missing.
func Labels(c *grid.Column, rows []int) []string {
	return lists.Map(rows, func(row int) string { return label(c, row) })
}
