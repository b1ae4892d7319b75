package table

import (
	"slices"
	"strings"
	"unicode"

	"github.com/thetacut/thetacut/table/ids"
)

// Settle joins the sheet once to all the samples of a job that arrives in pieces. On the sheet that it returns, Resolve
// and Match only look those samples up, so a sample's row does not depend on the piece that it comes in.
func (s *Sheet) Settle(samples []string) (*Sheet, error) {
	samples = ids.Unique(samples)
	resolved, err := s.Resolve(samples)
	if err != nil {
		return nil, err
	}
	rows, notes, err := resolved.Match(samples)
	if err != nil {
		return nil, err
	}
	settled := *resolved
	settled.Notes = slices.Concat(resolved.Notes, notes)
	settled.rowOf = make(map[string]int, len(samples))
	for at, row := range rows {
		if row >= 0 {
			settled.rowOf[samples[at]] = row
		}
	}
	return &settled, nil
}

// SettleGrowing is Settle for a sheet and samples that both still grow, so that many samples may have no row yet.
// It keeps the sheet's own IDs if they are numbered like the samples. With an error, it still returns a sheet that
// joins the IDs that are spelt the same.
func (s *Sheet) SettleGrowing(samples []string) (*Sheet, error) {
	own := *s
	own.FixedIDs = s.FixedIDs || shareASeries(samples, s.IDs)
	settled, err := own.Settle(samples)
	if err == nil {
		return settled, nil
	}
	exact := *own.merged(samples)
	exact.rowOf = make(map[string]int, len(exact.IDs))
	for row, id := range exact.IDs {
		exact.rowOf[id] = row
	}
	return &exact, err
}

// shareASeries reports whether a name of one list differs from one of the other in its digits alone.
// Plain numbers do not count, since they may only number the rows.
func shareASeries(a, b []string) bool {
	seriesOf := func(names []string) (series []string) {
		for _, name := range names {
			if letters := strings.Join(strings.FieldsFunc(name, unicode.IsDigit), "#"); letters != "" {
				series = append(series, letters)
			}
		}
		return series
	}
	return ids.Shared(seriesOf(a), seriesOf(b)) > 0
}

// settledRows is Match for a settled sheet.
func (s *Sheet) settledRows(samples []string) []int {
	rows := make([]int, len(samples))
	for at, sample := range samples {
		row, found := s.rowOf[sample]
		if !found {
			row = -1
		}
		rows[at] = row
	}
	return rows
}
