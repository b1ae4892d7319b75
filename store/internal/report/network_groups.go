package report

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/store/internal/report/plot"
	"github.com/thetacut/thetacut/table"
)

// geneGroups divides the genes by a column of an annotation table. names lists the groups, the largest first.
// of gives each gene's index in names, or -1 if it is in no group.
type geneGroups struct {
	column string
	names  []string
	of     []int
}

// groupGenes groups by the first categorical column, which is one with few distinct values that several genes share.
func groupGenes(sheet *table.Sheet, genes []string) geneGroups {
	if sheet == nil {
		return geneGroups{}
	}
	rows := make(map[string]int, len(sheet.IDs))
	for row, id := range sheet.IDs {
		rows[id] = row
	}
	for _, column := range sheet.Columns {
		values := make([]string, len(genes))
		sizes := map[string]int{}
		annotated := 0
		for at, gene := range genes {
			if row, ok := rows[gene]; ok && row < len(column.Cells) && column.Cells[row] != "" {
				values[at] = column.Cells[row]
				sizes[values[at]]++
				annotated++
			}
		}
		if len(sizes) == annotated && annotated != 1 || len(sizes) > max(plot.Colours, annotated/4) {
			continue
		}
		groups := geneGroups{column: column.Name, of: make([]int, len(genes))}
		groups.names = slices.SortedFunc(maps.Keys(sizes), func(a, b string) int {
			return cmp.Or(sizes[b]-sizes[a], strings.Compare(a, b))
		})
		for at, value := range values {
			groups.of[at] = slices.Index(groups.names, value)
		}
		return groups
	}
	return geneGroups{}
}

// class returns the CSS class that colours a gene: by its group or, without groups, by its module.
func (g geneGroups) class(gene, module int) string {
	switch {
	case g.of == nil && module == 0:
		return "other"
	case g.of == nil:
		return plot.Colour(module - 1)
	case g.of[gene] < 0 || g.of[gene] >= plot.Colours:
		return "other"
	}
	return plot.Colour(g.of[gene])
}

// classOfMost returns the commonest CSS class among the genes of a module.
func (g geneGroups) classOfMost(genes []int, module int) (commonest string) {
	counts := map[string]int{}
	for _, gene := range genes {
		class := g.class(gene, module)
		counts[class]++
		if counts[class] > counts[commonest] {
			commonest = class
		}
	}
	return commonest
}

// colourSentence explains the colours. which goes before the column's name, as in "the commonest ".
func (g geneGroups) colourSentence(which string) string {
	if g.of == nil {
		return "Colours tell modules apart, and repeat after twelve."
	}
	return "Colours show " + which + g.column + "."
}

func (g geneGroups) legend() (keys []plot.Key) {
	for at, name := range g.names[:min(len(g.names), plot.Colours)] {
		keys = append(keys, plot.Key{Label: name, Class: plot.Colour(at), Dot: true})
	}
	if len(g.names) > plot.Colours || slices.Contains(g.of, -1) {
		keys = append(keys, plot.Key{Label: "other or none", Class: "other", Dot: true})
	}
	return keys
}
