package layout

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
	"github.com/thetacut/thetacut/table/vocabulary"
)

// axes are the names along the two sides of a wide table.
type axes struct {
	// corner is the name of the column that names the rows.
	corner string
	// rows is nil if no column names them.
	rows []string
	// columns name the numeric columns, and others the rest.
	columns, others []string
	height          int
	// ranged is true if the rows' names are stored as evenly spaced integers, which gene IDs never are.
	ranged bool
}

// resolve returns the sheet resolved against the side of the table that has its samples. If neither side has them, it
// returns the sheet unchanged.
func (a axes) resolve(sheet *table.Sheet) *table.Sheet {
	if sheet == nil || sheet.IDs == nil {
		return sheet
	}
	sides := [][]string{a.columns, a.rows}
	index := sheet.Index()
	slices.SortStableFunc(sides, func(x, y []string) int {
		return cmp.Or(cmp.Compare(index.Shared(y), index.Shared(x)), cmp.Compare(len(x), len(y)))
	})
	for _, side := range sides {
		// The sheet need match only a quarter of a side, since each sample may have statistics beside it.
		const columnsPerSample = 4
		if resolved, err := sheet.Resolve(side); err == nil &&
			columnsPerSample*resolved.Index().Overlap(side) > len(side) {
			return resolved
		}
	}
	return sheet
}

// clue is one kind of evidence for the orientation. Its name finishes the sentence "going by".
type clue struct {
	name string
	says func(Options) table.Orientation
}

// orient decides the orientation by the strongest clue that gives an answer, and warns if a weaker one disagrees.
// The shape is no clue: there are tables with more genes than samples, and with fewer.
func (a axes) orient(o Options) (genesIn table.Orientation, warning string, err error) {
	if o.GenesIn == table.SamplesInRows {
		return table.GenesInColumns, "", a.checkFrame(o)
	}
	if o.GenesIn != table.Undecided {
		if spelt := a.bySpelling(o); spelt != table.Undecided && spelt != o.GenesIn {
			warning = fmt.Sprintf("read the table with %v, as was asked, but the names are spelt as if it had %v; "+
				"check that it is the right way round", o.GenesIn, spelt)
		}
		return o.GenesIn, warning, nil
	}
	if found := a.byGenes(o); found != table.Undecided {
		return found, "", nil
	}
	clues := []clue{
		{"the sheet's IDs", a.bySheet},
		{"the spelling of the names", a.bySpelling},
		{"the word in the corner", a.byCorner},
		{"the annotations", a.byAnnotations},
		{"the number of labels", a.byLabelCount},
	}
	for at, deciding := range clues {
		found := deciding.says(o)
		if found == table.Undecided {
			continue
		}
		for _, other := range clues[at+1:] {
			if said := other.says(o); said != table.Undecided && said != found {
				return found, fmt.Sprintf("read the table with %v, going by %s and against %s; %s changes that",
					found, deciding.name, other.name, option.GenesIn), nil
			}
		}
		return found, "", nil
	}
	switch {
	case o.SampleColumns != "":
		return table.GenesInRows, "", nil
	case o.Presumed != table.Undecided:
		return o.Presumed, "", nil
	case a.rows == nil || a.ranged:
		return table.GenesInColumns, "", nil
	case len(a.rows) == len(a.columns) && ids.NewIndex(a.rows).Overlap(a.columns) == len(a.rows):
		return table.Undecided, "", option.Errorf("the rows and the columns have the same names, "+
			"as in a matrix of correlations; read it with %s, or pass %s rows or %s columns",
			option.Covariance, option.GenesIn, option.GenesIn)
	}
	return table.Undecided, "", option.Errorf("nothing tells whether the genes are the %d rows (%s) or the %d "+
		"columns (%s); pass %s rows or %s columns, or name the first column gene or sample",
		len(a.rows), ids.List(a.rows, 3), len(a.columns), ids.List(a.columns, 3), option.GenesIn, option.GenesIn)
}

// checkFrame refuses a data frame whose names show that its genes are in rows. It cannot be turned, since labels may
// have been given for its rows.
func (a axes) checkFrame(o Options) error {
	a.corner = strings.TrimPrefix(a.corner, grid.IndexPrefix)
	if cmp.Or(a.byGenes(o), a.bySheet(o), a.bySpelling(o), a.byCorner(o)) != table.GenesInRows {
		return nil
	}
	return option.Errorf("the samples must be in rows, but the names show that the rows (%s) are genes and the "+
		"columns (%s) samples; transpose the table, as X.T does in Python and t(x) in R, or set %s to columns if "+
		"it is the right way round", ids.List(a.rows, 3), ids.List(a.columns, 3), option.GenesIn)
}

