package pipeline

import (
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/format/grid"
)

// notationOf takes a cell such as 1,250 to have a decimal comma or not, unless the others settle it.
func notationOf(cells []string, expectComma bool) grid.Notation {
	return grid.FindNotation([]*grid.Column{grid.TextColumn(grid.Field{}, cells)}, grid.Hint{ExpectComma: expectComma})
}

// numericColumns lists the columns of the sheet that a model takes as numbers.
func (m *Model) numericColumns() (columns []string) {
	for _, a := range m.Recipe.Adjustments {
		if a.Levels == nil {
			columns = append(columns, a.Name)
		}
	}
	for _, c := range m.Covariates {
		if len(c.Levels) == 0 {
			columns = append(columns, c.Column)
		}
	}
	return columns
}

// withDecimalCommas returns those of some columns that are read so. It passes over one that is not there.
func (j *joined) withDecimalCommas(columns []string, samples []int) (found []string) {
	for _, column := range columns {
		if cells, err := j.column(column); err == nil && notationOf(pick(cells, samples), true).DecimalComma {
			found = append(found, column)
		}
	}
	return found
}

// checkCommas refuses new samples whose 1,250 could be a thousand times what it would be read as, unless training read it so too.
func (j *joined) checkCommas(m *Model, samples []int) error {
	for _, column := range j.withDecimalCommas(m.numericColumns(), samples) {
		cells, _ := j.column(column)
		cells = pick(cells, samples)
		at := slices.IndexFunc(cells, func(cell string) bool { return strings.Contains(cell, ",") })
		if at >= 0 && !notationOf(cells, false).DecimalComma && !slices.Contains(m.DecimalCommas, column) {
			return errs.Data("sample %q has %q in the column %q, where the comma may mark decimals or thousands: write it with a point, or without a mark",
				j.Table.Samples[samples[at]], cells[at], column)
		}
	}
	return nil
}
