package table

import (
	"strings"
	"sync"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/table/ids"
)

// Sheet describes samples: one row for each ID, and text in every cell.
type Sheet struct {
	// IDs name the rows. Without IDs, the rows are in the order of the table's samples.
	IDs []string
	// Columns are the sheet's other columns.
	Columns []Column

	// IDName is the header above the IDs, if there is one. FixedIDs forbids Resolve to look for others.
	IDName   string
	FixedIDs bool
	// Alternatives are the other worksheets that may be meant.
	Alternatives []*Sheet
	// Notes tell how the sheet was read, and Warnings what may be wrong. The jobs log both.
	Notes, Warnings []string

	// conflicts has an error for each column in which the rows of a repeated ID disagree.
	conflicts map[string]error
	// rowOf has each sample's row, once the sheet is settled.
	rowOf map[string]int
	// index and readings are kept by a sheet from Indexed.
	index    *ids.Index
	readings func() []*Sheet
}

// Indexed returns a copy for reading many tables, which goes through its IDs only once. Those must not change.
func (s *Sheet) Indexed() *Sheet {
	if s == nil {
		return nil
	}
	indexed := *s
	indexed.index = ids.NewIndex(s.IDs)
	indexed.readings = sync.OnceValue(func() []*Sheet { return lists.Map(s.otherReadings(), (*Sheet).Indexed) })
	return &indexed
}

// Index finds names among the IDs.
func (s *Sheet) Index() *ids.Index {
	if s.index != nil {
		return s.index
	}
	return ids.NewIndex(s.IDs)
}

// Column is a named column of a Sheet, with a cell for each ID. An empty cell is a missing value.
type Column struct {
	Name  string
	Cells []string
}

// Column returns the cells of the one column with this name or, if there is none, with this name in another case.
// The slice shares the sheet's memory.
func (s *Sheet) Column(name string) ([]string, error) {
	at, err := s.find(name)
	if err != nil {
		return nil, err
	}
	if err := s.conflicts[s.Columns[at].Name]; err != nil {
		return nil, err
	}
	return s.Columns[at].Cells, nil
}

func (s *Sheet) find(name string) (int, error) {
	if s == nil || len(s.Columns) == 0 {
		return 0, errs.Data("there is no column %q: nothing describes the samples but their IDs", name)
	}
	var names []string
	var found, alike []int
	for at, c := range s.Columns {
		names = append(names, c.Name)
		if c.Name == name {
			found = append(found, at)
		} else if strings.EqualFold(c.Name, name) {
			alike = append(alike, at)
		}
	}
	if len(found) == 0 && len(alike) == 1 {
		found = alike
	}
	switch {
	case len(found) == 0:
		return 0, errs.Data("the sheet has no column %q; it has %s", name, ids.List(names, 40))
	case len(found) > 1:
		return 0, errs.Data("the sheet has %d columns named %q; rename all but one", len(found), name)
	case len(s.Columns[found[0]].Cells) != s.rows():
		return 0, errs.Data("the sheet has %d rows, but its column %q has %d",
			s.rows(), name, len(s.Columns[found[0]].Cells))
	}
	return found[0], nil
}

func (s *Sheet) rows() int {
	if s.IDs == nil && len(s.Columns) > 0 {
		return len(s.Columns[0].Cells)
	}
	return len(s.IDs)
}
