package cohort

import (
	"fmt"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
)

// Joined is a table whose samples have been found in the sheet.
type Joined struct {
	Data
	Rows []int // each sample's row of the sheet, or -1
}

// Join finds each sample's row of the sheet. If only that fails, it returns the table together with the error.
func Join(d Data, log *notes.Logger) (*Joined, error) {
	if d.Table == nil {
		return nil, errs.Usage("there is no table")
	}
	if err := d.Table.Validate(); err != nil {
		return nil, err
	}
	j := &Joined{Data: d}
	if d.Sheet == nil {
		return j, nil
	}
	resolved, err := d.Sheet.Resolve(d.Table.Samples)
	if err != nil {
		return j, err
	}
	j.Sheet = resolved
	rows, matchNotes, err := resolved.Match(d.Table.Samples)
	log.AddAll(notes.Log{Notes: slices.Concat(resolved.Notes, matchNotes), Warnings: resolved.Warnings})
	j.Rows = rows
	return j, err
}

// Column returns a cell of the named column for each of the table's samples, empty where there is none.
func (d Data) Column(name string) ([]string, error) {
	j, err := Join(d, notes.NewLogger(nil))
	if err != nil {
		return nil, err
	}
	return j.Column(name)
}

// account reports the samples that only the table or only the sheet has. It is an error if both have some and they
// look alike, since the IDs are then probably misspelt.
func (j *Joined) account(log *notes.Logger) error {
	if j.Sheet == nil {
		return nil
	}
	var onlyTable, onlySheet []string
	used := make([]bool, len(j.Sheet.IDs))
	for s, row := range j.Rows {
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
	case onlyTable != nil && onlySheet != nil && (ids.Resemble(onlyTable, j.Sheet.IDs) ||
		2*len(onlyTable) > len(j.Rows)):
		return errs.Data("the sample IDs do not match: the table has %s, which the sheet lacks, and the sheet has "+
			"%s, which the table lacks. Correct the spelling, "+
			"or give the sheet a row with an empty label for each sample to leave out",
			ids.Some(onlyTable), ids.Some(onlySheet))
	case onlyTable != nil:
		log.Warn("left out %d samples that are not in the sheet: %s", len(onlyTable), ids.Some(onlyTable))
	case onlySheet != nil:
		log.Note("left out %d rows of the sheet that are not in the table: %s", len(onlySheet), ids.Some(onlySheet))
	}
	return nil
}

// Column returns a cell for each sample, empty where it is missing.
func (j *Joined) Column(name string) ([]string, error) {
	noColumn := errs.Data("there is no column %q: the table describes no samples, so give a sample sheet with %s",
		name, option.Sheet)
	cells := make([]string, len(j.Table.Samples))
	if j.Sheet != nil {
		found, err := j.Sheet.Column(name)
		if err == nil {
			for s, row := range j.Rows {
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
			return unify(lists.Map(found, tidy)), nil
		}
		if err != nil && j.Sheet == nil {
			noColumn = err
		}
	}
	return nil, noColumn
}

// guessLabel returns the column that can only be the classes, or "".
func (j *Joined) guessLabel() string {
	for _, sheet := range []*table.Sheet{j.Sheet, j.Annotations} {
		if sheet == nil {
			continue
		}
		named := slices.DeleteFunc(slices.Clone(sheet.Columns), func(c table.Column) bool {
			return grid.RoleOf(c.Name) == grid.Unnamed
		})
		for _, c := range named {
			if name := strings.ToLower(c.Name); len(named) == 1 || name == "class" || name == "label" {
				return c.Name
			}
		}
	}
	return ""
}

// Describing returns the listed samples' cells in every column whose name is wanted.
func (j *Joined) Describing(samples []int, isWanted func(name string) bool) (columns []table.Column) {
	seen := map[string]bool{}
	for _, sheet := range []*table.Sheet{j.Sheet, j.Annotations} {
		if sheet == nil {
			continue
		}
		uses := map[string]int{}
		for _, column := range sheet.Columns {
			uses[column.Name]++
		}
		for _, column := range sheet.Columns {
			if seen[column.Name] || !isWanted(column.Name) {
				continue
			}
			seen[column.Name] = true
			// A search for each name would take time in the square of the columns, of which a table may have many.
			isOwn := sheet == j.Annotations && uses[column.Name] == 1 && len(column.Cells) == len(j.Table.Samples)
			if isOwn && !j.sheetHas(column.Name) {
				cells := unify(lists.Map(column.Cells, tidy))
				columns = append(columns, table.Column{Name: column.Name, Cells: lists.Pick(cells, samples)})
			} else if cells, err := j.Column(column.Name); err == nil {
				columns = append(columns, table.Column{Name: column.Name, Cells: lists.Pick(cells, samples)})
			}
		}
	}
	return columns
}

func (j *Joined) sheetHas(name string) bool {
	return j.Sheet != nil && slices.ContainsFunc(j.Sheet.Columns, func(c table.Column) bool {
		return strings.EqualFold(c.Name, name)
	})
}

// Where returns the samples that meet the conditions.
func (j *Joined) Where(conditions []Condition) ([]int, error) {
	samples := lists.UpTo(len(j.Table.Samples))
	for _, c := range conditions {
		cells, err := j.Column(c.Column)
		if err != nil {
			return nil, err
		}
		var wanted []string
		for _, alternative := range conditions {
			if alternative.Column == c.Column {
				wanted = append(wanted, alternative.Value)
			}
		}
		samples = slices.DeleteFunc(samples, func(s int) bool { return IndexOfMeaning(wanted, cells[s]) < 0 })
	}
	return samples, nil
}

// unmet describes each condition that no sample meets, which may well be misspelt.
func (j *Joined) unmet(conditions []Condition) (descriptions []string) {
	for _, c := range conditions {
		if cells, _ := j.Column(c.Column); IndexOfMeaning(cells, c.Value) < 0 {
			descriptions = append(descriptions,
				fmt.Sprintf("no sample has %s; that column holds %s", c, ids.Some(lists.Distinct(cells))))
		}
	}
	return descriptions
}

// explainEmpty says why the conditions left no sample.
func (j *Joined) explainEmpty(conditions []Condition) error {
	if unmet := j.unmet(conditions); unmet != nil {
		return errs.Data("%s", unmet[0])
	}
	return errs.Data("no sample meets all the conditions of %s", option.Where)
}

// complete returns a column in which none of the listed samples may be empty.
func (j *Joined) complete(name string, samples []int) ([]string, error) {
	cells, err := j.Column(name)
	if err != nil {
		return nil, err
	}
	for _, s := range samples {
		if cells[s] == "" {
			return nil, errs.Data("sample %q has no value in the column %q: fill it in, or leave the sample out",
				j.Table.Samples[s], name)
		}
	}
	return lists.Pick(cells, samples), nil
}
