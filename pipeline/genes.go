package pipeline

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/precision"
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
	uses, named := map[string]int{}, 0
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
		g.names[at], g.index[symbol], named = symbol, at, named+1
	}
	if named == 0 {
		log.warn("the gene map names none of the table's genes, such as %s", some(sources))
	} else {
		log.note("the gene map named %d of %d genes", named, len(sources))
	}
	return g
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

// resolveNames checks every gene that the options name, and returns those that must survive screening.
func (s *study) resolveNames() (keep []int, err error) {
	c := s.Constraints
	if c.MeanDegree != nil && len(c.MeanDegree) != 2 {
		return nil, errs.Data("constraints: mean_degree is a target and a tolerance, such as [2.0, 0.5]")
	}
	var bounded, linked []string
	if c.MinDegree != nil {
		linked = slices.DeleteFunc(slices.Sorted(maps.Keys(c.MinDegree.ByGene)), func(gene string) bool { return c.MinDegree.ByGene[gene] <= 0 })
	}
	for _, degrees := range []*Degrees{c.MaxDegree, c.MinDegree} {
		if degrees != nil {
			bounded = slices.AppendSeq(bounded, maps.Keys(degrees.ByGene))
		}
	}
	for _, list := range []struct {
		where    string
		names    []string
		pairs    [][2]string
		survives bool
	}{
		{"--keep-genes", s.KeepGenes, nil, true}, {`the constraint "require"`, nil, plain(c.Require), true}, {"--graph", nil, s.Graph, true},
		{`the constraint "forbid"`, nil, plain(c.Forbid), false}, {"a degree constraint", slices.Sorted(slices.Values(bounded)), nil, false},
		{`the constraint "min_degree"`, linked, nil, true}, {"--start", nil, s.StartGraph, false}, {"--truth", nil, s.Truth, false},
	} {
		names := slices.Clone(list.names)
		for _, pair := range list.pairs {
			if names = append(names, pair[:]...); pair[0] == pair[1] {
				return nil, errs.Data("%s joins the gene %q to itself: remove that edge", list.where, pair[0])
			}
		}
		for _, name := range names {
			at, err := s.genes.find(name, list.where)
			if err != nil {
				return nil, err
			} else if list.survives {
				keep = append(keep, at)
			}
		}
	}
	slices.Sort(keep)
	return slices.Compact(keep), nil
}

// variables numbers the genes that screening kept.
type variables struct {
	genes   *geneNames
	columns []int // ascending
}

func (v variables) find(name string) (int, bool) {
	return slices.BinarySearch(v.columns, v.genes.index[name])
}
func (v variables) name(i int) string { return v.genes.names[v.columns[i]] }

// pairs leaves out the pairs with a gene that was not kept. Nil stays nil.
func (v variables) pairs(named [][2]string) [][2]int {
	if named == nil {
		return nil
	}
	pairs := [][2]int{}
	for _, pair := range named {
		i, hasFirst := v.find(pair[0])
		if j, hasSecond := v.find(pair[1]); hasFirst && hasSecond {
			pairs = append(pairs, [2]int{min(i, j), max(i, j)})
		}
	}
	return pairs
}

func (v variables) degrees(d *Degrees, otherwise int) []int {
	if d == nil {
		return nil
	} else if d.ByGene == nil {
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
