package layout

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
	"github.com/thetacut/thetacut/table/vocabulary"
)

// long is the layout with a row for each pair of a sample and a gene.
type long struct {
	Options
	notation            grid.Notation
	sample, gene, value int
	// others are the remaining columns, which may describe the samples.
	others []int
	fields []grid.Field
	// replicated says that several rows for one pair are wells to be averaged.
	replicated bool
	// omit is the column that marks wells to leave out, or -1.
	omit int
}

// findLong returns nil if the grid is not a long table.
func findLong(g *grid.Grid, o Options) (*long, error) {
	l := &long{Options: o, fields: g.Fields()}
	roles := make([]grid.Role, len(l.fields))
	for i, f := range l.fields {
		roles[i] = grid.RoleOf(f.Name)
	}
	l.sample = slices.Index(roles, grid.SampleID)
	l.gene = slices.Index(roles, grid.GeneID)
	for i, f := range l.fields {
		if vocabulary.Reading.Has(f.Name) && roles[i] == grid.NoRole || l.isNamedValue(f.Name) {
			roles[i] = grid.Value
		}
	}
	if slices.Contains(roles, grid.Value) {
		if l.gene < 0 && l.sample >= 0 {
			l.gene = analyteColumn(g, l.sample)
		}
		// These are the names that melt and pivot_longer give by default.
		spare := slices.IndexFunc(l.fields, func(f grid.Field) bool { return f.Name == "variable" || f.Name == "name" })
		if l.sample < 0 && l.gene >= 0 {
			l.sample = slices.Index(roles, grid.Occasion)
			if l.sample < 0 {
				l.sample = spare
			}
		} else if l.gene < 0 {
			l.gene = spare
		}
	}
	if o.Declared || l.sample < 0 || l.gene < 0 {
		return nil, nil
	}
	l.notation = grid.FindNotation(g.Columns, o.Notation)
	candidates, numeric := l.valueCandidates(g, roles)
	if l.isWide(g, numeric, roles) {
		return nil, nil
	}
	if l.SampleColumns != "" {
		return nil, option.Errorf("this is a long table, whose samples are not columns; leave out %s",
			option.SampleColumns)
	}
	if l.ValueColumn != "" && !l.isNamedValue(l.fields[candidates[0]].Name) {
		return nil, option.Errorf("this long table has no column %s; %s can be %s",
			ids.Quote(l.ValueColumn), option.ValueColumn, ids.List(lists.Pick(grid.Names(l.fields), numeric), 12))
	}
	if len(candidates) > 1 {
		return nil, option.Errorf("this looks like a long table of samples and genes, "+
			"but the values could be any of %s; choose one with %s, or name the right column value",
			ids.List(lists.Pick(grid.Names(l.fields), candidates), 6), option.ValueColumn)
	}
	l.value = candidates[0]
	l.replicated = vocabulary.Replicated.Has(l.fields[l.value].Name)
	l.omit = slices.IndexFunc(l.fields, func(f grid.Field) bool { return l.replicated && vocabulary.Omit.Has(f.Name) })
	for i, f := range l.fields {
		if i != l.sample && i != l.gene && i != l.value && f.Kind != grid.Opaque && roles[i] != grid.Unnamed {
			l.others = append(l.others, i)
		}
	}
	return l, nil
}

func (l *long) isNamedValue(name string) bool {
	return l.ValueColumn != "" && strings.EqualFold(name, l.ValueColumn)
}

// analyteColumn returns the column that names the genes of an Olink or qPCR table, or -1. It prefers the one with the
// most distinct cells for the first sample, because Olink repeats an assay's name in several panels. On a tie, it
// prefers names to accessions.
func analyteColumn(g *grid.Grid, sample int) int {
	samples := g.Columns[sample]
	best, bestScore := -1, 0
	for i, c := range g.Columns {
		if !vocabulary.Analyte.Has(c.Name) {
			continue
		}
		seen := map[string]bool{}
		for row := range g.Rows() {
			if samples.Text(row) == samples.Text(0) {
				seen[c.Text(row)] = true
			}
		}
		score := 2 * len(seen)
		if !vocabulary.Accession.Has(c.Name) {
			score++
		}
		if score > bestScore {
			best, bestScore = i, score
		}
	}
	return best
}

