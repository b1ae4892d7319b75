package table

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
	"github.com/thetacut/thetacut/table/vocabulary"
)

// Resolve returns the reading of the sheet that fits these samples, ready for Match. Its Notes say what was changed.
// If the sheet's IDs do not match the samples, it tries the other columns, the header and the Alternatives. If the
// header starts with a sample's ID, it becomes a row. Rows with the same ID are merged, and Column returns an error for
// a column in which they disagree.
func (s *Sheet) Resolve(samples []string) (*Sheet, error) {
	if s == nil || s.IDs == nil || s.rowOf != nil {
		return s, nil
	}
	best, err := s.bestReading(samples)
	if err != nil {
		return nil, err
	}
	if best.IDName != "" && slices.Contains(samples, best.IDName) && !slices.Contains(best.IDs, best.IDName) {
		best = best.withoutHeader()
	}
	return best.merged(samples), nil
}

// bestReading keeps the sheet as it is unless its IDs match few samples, and another reading matches most.
func (s *Sheet) bestReading(samples []string) (*Sheet, error) {
	matchesMost := func(r *Sheet, overlap int) bool { return 2*overlap > min(len(samples), len(r.IDs)) }
	if s.FixedIDs || matchesMost(s, s.Index().Shared(samples)) {
		return s, nil
	}
	best, most := s, s.Index().Overlap(samples)
	if matchesMost(s, most) {
		return s, nil
	}
	var rival *Sheet
	for _, reading := range s.otherReadings() {
		overlap := reading.Index().Overlap(samples)
		switch lead := cmp.Or(overlap-most, reading.Index().Shared(samples)-best.Index().Shared(samples)); {
		case !matchesMost(reading, overlap):
		case lead > 0:
			best, most, rival = reading, overlap, nil
		case lead == 0 && best != s && !sameRows(best, reading, samples):
			rival = reading
		}
	}
	if rival != nil {
		return nil, errs.Data("the table's samples are in both %s and %s of the sheet, in different rows: "+
			"choose one with %s", ids.Quote(best.IDName), ids.Quote(rival.IDName), option.IDColumn)
	}
	return best, nil
}

func sameRows(a, b *Sheet, samples []string) bool {
	first, _, _ := a.merged(nil).Match(samples)
	second, _, _ := b.merged(nil).Match(samples)
	return slices.Equal(first, second)
}

// otherReadings lists the sheet with each other column as its IDs, the sheet transposed, and its Alternatives.
func (s *Sheet) otherReadings() (readings []*Sheet) {
	if s.readings != nil {
		return s.readings()
	}
	for at, c := range s.Columns {
		// A column of numbers, such as ages, may match numeric IDs by chance, so it also needs a name like that of IDs.
		isNumbers := !slices.ContainsFunc(c.Cells, grid.IsWord)
		mayBeIDs := !isNumbers || grid.RoleOf(c.Name).NamesRows() || vocabulary.Counter.Has(c.Name)
		if len(c.Cells) == len(s.IDs) && mayBeIDs {
			reading := s.withIDsFrom(at).noting("took the sample IDs from the sheet's column %s", ids.Quote(c.Name))
			readings = append(readings, reading)
		}
	}
	if !slices.ContainsFunc(s.Columns, func(c Column) bool { return len(c.Cells) != len(s.IDs) }) {
		readings = append(readings, s.transposed())
	}
	for _, other := range s.Alternatives {
		readings = append(append(readings, other), other.otherReadings()...)
	}
	return readings
}

func (s *Sheet) noting(format string, args ...any) *Sheet {
	s.Notes = append(slices.Clip(s.Notes), fmt.Sprintf(format, args...))
	return s
}

// WithIDs returns the sheet with the named column as its IDs, which Resolve then keeps.
func (s *Sheet) WithIDs(name string) (*Sheet, error) {
	chosen := *s
	if name != s.IDName {
		at, err := s.find(name)
		if err != nil {
			return nil, err
		}
		chosen = *s.withIDsFrom(at)
	}
	chosen.FixedIDs = true
	return &chosen, nil
}

// withIDsFrom exchanges the IDs with a column, and leaves out the rows that are empty there.
func (s *Sheet) withIDsFrom(at int) *Sheet {
	columns := slices.Clone(s.Columns)
	columns[at] = Column{s.IDName, s.IDs}
	other := &Sheet{IDName: s.Columns[at].Name, IDs: []string{}, Columns: make([]Column, len(columns)), Notes: s.Notes,
		Warnings: s.Warnings}
	for row, id := range s.Columns[at].Cells {
		if id == "" {
			continue
		}
		other.IDs = append(other.IDs, id)
		for i, c := range columns {
			other.Columns[i] = Column{c.Name, append(other.Columns[i].Cells, cellAt(c.Cells, row))}
		}
	}
	return other
}

func cellAt(cells []string, row int) string {
	if row < len(cells) {
		return cells[row]
	}
	return ""
}

func (s *Sheet) transposed() *Sheet {
	other := &Sheet{IDs: []string{}, Columns: make([]Column, len(s.IDs)), Notes: s.Notes, Warnings: s.Warnings}
	for _, c := range s.Columns {
		other.IDs = append(other.IDs, c.Name)
		for row, name := range s.IDs {
			other.Columns[row] = Column{name, append(other.Columns[row].Cells, c.Cells[row])}
		}
	}
	return other.noting("the sheet is transposed: it has the samples across, and describes them in its rows")
}

// withoutHeader makes the header a row. A lone column is then called class.
func (s *Sheet) withoutHeader() *Sheet {
	other := &Sheet{IDs: slices.Concat([]string{s.IDName}, s.IDs), Notes: s.Notes, Warnings: s.Warnings}
	names := []string{"class"}
	for at, c := range s.Columns {
		if len(s.Columns) > 1 {
			names = append(names[:at], fmt.Sprint("column", at+2))
		}
		other.Columns = append(other.Columns, Column{names[at], slices.Concat([]string{c.Name}, c.Cells)})
	}
	return other.noting("the sheet has no header, since its first line is the sample %s; its columns are called %s",
		ids.Quote(s.IDName), ids.Some(names))
}

// merged returns the sheet with one row for each ID. It records a conflict only for an ID among the samples.
func (s *Sheet) merged(samples []string) *Sheet {
	if !s.Index().HasRepeats() {
		return s
	}
	other := &Sheet{IDName: s.IDName, Columns: make([]Column, len(s.Columns)), Notes: s.Notes, Warnings: s.Warnings,
		conflicts: map[string]error{}}
	used := ids.InTable(s.IDs, samples)
	rowOf := map[string]int{}
	for row, id := range s.IDs {
		first, repeated := rowOf[id]
		if !repeated {
			rowOf[id] = len(other.IDs)
			other.IDs = append(other.IDs, id)
		}
		for i, c := range s.Columns {
			cell, kept := cellAt(c.Cells, row), other.Columns[i].Cells
			switch {
			case !repeated:
				other.Columns[i] = Column{c.Name, append(kept, cell)}
			case kept[first] == "":
				kept[first] = cell
			case cell != "" && cell != kept[first] && used[row] && other.conflicts[c.Name] == nil:
				other.conflicts[c.Name] = errs.Data("the sheet has the ID %q twice, with %s and %s in the column %q; "+
					"keep one", id, ids.Quote(kept[first]), ids.Quote(cell), c.Name)
			}
		}
	}
	return other.noting("took the sheet's %d rows as %d samples, since their IDs repeat", len(s.IDs), len(other.IDs))
}
