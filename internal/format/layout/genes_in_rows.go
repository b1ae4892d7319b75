package layout

import (
	"errors"
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/internal/format/grid"
	"github.com/thetacut/thetacut/internal/format/ids"
	"github.com/thetacut/thetacut/table"
)

// genesFromRows makes the table of a grid whose columns are samples.
func (w *wide) genesFromRows() (*Result, error) {
	r := &Result{Table: &table.Table{}, GenesIn: table.GenesInRows}
	samples, err := w.sampleColumns(r)
	if err != nil {
		return nil, err
	}
	names := numbered(0, w.grid.Rows())
	if w.id >= 0 {
		names = w.columns[w.id].Texts()
	} else {
		r.note("no column names the genes, so they are numbered from 1")
	}
	rows := w.geneRows(r, names, samples)
	if len(rows) == 0 {
		return nil, w.errNoNumbers()
	}
	unique := distinct(names)
	wanted := w.wanted()
	rows = slices.DeleteFunc(rows, func(row int) bool { return !wanted(unique[row]) })
	t := r.Table
	t.Genes = pick(unique, rows)
	t.Values = make([]float64, 0, len(rows)*len(samples))
	for _, row := range rows {
		for _, i := range samples {
			c := w.columns[i]
			if !c.usable(row, w.AllowMissing) {
				return nil, c.complain(w.grid, row, names[row], c.Name)
			}
			t.Values = append(t.Values, c.values[row])
		}
	}
	r.warnAboutGenes(pick(names, rows))
	r.markRepeats(pick(names, rows), names)
	return r, nil
}

// sampleColumns names the samples, and notes the columns that describe genes.
func (w *wide) sampleColumns(r *Result) ([]int, error) {
	var inSheet map[string]bool
	if w.Sheet != nil {
		inSheet = setOf(w.Sheet.IDs)
	}
	var samples, details []int
	for i, c := range w.columns {
		role := grid.RoleOf(c.Name)
		describesGenes := role == grid.GeneDetail || role == grid.GeneID || role == grid.SomeID || isSummary(c.Name)
		switch {
		case i == w.id || i == 0 && w.counter || role == grid.Unnamed && c.numbers+c.words == 0:
		case inSheet[c.Name] && c.Kind != grid.Opaque, w.numeric[i] && (!describesGenes || w.Declared):
			if c.Name == "" {
				return nil, fmt.Errorf("column %d holds numbers but has no name; name the sample, or remove the column", i+1)
			}
			samples = append(samples, i)
		default:
			details = append(details, i)
		}
	}
	if len(samples) == 0 {
		return nil, w.errNoNumbers()
	}
	header := grid.Names(w.grid.Fields())
	r.Table.Samples = pick(header, samples)
	if i, j, found := ids.FirstRepeat(r.Table.Samples); found {
		return nil, fmt.Errorf("columns %d and %d are both the sample %s; rename or remove one",
			samples[i]+1, samples[j]+1, ids.Quote(r.Table.Samples[i]))
	}
	if len(details) > 0 {
		r.note("left out columns that are not samples: %s", ids.List(pick(header, details), 12))
	}
	w.warnAboutText(r, details)
	return samples, nil
}

// geneRows returns the rows of genes, and moves rows that describe the samples to the sheet.
// Rows of words do that only above or below all genes: among them, they are damage.
func (w *wide) geneRows(r *Result, names []string, samples []int) []int {
	isLabels := func(row int) bool {
		return !w.Declared && w.isAnnotation(names[row]) || slices.Contains(w.Annotations, names[row])
	}
	first, end := 0, len(names)
	for first < end && (isLabels(first) || w.isWordRow(first, samples)) {
		first++
	}
	for end > first && (isLabels(end-1) || w.isWordRow(end-1, samples)) {
		end--
	}
	var rows []int
	var annotations, summaries []string
	for row, name := range names {
		switch {
		case row < first || row >= end || isLabels(row):
			cells := make([]string, len(samples))
			for s, c := range samples {
				cells[s] = label(w.columns[c].Column, row)
			}
			r.annotate(name, cells)
			annotations = append(annotations, name)
		case isSummary(name) && !w.Declared:
			summaries = append(summaries, name)
		default:
			rows = append(rows, row)
		}
	}
	if len(annotations) > 0 {
		r.note("took rows for annotations of the samples: %s", ids.List(annotations, 12))
	}
	if len(summaries) > 0 {
		r.note("left out rows that are totals, not genes: %s", ids.List(summaries, 12))
	}
	return rows
}

var errNoSamples = errors.New("the file holds no numeric table: no row has measurements")

func pick[T any](all []T, positions []int) []T {
	picked := make([]T, len(positions))
	for i, at := range positions {
		picked[i] = all[at]
	}
	return picked
}
