// Package quant reads the files that Salmon, kallisto, RSEM, STAR, HTSeq and their like write for one sample each.
package quant

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/store/internal/format/rows"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
	"github.com/thetacut/thetacut/table/vocabulary"
)

// Layout says where such a file has its values. Its first column names the genes.
type Layout struct {
	Program string
	// Columns are the names in the header or, if the file is Headerless, the names that Recognise assigns.
	Columns    []string
	Headerless bool
	// Counts is the column that is read by default.
	Counts string
}

// Recognise finds the layout from a file's first row, and reports whether it is a known one. Layouts without a
// distinctive header count only amongOthers, that is in a folder of several files.
func Recognise(first []string, amongOthers bool) (Layout, bool) {
	for _, q := range vocabulary.Quantifiers {
		if len(first) <= len(q.Header)+extraColumns && ids.Shared(q.Header, first) == len(q.Header) {
			return Layout{Program: q.Name, Columns: first, Counts: q.Counts}, true
		}
	}
	isNumber := grid.IsNumber
	switch {
	case len(first) == 4 && first[0] == "N_unmapped" && isNumber(first[1]):
		return Layout{"STAR", []string{"gene", "unstranded", "forward", "reverse"}, true, "unstranded"}, true
	case !amongOthers:
	case len(first) == 2 && isNumber(first[1]):
		return Layout{"HTSeq", []string{"gene", "count"}, true, "count"}, true
	case len(first) == 3 && isNumber(first[2]) && vocabulary.GeneAccession.MatchString(first[0]) && !isNumber(first[1]):
		return Layout{"HTSeq", []string{"gene", "gene_name", "count"}, true, "count"}, true
	case len(first) > 1 && !slices.Contains([]grid.Role{grid.SampleID, grid.Occasion, grid.Value},
		grid.RoleOf(first[0])) && holdsOneSample(first[1:]):
		counts := slices.IndexFunc(first, func(name string) bool { return grid.RoleOf(name) == grid.Value })
		return Layout{Program: "one-sample", Columns: slices.Concat([]string{"gene"}, first[1:]),
			Counts: first[counts]}, true
	case len(first) == len(vocabulary.FeatureCounts)+1 && slices.Equal(first[:len(first)-1], vocabulary.FeatureCounts):
		return Layout{Program: "featureCounts", Columns: append(slices.Clone(vocabulary.FeatureCounts), "count"),
			Counts: "count"}, true
	}
	return Layout{}, false
}

// holdsOneSample reports whether every name is that of a measure or of a gene detail, and at least one is a measure.
func holdsOneSample(names []string) bool {
	isValue := func(name string) bool { return grid.RoleOf(name) == grid.Value }
	return slices.ContainsFunc(names, isValue) && !slices.ContainsFunc(names, func(name string) bool {
		return !isValue(name) && grid.RoleOf(name) != grid.GeneDetail && !vocabulary.GeneName.Has(name)
	})
}

// extraColumns is how many columns a file may have beyond its Quantifier.Header. A wider file holds several samples.
const extraColumns = 7

// Joiner makes one table of such files, with genes in rows.
type Joiner struct {
	Layout
	// AddedLoci says that some gene had several rows, which were added up.
	AddedLoci bool
	value     int
	grid      *grid.Grid
	// rowOf finds the genes of the first file, which the others must have too.
	rowOf map[string]int
}

// NewJoiner reads the named column of each file, or else its counts.
func NewJoiner(layout Layout, valueColumn string) (*Joiner, error) {
	name := cmp.Or(valueColumn, layout.Counts)
	value := slices.IndexFunc(layout.Columns, func(column string) bool { return strings.EqualFold(column, name) })
	if value < 1 {
		return nil, option.Errorf("the %s files have no values called %s; %s can be %s",
			layout.Program, ids.Quote(name), option.ValueColumn, ids.List(layout.Columns[1:], 12))
	}
	return &Joiner{Layout: layout, value: value}, nil
}

// Value names the column that is read.
func (j *Joiner) Value() string { return j.Columns[j.value] }

// Grid returns the genes, their names if the files have any, and a column for each sample so far.
func (j *Joiner) Grid() *grid.Grid { return j.grid }

