package pipeline

import (
	"errors"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/table"
)

// geneNames are the table's genes under the names that results use.
type geneNames struct {
	names, sources []string
	index          map[string]int
}

// newGeneNames names probes by symbol. Probes that share a symbol become "symbol|probe".
func newGeneNames(sources []string, symbols map[string]string, log *logger) *geneNames {
	g := &geneNames{names: sources, sources: sources, index: make(map[string]int, len(sources))}
	for at, source := range sources {
		g.index[source] = at
	}
	if symbols == nil {
		return g
	}
	uses := map[string]int{}
	named := 0
	for _, source := range sources {
		uses[symbols[source]]++
	}
	g.names = slices.Clone(sources)
	for at, source := range sources {
		symbol := symbols[source]
		if symbol == "" {
			continue
		}
		if other, taken := g.index[symbol]; uses[symbol] > 1 || taken && other != at {
			symbol += "|" + source
		}
		g.names[at] = symbol
		g.index[symbol] = at
		named++
	}
	if named == 0 {
		log.warn("the gene map names none of the table's genes, such as %s", some(sources))
	} else {
		log.note("the gene map named %d of %d genes", named, len(sources))
	}
	return g
}

// placeIn looks genes up in an index.
func placeIn(index map[string]int) func(string) (int, bool) {
	return func(gene string) (int, bool) {
		at, found := index[gene]
		return at, found
	}
}

// withGenes returns the table with only the listed genes, in that order.
func withGenes(t *table.Table, genes []int) *table.Table {
	kept := &table.Table{Samples: t.Samples, Genes: pick(t.Genes, genes), Values: make([]float64, 0, len(genes)*len(t.Samples))}
	for _, g := range genes {
		kept.Values = append(kept.Values, t.Gene(g)...)
	}
	return kept
}

func (g *geneNames) find(name, where string) (int, error) {
	if at, ok := g.index[name]; ok {
		return at, nil
	}
	var similar []string
	for _, other := range g.names {
		if symbol, _, _ := strings.Cut(other, "|"); strings.EqualFold(symbol, strings.TrimSpace(name)) {
			similar = append(similar, other)
		}
	}
	if similar != nil {
		return 0, errs.Data("%s names the gene %q, which is not in the table; it has %s", where, name, some(similar))
	}
	return 0, errs.Data("%s names the gene %q, which is not in the table: correct it or remove it", where, name)
}

// geneList is some genes or pairs that the options name.
type geneList struct {
	// where is what an error calls the list.
	where string
	genes []string
	pairs [][2]string
	// kept says that its genes must survive screening.
	kept bool
}

func (o Options) geneLists() []geneList {
	c := o.Constraints
	bounded := distinct(slices.Concat(c.MaxDegree.genes(), c.MinDegree.genes()))
	linked := slices.DeleteFunc(c.MinDegree.genes(), func(gene string) bool { return c.MinDegree.ByGene[gene] <= 0 })
	return []geneList{
		{where: "Options.KeepGenes", genes: o.KeepGenes, kept: true},
		{where: "Options.OnlyGenes", genes: o.OnlyGenes, kept: true},
		{where: `the constraint "require"`, pairs: plain(c.Require), kept: true},
		{where: "Options.Graph", pairs: o.Graph, kept: true},
		{where: `the constraint "forbid"`, pairs: plain(c.Forbid)},
		{where: "a degree constraint", genes: bounded},
		{where: `the constraint "min_degree"`, genes: linked, kept: true},
		{where: "Options.StartGraph", pairs: o.StartGraph},
		{where: "Options.Truth", pairs: o.Truth},
	}
}

// resolve checks every gene in the lists, and returns those that must survive screening.
func (g *geneNames) resolve(lists []geneList) (kept []int, err error) {
	for _, list := range lists {
		names := slices.Clone(list.genes)
		for _, pair := range list.pairs {
			if pair[0] == pair[1] {
				return nil, errs.Data("%s joins the gene %q to itself: remove that edge", list.where, pair[0])
			}
			names = append(names, pair[:]...)
		}
		for _, name := range names {
			at, err := g.find(name, list.where)
			if err != nil {
				return nil, err
			}
			if list.kept {
				kept = append(kept, at)
			}
		}
	}
	slices.Sort(kept)
	return slices.Compact(kept), nil
}

// resolveKept resolves the options' lists. Where only some genes are wanted, no rule may bring in another.
// The last names are so many predictors.
func (g *geneNames) resolveKept(o Options, predictors int) ([]int, error) {
	kept, err := g.resolve(o.geneLists())
	if err != nil || o.OnlyGenes == nil {
		return kept, err
	}
	wanted := indexOf(cellsOf(o.OnlyGenes, func(name string) int { return g.index[name] }))
	for _, gene := range kept {
		if _, isWanted := wanted[gene]; !isWanted && gene < len(g.names)-predictors {
			return nil, errs.Data("the graph or a constraint needs the gene %q, which Options.OnlyGenes leaves out: add it there", g.names[gene])
		}
	}
	return kept, nil
}

// all numbers every gene.
func (g *geneNames) all() variables { return variables{genes: g, columns: upTo(len(g.names))} }

// variables numbers the genes that screening kept.
type variables struct {
	genes   *geneNames
	columns []int // ascending
}

func (v variables) find(name string) (int, bool) {
	return slices.BinarySearch(v.columns, v.genes.index[name])
}

func (v variables) names() []string { return pick(v.genes.names, v.columns) }

func (v variables) name(i int) string { return v.genes.names[v.columns[i]] }

// pairs leaves out the pairs with a gene that was not kept. Nil stays nil.
func (v variables) pairs(named [][2]string) [][2]int {
	if named == nil {
		return nil
	}
	pairs := [][2]int{}
	for _, pair := range named {
		i, hasFirst := v.find(pair[0])
		j, hasSecond := v.find(pair[1])
		if hasFirst && hasSecond {
			pairs = append(pairs, [2]int{min(i, j), max(i, j)})
		}
	}
	return pairs
}

func (v variables) degrees(d *Degrees, otherwise int) []int {
	if d == nil {
		return nil
	}
	if d.ByGene == nil {
		otherwise = d.All
	}
	bounds := slices.Repeat([]int{otherwise}, len(v.columns))
	for name, bound := range d.ByGene {
		if i, ok := v.find(name); ok {
			bounds[i] = bound
		}
	}
	return bounds
}

func (v variables) constraints(c Constraints) precision.Constraints {
	numbered := precision.Constraints{Require: v.pairs(plain(c.Require)), Forbid: v.pairs(plain(c.Forbid)),
		MinDegree: v.degrees(c.MinDegree, 0), MaxDegree: v.degrees(c.MaxDegree, len(v.columns)),
		MaxMeanSquareDegree: c.MaxMeanSquareDegree, Hubs: c.Hubs, Tree: c.Tree}
	if c.MeanDegree != nil {
		numbered.MeanDegree = (*[2]float64)(c.MeanDegree)
	}
	return numbered
}

// explain puts the genes' names into the estimator's errors.
func (v variables) explain(err error) error {
	var about *precision.VariableError
	if errors.As(err, &about) {
		return errs.Data("gene %s", about.Describe(func(i int) string { return `"` + v.name(i) + `"` }))
	}
	return err
}
