package input

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/ids"
	"github.com/thetacut/thetacut/table/layout"
)

// readList reads a small table, and drops any row numbers. Its first row is data unless isHeader accepts it.
func readList(d *document, isHeader func(names []string) bool) (*grid.Grid, error) {
	if d.rows != nil {
		if names := grid.Names(d.rows.Fields()); !isHeader(names) && names[0] != "" {
			d.rows.Headerless()
			clear(d.rows.Fields())
			return d.readText()
		}
	}
	g, err := d.readText()
	if err == nil && layout.IsRowCounter(g) &&
		(g.Rows() == 0 || slices.Contains([]string{"0", "1"}, g.Columns[0].Text(0))) {
		g.Columns = g.Columns[1:]
	}
	return g, err
}

var edgeHeaders = [][2]string{{"from", "to"}, {"source", "target"}, {"gene1", "gene2"}, {"node1", "node2"},
	{"gene_a", "gene_b"}}

func edgeColumns(names []string) (from, to int, found bool) {
	for _, pair := range edgeHeaders {
		from = slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, pair[0]) })
		to = slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, pair[1]) })
		// GENE1 and GENE2 are the names of genes in some tables.
		if from >= 0 && to >= 0 && names[from] != "GENE1" {
			return from, to, true
		}
	}
	return 0, 1, false
}

// ReadEdges reads pairs of genes from columns named from and to, or from two columns without a header.
func ReadEdges(path string) (edges [][2]string, err error) {
	err = withDocument(path, forWords, func(d *document) error {
		g, err := readList(d, func(names []string) bool { _, _, found := edgeColumns(names); return found })
		if err != nil {
			return err
		}
		from, to, found := edgeColumns(grid.Names(g.Fields()))
		if !found && len(g.Columns) != 2 {
			return fmt.Errorf("an edge list needs columns named from and to, or just two columns; this has %d",
				len(g.Columns))
		}
		edges = make([][2]string, g.Rows())
		for row := range edges {
			edges[row] = [2]string{g.Columns[from].Text(row), g.Columns[to].Text(row)}
			if slices.Contains(edges[row][:], "") {
				return fmt.Errorf("%s lacks one end of its edge; fill it in, or remove the row", g.Place(row))
			}
		}
		return nil
	})
	return edges, err
}

func namesGenes(name string) bool {
	role := grid.RoleOf(name)
	return role == grid.GeneID || role == grid.SomeID
}

// ReadNames reads a list of genes, without repeats: one on each line, all on one line,
// or in the column of a table that has a name like gene.
func ReadNames(path string) (names []string, err error) {
	err = withDocument(path, forWords, func(d *document) error {
		if d.rows != nil && d.format == formatSpaced && !namesGenes(d.rows.Fields()[0].Name) {
			return errors.New("the lines hold spaces, which could separate names or belong to them; " +
				"put one name on each line, in quotes if it has a space")
		}
		g, err := readList(d, func(header []string) bool { return slices.ContainsFunc(header, namesGenes) })
		if err != nil {
			return err
		}
		columns := g.Columns
		if at := slices.IndexFunc(columns, func(c *grid.Column) bool { return namesGenes(c.Name) }); at >= 0 {
			columns = columns[at : at+1]
		} else if len(columns) > 1 && g.Rows() > 1 {
			return fmt.Errorf("there are %d columns; name the one with the genes gene, or keep only that one",
				len(columns))
		}
		for _, c := range columns {
			names = append(names, c.Texts()...)
		}
		names = slices.DeleteFunc(ids.Unique(names), func(name string) bool { return name == "" })
		if len(names) == 0 {
			return errors.New("the file lists no genes")
		}
		return nil
	})
	return names, err
}

func namesSymbols(name string) bool {
	name = strings.ToLower(name)
	return grid.RoleOf(name) == grid.GeneID && (strings.Contains(name, "symbol") || strings.HasSuffix(name, "name"))
}

// ReadGeneMap reads the symbol of each probe: from the first column to the one with a name like symbol, or to the
// second of two. Probes without a symbol are left out, and the symbols of a probe with several are joined by " /// ".
func ReadGeneMap(path string) (symbols map[string]string, err error) {
	err = withDocument(path, forWords, func(d *document) error {
		g, err := readList(d, func(header []string) bool {
			return len(header) > 2 || slices.ContainsFunc(header, namesGenes)
		})
		if err != nil {
			return err
		}
		probe, symbol, err := mapColumns(grid.Names(g.Fields()))
		if err != nil {
			return err
		}
		symbols = map[string]string{}
		seen := map[[2]string]bool{}
		for row := range g.Rows() {
			from := g.Columns[probe].Text(row)
			to := g.Columns[symbol].Text(row)
			// Affymetrix writes --- for no symbol.
			if from == "" || grid.IsMissingLabel(to) || to == "---" || seen[[2]string{from, to}] {
				continue
			}
			seen[[2]string{from, to}] = true
			if earlier, ok := symbols[from]; ok {
				to = earlier + " /// " + to
				if len(to) > 1<<16 {
					return fmt.Errorf("%s: %s has thousands of symbols; the first column must hold the probes",
						g.Place(row), ids.Quote(from))
				}
			}
			symbols[from] = to
		}
		if len(symbols) == 0 {
			return errors.New("the file gives no probe a symbol")
		}
		return nil
	})
	return symbols, err
}

func mapColumns(header []string) (probe, symbol int, err error) {
	symbol = slices.IndexFunc(header, func(name string) bool {
		return namesSymbols(name) && strings.Contains(strings.ToLower(name), "symbol")
	})
	if symbol < 0 {
		symbol = slices.IndexFunc(header, namesSymbols)
	}
	switch {
	case len(header) == 2 && symbol == 0 && !namesSymbols(header[1]):
		return 1, 0, nil
	case len(header) == 2:
		return 0, 1, nil
	case symbol > 0:
		return 0, symbol, nil
	}
	return 0, 0, fmt.Errorf("a gene map needs the probes first and a column named symbol, or just two columns; "+
		"this has %s", ids.List(header, 12))
}