// valueCandidates returns all columns that could hold the values, and the likeliest of them. In order of preference,
// those are the one that the user named, one called value, a reading such as Ct, those with a name like count, or all.
func (l *long) valueCandidates(g *grid.Grid, roles []grid.Role) (best, all []int) {
	for i, c := range g.Columns {
		isTaken := i == l.sample || i == l.gene || slices.Contains(l.Annotations, c.Name)
		if !isTaken && (roles[i] == grid.Value || roles[i] == grid.NoRole && parse(c, l.notation).mostlyNumbers()) {
			all = append(all, i)
		}
	}
	for _, suits := range []func(i int) bool{
		func(i int) bool { return l.isNamedValue(l.fields[i].Name) },
		func(i int) bool { return strings.EqualFold(l.fields[i].Name, "value") },
		func(i int) bool { return vocabulary.Reading.Has(l.fields[i].Name) },
		func(i int) bool { return roles[i] == grid.Value },
	} {
		if best := slices.DeleteFunc(slices.Clone(all), func(i int) bool { return !suits(i) }); len(best) > 0 {
			return best, all
		}
	}
	return all, all
}

// isWide recognises a table that has columns of samples and of genes and yet is not long. It has one row for each
// sample, and its column of genes is an annotation, such as the gene that was knocked out.
func (l *long) isWide(g *grid.Grid, numeric []int, roles []grid.Role) bool {
	const manyGenes = 20
	if len(numeric) == 0 || l.Genes != nil && slices.ContainsFunc(lists.Pick(grid.Names(l.fields), numeric),
		l.wanted()) {
		return true
	}
	hasValue := slices.ContainsFunc(numeric, func(i int) bool { return roles[i] == grid.Value })
	return len(numeric) > 1 && !hasRepeats(g.Columns[l.sample].Texts()) &&
		(!hasValue || len(numeric) > manyGenes || !hasRepeats(g.Columns[l.gene].Texts()))
}

func (l *long) readAll(g *grid.Grid) (*Result, error) {
	genes := &index{}
	if err := l.collectGenes(g.Columns[l.sample], g.Columns[l.gene], genes, l.wanted()); err != nil {
		return nil, err
	}
	if err := l.checkFill(g, len(genes.names)); err != nil {
		return nil, err
	}
	p := l.newPivot(genes)
	values := parse(g.Columns[l.value], l.notation)
	for row := range g.Rows() {
		if err := p.add(g, values, row); err != nil {
			return nil, err
		}
	}
	return p.finish()
}

// checkFill refuses, before any memory is taken for it, a large table that would be almost all missing values.
func (l *long) checkFill(g *grid.Grid, genes int) error {
	const largeCells, leastFill = 1e7, 0.01
	var samples index
	for row := range g.Rows() {
		samples.add(g.Columns[l.sample].Text(row))
	}
	cells := float64(len(samples.names)) * float64(genes)
	if cells > largeCells && float64(g.Rows()) < leastFill*cells {
		return fmt.Errorf("the long table names %d samples and %d genes but has only %d rows, so nearly all values "+
			"are missing; check that its columns %s and %s are the samples and the genes",
			len(samples.names), genes, g.Rows(), ids.Quote(l.fields[l.sample].Name), ids.Quote(l.fields[l.gene].Name))
	}
	return grid.CheckSize(len(samples.names), genes)
}

func (l *long) collectGenes(samples, c *grid.Column, genes *index, wanted func(string) bool) error {
	for row := range c.Len() {
		if gene := c.Text(row); wanted(gene) && !l.isUnusedWell(samples.Text(row)) {
			genes.add(gene)
		}
	}
	return grid.CheckSize(1, len(genes.names))
}

// isUnusedWell is true of an empty well and of a control without template, neither of which has a sample.
func (l *long) isUnusedWell(sample string) bool {
	return l.replicated && (sample == "" || vocabulary.NoTemplate.Has(sample))
}

// skips reports whether a row is a well that is unused or marked to omit.
func (l *long) skips(g *grid.Grid, row int) bool {
	isOmitted := l.omit >= 0 && vocabulary.Yes.Has(g.Columns[l.omit].Text(row))
	return isOmitted || l.isUnusedWell(g.Columns[l.sample].Text(row))
}

// index numbers names in the order in which they first come.
type index struct {
	names []string
	at    map[string]int
}

func (x *index) add(name string) (at int, added bool) {
	if at, ok := x.at[name]; ok {
		return at, false
	}
	if x.at == nil {
		x.at = map[string]int{}
	}
	name = strings.Clone(name)
	x.at[name] = len(x.names)
	x.names = append(x.names, name)
	return len(x.names) - 1, true
}

