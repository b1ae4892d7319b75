package layout

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
)

// columnPlan says which columns of a grid with samples in rows are genes and which are annotations.
// It is made from the first block of a file, and holds for all of them.
type columnPlan struct {
	*wide
	genes, annotations []int
	geneNames          []string
	repeated           []string
	// samples counts the samples of earlier blocks.
	samples int
	// firstNumber is the number of the first sample, if no column names the samples.
	firstNumber int
}

// genesFromColumns makes the table of a grid whose rows are samples.
func (w *wide) genesFromColumns() (*Result, error) {
	p, r, err := w.planColumns(distinct(grid.Names(w.grid.Fields())))
	if err != nil {
		return nil, err
	}
	return r, p.fill(r)
}

// planColumns sorts the columns into genes and annotations. The names are the columns' own, made distinct.
func (w *wide) planColumns(names []string) (*columnPlan, *Result, error) {
	p := &columnPlan{wide: w}
	r := w.newResult()
	wanted := w.wanted()
	var opaque, blank []string
	anyGene := false
	for i, c := range w.columns {
		role := grid.RoleOf(c.Name)
		asked := w.Genes != nil && wanted(names[i])
		switch {
		case i == w.id || i == 0 && w.counter || role == grid.Unnamed && c.numbers+c.words == 0:
		case c.Kind == grid.Opaque:
			opaque = append(opaque, c.Name)
		case !asked && (!w.numeric[i] || w.isAnnotation(c.Name) || isDerived(c.Name) || w.isUnreadableSheetColumn(c)):
			p.annotations = append(p.annotations, i)
		case !asked && !w.AllowMissing && c.isBlank():
			blank = append(blank, c.Name)
		default:
			anyGene = true
			if wanted(names[i]) {
				p.genes = append(p.genes, i)
			}
		}
	}
	if !anyGene && w.Genes == nil {
		return nil, nil, w.errNoNumbers()
	}
	header := grid.Names(w.grid.Fields())
	p.geneNames = lists.Pick(names, p.genes)
	r.Table.Genes = p.geneNames
	r.warnAboutGenes(lists.Pick(header, p.genes))
	r.markRepeats(lists.Pick(header, p.genes), header)
	p.repeated = r.Table.Repeated
	w.warnAboutText(r, p.annotations)
	if w.id < 0 {
		p.numberSamples(r)
		if len(p.genes) > 1 && p.genes[0] == 0 && risesInWholeSteps(w.columns[0].values) {
			r.Warn("the first column, %s, was read as a gene, but it looks like IDs; if it is, name it sample or gene",
				ids.Quote(header[0]))
		}
	}
	if len(p.annotations) > 0 {
		r.Note("took columns for annotations of the samples: %s", ids.List(lists.Pick(header, p.annotations), 12))
	}
	if len(opaque) > 0 {
		r.Warn("left out columns of lists or records: %s", ids.Some(opaque))
	}
	r.warnAboutBlanks(blank)
	if w.ValueColumn != "" {
		r.Warn("%s has no effect, since the table has one column for each gene", option.ValueColumn)
	}
	if w.SampleColumns != "" {
		r.Warn("%s has no effect, since the samples are in rows", option.SampleColumns)
	}
	return p, r, nil
}

func (r *Result) warnAboutBlanks(columns []string) {
	if len(columns) > 0 {
		r.Warn("left out empty columns: %s", ids.List(columns, 12))
	}
}

// isUnreadableSheetColumn reports whether a column has the name of one in the sheet, and cells that a gene cannot have,
// such as an age of 90+.
func (w *wide) isUnreadableSheetColumn(c *parsed) bool {
	isNamesake := func(other table.Column) bool { return other.Name == c.Name }
	return w.Sheet != nil && slices.ContainsFunc(w.Sheet.Columns, isNamesake) &&
		!c.isUsable(lists.UpTo(c.Len()), w.AllowMissing)
}