// Add reads one sample.
func (j *Joiner) Add(sample string, source *rows.Source) error {
	if j.Headerless {
		source.Headerless()
	}
	columns := []int{0, j.value}
	if at := slices.IndexFunc(j.Columns, vocabulary.GeneName.Has); at > 0 && j.grid == nil {
		columns = append(columns, at)
	}
	// The rows that STAR adds for its totals leave their last cells out.
	source.Ragged = true
	genes := 0
	err := source.Read(columns, math.MaxInt, func(g *grid.Grid) error {
		if j.hasRowPerLocus() {
			g = j.addLoci(g)
		}
		if j.grid == nil {
			j.start(g)
		}
		genes = g.Rows()
		return j.addValues(sample, g)
	})
	if err == nil && genes == 0 {
		return errors.New("the file has no genes; remove it")
	}
	return err
}

// hasRowPerLocus reports whether the program may split a gene into loci, differently in each sample, and whether the
// values of those add up to the gene's.
func (j *Joiner) hasRowPerLocus() bool {
	return (j.Program == "StringTie" || j.Program == "Cufflinks") && vocabulary.Value.Has(j.Value())
}

// addLoci returns the grid with one row for each gene. It leaves one with a bad cell as it is, to be reported.
func (j *Joiner) addLoci(g *grid.Grid) *grid.Grid {
	var firstRows []int
	var sums []float64
	places := map[string]int{}
	for row, gene := range g.Columns[0].Texts() {
		value, class := grid.Notation{}.Parse(g.Columns[1].Text(row))
		if class > grid.Missing {
			return g
		}
		if at, seen := places[gene]; seen {
			sums[at] += value
			j.AddedLoci = true
			continue
		}
		places[gene] = len(sums)
		firstRows = append(firstRows, row)
		sums = append(sums, value)
	}
	byGene := &grid.Grid{Place: func(row int) string { return g.Place(firstRows[row]) }}
	for _, c := range g.Columns {
		byGene.Columns = append(byGene.Columns, grid.TextColumn(c.Field, lists.Map(firstRows, c.Text)))
	}
	byGene.Columns[1] = &grid.Column{Field: grid.Field{Kind: grid.Number}, Numbers: sums}
	return byGene
}

func (j *Joiner) start(first *grid.Grid) {
	genes := first.Columns[0].Texts()
	j.grid = &grid.Grid{Place: first.Place,
		Columns: []*grid.Column{grid.TextColumn(grid.Field{Name: "gene", Kind: grid.Label}, genes)}}
	if len(first.Columns) > 2 {
		j.grid.Columns = append(j.grid.Columns, grid.TextColumn(grid.Field{Name: "gene_name", Kind: grid.Label},
			first.Columns[2].Texts()))
	}
	j.rowOf = make(map[string]int, len(genes))
	for row, gene := range genes {
		j.rowOf[gene] = row
	}
}

func (j *Joiner) addValues(sample string, g *grid.Grid) error {
	const cure = "quantify all samples against the same reference, and check that no file is cut short"
	n := j.grid.Rows()
	if g.Rows() != n {
		return fmt.Errorf("it has %d rows of genes, and the first file %d; %s", g.Rows(), n, cure)
	}
	if err := grid.CheckSize(n, len(j.grid.Columns)+1); err != nil {
		return err
	}
	values := make([]float64, n)
	seen := make([]bool, n)
	for row := range n {
		gene, cell := g.Columns[0].Text(row), g.Columns[1].Text(row)
		at, known := row, true
		if gene != j.grid.Columns[0].Text(row) {
			at, known = j.rowOf[gene]
		}
		if !known || seen[at] {
			return fmt.Errorf("%s has the gene %s, which the first file lacks or has less often; %s",
				g.Place(row), ids.Quote(gene), cure)
		}
		value, class := grid.Notation{}.Parse(cell)
		if class > grid.Missing {
			return fmt.Errorf("%s: %s in the column %s is not a number; correct it",
				g.Place(row), ids.Quote(cell), ids.Quote(j.Value()))
		}
		values[at], seen[at] = value, true
	}
	j.grid.Columns = append(j.grid.Columns, &grid.Column{Field: grid.Field{Name: sample, Kind: grid.Number},
		Numbers: values})
	return nil
}
