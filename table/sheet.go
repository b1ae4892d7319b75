package table

import (
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/format/ids"
)

// Sheet describes samples: one row for each ID, and text in every cell.
type Sheet struct {
	// IDs name the rows. Without IDs, the rows are in the order of the table's samples.
	IDs []string
	// Columns are the sheet's other columns.
	Columns []Column
}

// Column is a named column of a Sheet, with a cell for each ID. An empty cell is a missing value.
type Column struct {
	Name  string
	Cells []string
}

// Column returns the cells of the one column with this name or, if there is none, with this name in another case.
// The slice shares the sheet's memory.
func (s *Sheet) Column(name string) ([]string, error) {
	if s == nil || len(s.Columns) == 0 {
		return nil, errs.Data("there is no column %q: nothing describes the samples but their IDs", name)
	}
	var names []string
	var found, alike []Column
	for _, c := range s.Columns {
		names = append(names, c.Name)
		if c.Name == name {
			found = append(found, c)
		} else if strings.EqualFold(c.Name, name) {
			alike = append(alike, c)
		}
	}
	if len(found) == 0 && len(alike) == 1 {
		found = alike
	}
	switch {
	case len(found) == 0:
		return nil, errs.Data("the sheet has no column %q; it has %s", name, ids.List(names, 40))
	case len(found) > 1:
		return nil, errs.Data("the sheet has %d columns named %q; rename all but one", len(found), name)
	case len(found[0].Cells) != s.rows():
		return nil, errs.Data("the sheet has %d rows, but its column %q has %d", s.rows(), name, len(found[0].Cells))
	}
	return found[0].Cells, nil
}

func (s *Sheet) rows() int {
	if s.IDs == nil && len(s.Columns) > 0 {
		return len(s.Columns[0].Cells)
	}
	return len(s.IDs)
}
