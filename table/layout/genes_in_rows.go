package layout

import (
	"cmp"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
	"github.com/thetacut/thetacut/table/vocabulary"
)

// genesFromRows makes the table of a grid whose columns are samples.
func (w *wide) genesFromRows() (*Result, error) {
	r := w.newResult()
	names := numbered(1, w.grid.Rows())
	if w.id >= 0 {
		names = w.columns[w.id].Texts()
	} else {
		r.Note("no column names the genes, so they are numbered from 1")
	}
	samples, err := w.sampleColumns(r, names)
	if err != nil {
		return nil, err
	}
	rows := w.geneRows(r, names, samples)
	if len(rows) == 0 {
		return nil, w.errNoNumbers()
	}
	unique := distinct(names)
	wanted := w.wanted()
	symbols := geneNames(w.grid, w.id, lists.Pick(unique, rows), rows)
	rows = slices.DeleteFunc(rows, func(row int) bool { return !wanted(unique[row]) && !wanted(symbols[unique[row]]) })
	t := r.Table
	t.Genes = lists.Pick(unique, rows)
	columns := lists.Pick(w.columns, samples)
	if s, g, isBad := firstBadCell(columns, rows, w.AllowMissing); isBad {
		return nil, columns[s].cellError(w.grid, rows[g], names[rows[g]], columns[s].Name)
	}
	t.Values = rowByRow(columns, rows)
	r.warnAboutGenes(lists.Pick(names, rows))
	r.markRepeats(lists.Pick(names, rows), names)
	r.GeneNames = symbols
	return r, nil
}

// rowByRow returns the listed rows' values, one row after another.
func rowByRow(columns []*parsed, rows []int) []float64 {
	// So many rows at a time stay in the cache while the columns go by.
	const together = 64
	values := make([]float64, len(rows)*len(columns))
	parallel.For(runtime.GOMAXPROCS(0), (len(rows)+together-1)/together, func(_, block int) {
		first := block * together
		for s, c := range columns {
			for at, row := range rows[first:min(len(rows), first+together)] {
				values[(first+at)*len(columns)+s] = c.values[row]
			}
		}
	})
	return values
}

// geneNames maps each gene to its cell in a column such as gene_name, or returns nil if there is none. The column own
// holds the genes' IDs, and is passed over.
func geneNames(g *grid.Grid, own int, genes []string, rows []int) map[string]string {
	for i, c := range g.Columns {
		if i == own || !vocabulary.GeneName.Has(c.Name) {
			continue
		}
		names := map[string]string{}
		phrases := 0
		for at, name := range Labels(c, rows) {
			if name != "" && !grid.IsPlaceholder(name) && name != "-" {
				names[genes[at]] = name
			}
			if strings.Contains(name, " ") {
				phrases++
			}
		}
		// Some programs put a description under that name.
		if len(names) > 2*phrases {
			return names
		}
	}
	return nil
}

func (w *wide) isLabelRow(name string) bool {
	return !w.Declared && w.isAnnotation(name) || slices.Contains(w.Annotations, name)
}

// geneSpan returns the range of rows between the annotation rows at the top and those at the bottom. A row of words
// inside that range is no annotation, but an error.
func (w *wide) geneSpan(names []string, samples []int) (first, end int) {
	describes := func(row int) bool { return w.isLabelRow(names[row]) || w.isWordRow(row, samples) }
	end = len(names)
	for first < end && (describes(first) || names[first] == "" && w.isCodeRow(first, samples)) {
		first++
	}
	for end > first && describes(end-1) {
		end--
	}
	return first, end
}

// isCodeRow recognises classes written as 0, 1, 2.
func (w *wide) isCodeRow(row int, samples []int) bool {
	const largestCode = 9
	return !w.Declared && !slices.ContainsFunc(samples, func(i int) bool {
		v := w.columns[i].values[row]
		return v != math.Trunc(v) || math.Abs(v) > largestCode
	})
}

// geneRows returns the rows of genes, and moves rows that describe the samples to the sheet.
func (w *wide) geneRows(r *Result, names []string, samples []int) []int {
	first, end := w.geneSpan(names, samples)
	var rows []int
	var annotations, summaries []string
	for row, name := range names {
		switch {
		case row < first || row >= end || w.isLabelRow(name):
			cells := lists.Map(samples, func(c int) string { return label(w.columns[c].Column, row) })
			name = cmp.Or(strings.TrimPrefix(strings.TrimPrefix(name, "#CLASS:"), "#"), w.grid.Place(row))
			r.annotate(name, cells)
			annotations = append(annotations, name)
		case isSummary(name) && !w.Declared:
			summaries = append(summaries, name)
		default:
			rows = append(rows, row)
		}
	}
	if len(annotations) > 0 {
		r.Note("took rows for annotations of the samples: %s", ids.List(annotations, 12))
	}
	if len(summaries) > 0 {
		r.Note("left out rows that are totals, not genes: %s", ids.List(summaries, 12))
	}
	return rows
}

var errNoSamples = errors.New("the file holds no numeric table: no row has measurements")
