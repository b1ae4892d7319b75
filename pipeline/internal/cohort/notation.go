package cohort

import (
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/table/grid"
)

// withDecimalCommas returns those of some columns that are read so. It passes over one that is not there.
func (j *Joined) withDecimalCommas(columns []string, samples []int) (found []string) {
	for _, column := range columns {
		if cells, err := j.Column(column); err == nil && grid.NotationOf(lists.Pick(cells, samples), true).
			DecimalComma {
			found = append(found, column)
		}
	}
	return found
}

// CheckCommas refuses a cell such as 1,250 in some numeric columns, since its comma may mark decimals or thousands.
// It lets the cell through in a column that had decimal commas in training.
func (j *Joined) CheckCommas(columns, hadCommas []string, samples []int) error {
	for _, column := range j.withDecimalCommas(columns, samples) {
		cells, _ := j.Column(column)
		cells = lists.Pick(cells, samples)
		at := slices.IndexFunc(cells, func(cell string) bool { return strings.Contains(cell, ",") })
		if at >= 0 && !grid.NotationOf(cells, false).DecimalComma && !slices.Contains(hadCommas, column) {
			return errs.Data("sample %q has %q in the column %q, where the comma may mark decimals or thousands: "+
				"write it with a point, or without a mark",
				j.Table.Samples[samples[at]], cells[at], column)
		}
	}
	return nil
}
