package layout

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/thetacut/thetacut/internal/format/grid"
	"github.com/thetacut/thetacut/internal/format/ids"
	"github.com/thetacut/thetacut/table"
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
}

// orient asks each kind of evidence in turn, the strongest first. The shape is no evidence:
// there are tables with more genes than samples, and with fewer.
func (a axes) orient(o Options) (table.Orientation, error) {
	for _, evidence := range []func(Options) table.Orientation{
		func(o Options) table.Orientation { return o.GenesIn },
		a.byGenes, a.bySheet, a.byCorner, a.byAnnotations, a.byLabelCount,
		func(o Options) table.Orientation { return o.Presumed },
		a.bySpelling,
	} {
		if found := evidence(o); found != table.Undecided {
			return found, nil
		}
	}
	if a.rows == nil {
		return table.GenesInColumns, nil
	}
	return table.Undecided, fmt.Errorf("nothing tells whether the genes are the %d rows (%s) or the %d columns (%s); "+
		"pass Options.GenesIn rows or Options.GenesIn columns, or name the first column gene or sample",
		len(a.rows), ids.List(a.rows, 3), len(a.columns), ids.List(a.columns, 3))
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

func count(names []string, test func(string) bool) int {
	n := 0
	for _, name := range names {
		if test(name) {
			n++
		}
	}
	return n
}

func (a axes) byGenes(o Options) table.Orientation {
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
	inColumns := ids.Overlap(a.columns, o.Sheet.IDs)
	inRows := ids.Overlap(a.rows, o.Sheet.IDs)
	// Samples and genes may both be numbered, so only most of an axis can overrule the corner.
	switch corner := a.byCorner(o); {
	case corner == table.GenesInRows && 2*inRows <= len(a.rows), corner == table.GenesInColumns && 2*inColumns <= len(a.columns):
		return table.Undecided
	}
	return decide(inColumns > 2*inRows, inRows > 2*inColumns)
}

func (a axes) byCorner(Options) table.Orientation {
	role := grid.RoleOf(a.corner)
	return decide(role == grid.GeneID, role == grid.SampleID || role == grid.Occasion)
}

func (a axes) byAnnotations(o Options) table.Orientation {
	describesGenes := func(name string) bool {
		role := grid.RoleOf(name)
		return role == grid.GeneID || role == grid.GeneDetail && len(name) > 4
	}
	asked := func(name string) bool { return slices.Contains(o.Annotations, name) }
	header := slices.Concat(a.columns, a.others)
	if found := decide(slices.ContainsFunc(a.rows, asked), slices.ContainsFunc(header, asked)); found != table.Undecided {
		return found
	}
	return decide(a.rows != nil && slices.ContainsFunc(a.others, describesGenes) || slices.ContainsFunc(a.rows, o.isAnnotation),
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

var (
	geneAccession   = regexp.MustCompile(`^(ENS[A-Z]*[GT]\d{6}|ILMN_\d|A_\d\d_P\d|[NX][MR]_\d{5}|cg\d{8}|hsa-|AFFX-|(?i:gene)[-_. ]?\d)|_at$`)
	sampleAccession = regexp.MustCompile(`^(GSM\d|[SED]R[RXS]\d{5}|TCGA[-.]|GTEX[-.]|(?i:sample|patient)[-_. ]?\d)|\.(?i:bam|cel|cel\.gz)$`)
)

func (a axes) bySpelling(Options) table.Orientation {
	most := func(names []string, pattern *regexp.Regexp) bool {
		return 2*count(names, pattern.MatchString) > len(names)
	}
	return decide(most(a.rows, geneAccession) || most(a.columns, sampleAccession),
		most(a.columns, geneAccession) || most(a.rows, sampleAccession))
}