// numberSamples numbers the samples from 1, or from 0 if the sheet has that ID, as one from pandas does.
func (p *columnPlan) numberSamples(r *Result) {
	r.Numbered = true
	p.firstNumber = 1
	if p.Sheet != nil && slices.Contains(p.Sheet.IDs, "0") {
		p.firstNumber = 0
	}
	r.Note("no column names the samples, so they are numbered from %d", p.firstNumber)
	if p.Sheet != nil && p.Sheet.IDs != nil {
		r.Warn("the sheet's IDs are taken for row numbers, " +
			"which is right only if the table's rows have kept their order")
	}
}

// checkNumbering refuses rows without names if the sheet's IDs could number them from 0 as well as from 1.
func (w *wide) checkNumbering() error {
	n := w.grid.Rows()
	if w.id >= 0 || w.Sheet == nil || ids.Shared(numbered(1, n), w.Sheet.IDs) == 0 ||
		ids.Shared([]string{"0", strconv.Itoa(n)}, w.Sheet.IDs) > 0 {
		return nil
	}
	return fmt.Errorf("no column names the %d samples, and the sheet's IDs could count them from 0 or from 1; "+
		"add a column named sample", n)
}

// isDerived recognises the identifiers and totals beside the genes.
func isDerived(name string) bool {
	role := grid.RoleOf(name)
	return isSummary(name) || strings.HasPrefix(name, "__index_level_") ||
		role == grid.SampleID || role == grid.SomeID ||
		role == grid.Occasion && strings.HasSuffix(strings.ToLower(name), "id")
}

// fill puts the samples of the current block into r.
func (p *columnPlan) fill(r *Result) error {
	rows, samples, err := p.sampleRows(r)
	if err != nil {
		return err
	}
	n := len(rows)
	t := &table.Table{Samples: samples, Genes: p.geneNames, Values: make([]float64, n*len(p.genes)),
		Repeated: p.repeated}
	genes := lists.Pick(p.columns, p.genes)
	if g, s, isBad := firstBadCell(genes, rows, p.AllowMissing); isBad {
		return genes[g].cellError(p.grid, rows[s], t.Genes[g], samples[s])
	}
	for g, c := range genes {
		values := t.Gene(g)
		for s, row := range rows {
			values[s] = c.values[row]
		}
	}
	r.Table, r.GenesIn = t, table.GenesInColumns
	for _, i := range p.annotations {
		r.annotate(p.columns[i].Name, Labels(p.columns[i].Column, rows))
	}
	p.samples += n
	return nil
}

// sampleRows returns the rows that are samples, and their names.
func (p *columnPlan) sampleRows(r *Result) (rows []int, names []string, err error) {
	var skipped []string
	for row := range p.grid.Rows() {
		name := ""
		if p.id >= 0 {
			name = p.columns[p.id].Text(row)
		}
		leading := p.samples == 0 && len(rows) == 0
		switch {
		case isSummary(name), leading && (p.isWordRow(row, p.genes) || isGeneDetail(name)):
			skipped = append(skipped, fmt.Sprintf("%s (%s)", p.grid.Place(row), ids.Quote(name)))
		case p.id >= 0 && name == "":
			return nil, nil, fmt.Errorf("%s has no sample ID in column %s; fill it in, or remove the row",
				p.grid.Place(row), ids.Quote(p.columns[p.id].Name))
		default:
			rows = append(rows, row)
			names = append(names, name)
		}
	}
	if len(rows) == 0 && p.samples == 0 {
		return nil, nil, errNoSamples
	}
	if len(skipped) > 0 {
		r.Warn("left out rows that describe the genes and are not samples: %s",
			strings.Join(skipped[:min(len(skipped), 12)], ", "))
	}
	if p.id < 0 {
		return rows, numbered(p.firstNumber+p.samples, len(rows)), nil
	}
	if i, j, found := ids.FirstRepeat(names); found {
		column, cure := p.columns[p.id].Name, "rename or remove one"
		if grid.RoleOf(column) != grid.SampleID {
			cure += ", or put the IDs in a column named sample"
		}
		if 2*ids.Shared(names, names) <= len(names) {
			cure += ". If this is a long table, call its columns sample, gene and value"
		}
		return nil, nil, fmt.Errorf("%s and %s are both the sample %s in column %s; %s",
			p.grid.Place(rows[i]), p.grid.Place(rows[j]), ids.Quote(names[i]), ids.Quote(column), cure)
	}
	return rows, names, nil
}