func decide(forRows, forColumns bool) table.Orientation {
	switch {
	case forRows && !forColumns:
		return table.GenesInRows
	case forColumns && !forRows:
		return table.GenesInColumns
	}
	return table.Undecided
}

func count[T any](items []T, test func(T) bool) int {
	n := 0
	for _, item := range items {
		if test(item) {
			n++
		}
	}
	return n
}

func (a axes) byGenes(o Options) table.Orientation {
	if o.Genes == nil {
		o.Genes = o.KnownGenes
	}
	if o.Genes == nil {
		return table.Undecided
	}
	wanted := o.wanted()
	return decide(slices.ContainsFunc(distinct(a.rows), wanted), slices.ContainsFunc(distinct(a.columns), wanted))
}

func (a axes) bySheet(o Options) table.Orientation {
	if o.Sheet == nil || o.Sheet.IDs == nil {
		return table.Undecided
	}
	inColumns := o.Sheet.Index().Overlap(a.columns)
	inRows := o.Sheet.Index().Overlap(a.rows)
	// Numbered genes may match numbered samples by chance. So to overrule the names, the sheet must match most of a
	// side.
	switch named := cmp.Or(a.bySpelling(o), a.byCorner(o)); {
	case named == table.GenesInRows && 2*inRows <= len(a.rows),
		named == table.GenesInColumns && 2*inColumns <= len(a.columns):
		return table.Undecided
	}
	return decide(inColumns > 2*inRows, inRows > 2*inColumns)
}

func (a axes) byCorner(Options) table.Orientation {
	role := grid.RoleOf(a.corner)
	return decide(role == grid.GeneID, role == grid.SampleID || role == grid.Occasion)
}

func (a axes) byAnnotations(o Options) table.Orientation {
	describesGenes := func(name string) bool { return grid.RoleOf(name) == grid.GeneID || isGeneDetail(name) }
	asked := func(name string) bool { return slices.Contains(o.Annotations, name) }
	header := slices.Concat(a.columns, a.others)
	found := decide(slices.ContainsFunc(a.rows, asked), slices.ContainsFunc(header, asked))
	if found != table.Undecided {
		return found
	}
	hasGeneDetails := a.rows != nil && slices.ContainsFunc(a.others, describesGenes)
	return decide(hasGeneDetails || slices.ContainsFunc(a.rows, o.isAnnotation),
		slices.ContainsFunc(header, o.isAnnotation))
}

// byLabelCount uses a sheet without IDs, which has exactly one label for each sample.
func (a axes) byLabelCount(o Options) table.Orientation {
	if o.Sheet == nil || o.Sheet.IDs != nil || len(o.Sheet.Columns) == 0 {
		return table.Undecided
	}
	n := len(o.Sheet.Columns[0].Cells)
	return decide(n == len(a.columns), n == a.height)
}

func (a axes) bySpelling(Options) table.Orientation {
	return decide(areGenes(a.rows) || mostMatch(a.columns, vocabulary.SampleAccession),
		areGenes(a.columns) || mostMatch(a.rows, vocabulary.SampleAccession))
}

func areGenes(names []string) bool {
	// A sample may be named after one or two genes that were knocked out.
	const fewestCommon = 5
	return mostMatch(names, vocabulary.GeneAccession) || count(names, vocabulary.CommonGene.Has) >= fewestCommon ||
		countFamilies(names) >= fewestCommon
}

// countFamilies counts the large families of genes that have a symbol among the names.
func countFamilies(names []string) int {
	const enough = 2000
	families := map[string]bool{}
	for _, name := range lists.EvenlySpaced(names, enough) {
		if match := vocabulary.GeneFamily.FindStringSubmatch(strings.ToUpper(name)); match != nil {
			families[match[1]] = true
		}
	}
	return len(families)
}

// mostMatch reports whether most names match. Patterns are slow, so it tests only an evenly spaced sample of them.
func mostMatch(names []string, pattern *regexp.Regexp) bool {
	const enough = 200
	lead := 0
	for at := 0; at < len(names); at += 1 + len(names)/enough {
		lead--
		if pattern.MatchString(names[at]) {
			lead += 2
		}
	}
	return lead > 0
}