// pivot gathers the rows of a long table into a wide one.
type pivot struct {
	*long
	genes   *index
	samples index
	// values and seen hold one sample after another. wells counts the readings of each value that has more than one.
	values []float64
	seen   []bool
	wells  map[int]float64
	// labels has the cells of each of the other columns, and varies tells if they differ within a sample.
	labels [][]string
	varies []bool
}

func (l *long) newPivot(genes *index) *pivot {
	return &pivot{long: l, genes: genes, wells: map[int]float64{}, labels: make([][]string, len(l.others)),
		varies: make([]bool, len(l.others))}
}

func (p *pivot) add(g *grid.Grid, values *parsed, row int) error {
	sample := g.Columns[p.sample].Text(row)
	gene := g.Columns[p.gene].Text(row)
	width := len(p.genes.names)
	at, wanted := p.genes.at[gene]
	if p.skips(g, row) {
		return nil
	}
	if sample == "" || gene == "" && wanted {
		return fmt.Errorf("%s lacks its sample or its gene; fill it in, or remove the row", g.Place(row))
	}
	s, added := p.samples.add(sample)
	if added {
		if err := grid.CheckSize(s+1, width); err != nil {
			return err
		}
		p.values = append(p.values, make([]float64, width)...)
		p.seen = append(p.seen, make([]bool, width)...)
	}
	for i, other := range p.others {
		c := g.Columns[other]
		if added {
			p.labels[i] = append(p.labels[i], label(c, row))
		} else if !p.varies[i] && c.Text(row) != p.labels[i][s] && label(c, row) != p.labels[i][s] {
			p.varies[i] = true
			if slices.Contains(p.Annotations, c.Name) {
				return fmt.Errorf("%s, column %s: sample %s has %s here and %s earlier; give it one value",
					g.Place(row), ids.Quote(c.Name), ids.Quote(sample), ids.Quote(c.Text(row)),
					ids.Quote(p.labels[i][s]))
			}
		}
	}
	if !wanted {
		return nil
	}
	at += s * width
	if p.seen[at] && !p.replicated {
		return fmt.Errorf("%s has a second value for gene %s in sample %s; keep one, or give the genes distinct names",
			g.Place(row), ids.Quote(gene), ids.Quote(sample))
	}
	if !values.usable(row, p.AllowMissing) {
		return values.cellError(g, row, gene, sample)
	}
	switch v := values.values[row]; {
	case !p.seen[at] || math.IsNaN(p.values[at]):
		p.values[at], p.seen[at] = v, true
	case !math.IsNaN(v):
		p.wells[at] = max(p.wells[at], 1) + 1
		p.values[at] += (v - p.values[at]) / p.wells[at]
	}
	return nil
}

// finish returns the samples gathered so far, and starts afresh.
func (p *pivot) finish() (*Result, error) {
	t := &table.Table{Samples: p.samples.names, Genes: p.genes.names, Values: make([]float64, len(p.values))}
	n, width := len(t.Samples), len(t.Genes)
	for at, v := range p.values {
		s, g := at/width, at%width
		if !p.seen[at] {
			v = math.NaN()
			if !p.AllowMissing {
				return nil, option.Errorf("no row has gene %s in sample %s, so its value is missing; add it, "+
					"or pass %s drop-genes or %s impute",
					ids.Quote(t.Genes[g]), ids.Quote(t.Samples[s]), option.Missing, option.Missing)
			}
		}
		t.Values[g*n+s] = v
	}
	r := &Result{Table: t, GenesIn: table.GenesInRows, Long: true}
	r.Note("read a long table, with samples in %q, genes in %q and values in %q",
		p.fields[p.sample].Name, p.fields[p.gene].Name, p.fields[p.value].Name)
	r.noteNotation(p.notation)
	if p.replicated {
		r.Note("averaged the wells of each sample and gene, " +
			"without controls that have no template and wells that are marked to omit")
	}
	clear(p.wells)
	r.warnAboutGenes(t.Genes)
	var varying []string
	for i, other := range p.others {
		if p.varies[i] {
			varying = append(varying, p.fields[other].Name)
		} else {
			r.annotate(p.fields[other].Name, p.labels[i])
		}
		p.labels[i] = nil
	}
	if len(varying) > 0 {
		r.Note("left out columns that vary within a sample: %s", ids.List(varying, 12))
	}
	p.samples = index{}
	p.values = p.values[:0]
	p.seen = p.seen[:0]
	return r, nil
}
