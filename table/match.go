package table

import (
	"fmt"
	"maps"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/table/ids"
)

// Match joins samples to the sheet: rows[i] is the row of samples[i], or -1 if it has none.
//
// Equal IDs match first. The others match if they differ only by case, spaces, R's renaming (X1001 for 1001,
// A.1 for A-1), the path of an alignment file or a suffix, and the notes say so.
// It is an error if that leaves a choice, if nothing matches, or if the sheet repeats an ID.
// A sheet without IDs matches by position.
func (s *Sheet) Match(samples []string) (rows []int, notes []string, err error) {
	if s == nil {
		return nil, nil, errs.Data("there is no sample sheet")
	}
	if s.rowOf != nil {
		return s.settledRows(samples), nil, nil
	}
	if s.IDs == nil {
		return s.matchByPosition(len(samples))
	}
	rowOf := make(map[string]int, len(s.IDs))
	for row, id := range s.IDs {
		if earlier, ok := rowOf[id]; ok {
			return nil, nil, errs.Data("the sheet has the ID %q twice, as entries %d and %d; keep one",
				id, earlier+1, row+1)
		}
		rowOf[id] = row
	}
	j := join{samples: samples, ids: s.IDs, rows: make([]int, len(samples)), taken: make([]bool, len(s.IDs))}
	for i, sample := range samples {
		j.rows[i] = -1
		if row, ok := rowOf[sample]; ok {
			j.pair(i, row)
		}
	}
	for _, rule := range ids.Rules {
		if j.matched == len(samples) {
			break
		}
		if err := j.apply(rule); err != nil {
			return nil, nil, err
		}
	}
	if j.matched == 0 {
		return nil, nil, errs.Data("no sample of the table is in the sheet: the table has %s, and the sheet has %s",
			ids.List(samples, 3), ids.List(s.IDs, 3))
	}
	return j.rows, j.notes, nil
}

func (s *Sheet) matchByPosition(n int) (rows []int, notes []string, err error) {
	if s.rows() != n {
		return nil, nil, errs.Data("the sheet has no IDs, so it needs one label for each sample, in order; "+
			"it has %d labels for %d samples", s.rows(), n)
	}
	return lists.UpTo(n), []string{"the sheet has no IDs, so its labels go to the samples in order"}, nil
}

// join is a Match in progress.
type join struct {
	samples, ids []string
	rows         []int
	taken        []bool
	matched      int
	notes        []string
}

func (j *join) pair(sample, row int) {
	j.rows[sample], j.taken[row] = row, true
	j.matched++
}

// apply pairs the samples and rows that are still free and that the rule makes equal.
func (j *join) apply(rule ids.Rule) error {
	free := map[string][]int{}
	for row, id := range j.ids {
		if j.taken[row] {
			continue
		}
		for _, key := range rule.SheetKeys(id) {
			free[key] = append(free[key], row)
		}
	}
	candidates := map[int][]int{}
	for i, sample := range j.samples {
		if j.rows[i] >= 0 {
			continue
		}
		keys := rule.TableKeys(sample)
		if at := slices.IndexFunc(keys, func(key string) bool { return free[key] != nil }); at >= 0 {
			candidates[i] = free[keys[at]]
		}
	}
	if rule.Loose && len(candidates) <= j.matched {
		return nil
	}
	claimant := map[int]string{}
	example := ""
	for _, i := range slices.Sorted(maps.Keys(candidates)) {
		sample, rows := j.samples[i], candidates[i]
		id := j.ids[rows[0]]
		if len(rows) > 1 {
			return errs.Data("the table's sample %q could be the sheet's %q or %q; spell it the same in both",
				sample, id, j.ids[rows[1]])
		}
		if rival, ok := claimant[rows[0]]; ok {
			return errs.Data("the sheet's ID %q could be the table's %q or %q; spell it the same in both",
				id, rival, sample)
		}
		claimant[rows[0]] = sample
		j.pair(i, rows[0])
		if example == "" {
			example = fmt.Sprintf("%q in the table and %q in the sheet", sample, id)
		}
	}
	if example != "" {
		j.notes = append(j.notes, fmt.Sprintf("matched %d of the sample IDs despite %s, such as %s",
			len(claimant), rule.Difference, example))
	}
	return nil
}
