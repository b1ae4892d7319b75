package pipeline

import (
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/format/grid"
	"github.com/thetacut/thetacut/internal/format/ids"
	"github.com/thetacut/thetacut/table"
)

// joined is a table whose samples have been found in the sheet.
type joined struct {
	Data
	rows []int // each sample's row of the sheet, or -1
}

func join(d Data, log *logger) (*joined, error) {
	if d.Table == nil {
		return nil, errs.Usage("there is no table")
	}
	if err := d.Table.Validate(); err != nil {
		return nil, err
	}
	j := &joined{Data: d}
	if d.Sheet == nil {
		return j, nil
	}
	resolved, err := d.Sheet.Resolve(d.Table.Samples)
	if err != nil {
		return j, err
	}
	j.Sheet = resolved
	rows, notes, err := resolved.Match(d.Table.Samples)
	log.addAll(Log{Notes: slices.Concat(resolved.Notes, notes), Warnings: resolved.Warnings})
	j.rows = rows
	return j, err
}

// Column returns a cell of the named column for each of the table's samples, empty where there is none.
func (d Data) Column(name string) ([]string, error) {
	j, err := join(d, newLogger(nil))
	if err != nil {
		return nil, err
	}
	return j.column(name)
}

// account counts the samples that only one side has. Where both sides have some that look alike, the IDs are likely misspelt.
func (j *joined) account(log *logger) error {
	if j.Sheet == nil {
		return nil
	}
	var onlyTable, onlySheet []string
	used := make([]bool, len(j.Sheet.IDs))
	for s, row := range j.rows {
		if row < 0 {
			onlyTable = append(onlyTable, j.Table.Samples[s])
		} else if row < len(used) {
			used[row] = true
		}
	}
	for row, id := range j.Sheet.IDs {
		if !used[row] {
			onlySheet = append(onlySheet, id)
		}
	}
	switch {
	case onlyTable != nil && onlySheet != nil && (ids.Resemble(onlyTable, j.Sheet.IDs) || 2*len(onlyTable) > len(j.rows)):
		return errs.Data("the sample IDs do not match: the table has %s, which the sheet lacks, and the sheet has %s, which the table lacks. "+
			"Correct the spelling, or give the sheet a row with an empty label for each sample to leave out", some(onlyTable), some(onlySheet))
	case onlyTable != nil:
		log.warn("left out %d samples that are not in the sheet: %s", len(onlyTable), some(onlyTable))
	case onlySheet != nil:
		log.note("left out %d rows of the sheet that are not in the table: %s", len(onlySheet), some(onlySheet))
	}
	return nil
}

// column returns a cell for each sample, empty where it is missing.
func (j *joined) column(name string) ([]string, error) {
	noColumn := errs.Data("there is no column %q: the table describes no samples, so give a sample sheet with Data.Sheet", name)
	cells := make([]string, len(j.Table.Samples))
	if j.Sheet != nil {
		found, err := j.Sheet.Column(name)
		if err == nil {
			for s, row := range j.rows {
				if row >= 0 && row < len(found) {
					cells[s] = tidy(found[row])
				}
			}
			return unify(cells), nil
		}
		noColumn = err
	}
	if j.Annotations != nil {
		found, err := j.Annotations.Column(name)
		if err == nil && len(found) == len(cells) {
			return unify(cellsOf(found, tidy)), nil
		}
		if err != nil && j.Sheet == nil {
			noColumn = err
		}
	}
	return nil, noColumn
}

// guessLabel returns the column that can only be the classes, or "".
func (j *joined) guessLabel() string {
	for _, sheet := range []*table.Sheet{j.Sheet, j.Annotations} {
		if sheet == nil {
			continue
		}
		named := slices.DeleteFunc(slices.Clone(sheet.Columns), func(c table.Column) bool { return grid.RoleOf(c.Name) == grid.Unnamed })
		for _, c := range named {
			if name := strings.ToLower(c.Name); len(named) == 1 || name == "class" || name == "label" {
				return c.Name
			}
		}
	}
	return ""
}

// describing returns the listed samples' cells in every column whose name is wanted.
func (j *joined) describing(samples []int, isWanted func(name string) bool) (columns []table.Column) {
	seen := map[string]bool{}
	for _, sheet := range []*table.Sheet{j.Sheet, j.Annotations} {
		if sheet == nil {
			continue
		}
		for _, column := range sheet.Columns {
			if seen[column.Name] || !isWanted(column.Name) {
				continue
			}
			seen[column.Name] = true
			if cells, err := j.column(column.Name); err == nil {
				columns = append(columns, table.Column{Name: column.Name, Cells: pick(cells, samples)})
			}
		}
	}
	return columns
}

// where returns the samples that meet the conditions.
func (j *joined) where(conditions []Condition) ([]int, error) {
	samples := upTo(len(j.Table.Samples))
	for _, c := range conditions {
		cells, err := j.column(c.Column)
		if err != nil {
			return nil, err
		}
		var wanted []string
		for _, alternative := range conditions {
			if alternative.Column == c.Column {
				wanted = append(wanted, alternative.Value)
			}
		}
		samples = slices.DeleteFunc(samples, func(s int) bool { return indexOfMeaning(wanted, cells[s]) < 0 })
	}
	return samples, nil
}

// explainEmpty says why the conditions left no sample.
func (j *joined) explainEmpty(conditions []Condition) error {
	for _, c := range conditions {
		if cells, _ := j.column(c.Column); indexOfMeaning(cells, c.Value) < 0 {
			return errs.Data("no sample has %s=%s; that column holds %s", c.Column, c.Value, some(distinct(cells)))
		}
	}
	return errs.Data("no sample meets all the conditions of Options.Where")
}

// complete returns a column in which none of the listed samples may be empty.
func (j *joined) complete(name string, samples []int) ([]string, error) {
	cells, err := j.column(name)
	if err != nil {
		return nil, err
	}
	for _, s := range samples {
		if cells[s] == "" {
			return nil, errs.Data("sample %q has no value in the column %q: fill it in, or leave the sample out", j.Table.Samples[s], name)
		}
	}
	return pick(cells, samples), nil
}

// subset returns the table with only the listed samples.
func subset(t *table.Table, samples []int) *table.Table {
	if len(samples) == len(t.Samples) {
		return t
	}
	kept := &table.Table{Samples: pick(t.Samples, samples), Genes: t.Genes, Values: make([]float64, 0, len(samples)*len(t.Genes))}
	for g := range t.Genes {
		values := t.Gene(g)
		for _, s := range samples {
			kept.Values = append(kept.Values, values[s])
		}
	}
	return kept
}
