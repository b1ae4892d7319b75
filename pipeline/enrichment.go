package pipeline

import (
	"maps"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/ids"
)

// symbolsFor returns, for each of a table's genes, the names under which the sets may list it. Those are its symbols,
// or its name in the table if the sets go by that. It is nil without sets, and an error if the sets fit neither.
func symbolsFor(sets []GeneSet, genes *cohort.GeneNames) ([][]string, error) {
	// The symbols of two species match by about a quarter of this share. Any collection of the right one has far more.
	const leastShare = 0.02
	if sets == nil {
		return nil, nil
	}
	listed := map[string]bool{}
	for _, set := range sets {
		for _, name := range set.Genes {
			listed[name] = true
		}
	}
	matched := func(symbols [][]string) int {
		return len(slices.DeleteFunc(lists.Distinct(slices.Concat(symbols...)), func(name string) bool {
			return !listed[name]
		}))
	}
	symbols := lists.Map(lists.UpTo(len(genes.Names)), genes.Symbols)
	if sources := lists.Map(genes.Sources, func(name string) []string { return []string{name} }); matched(sources) >
		matched(symbols) {
		symbols = sources
	}
	if count := matched(symbols); count == 0 || float64(count) < leastShare*float64(min(len(listed), len(symbols))) {
		return nil, errs.Data("only %d of the %d genes in %s are in the table. The sets spell them like %s, and the "+
			"table like %s: use sets with the table's kind of names, or name its genes with %s", count, len(listed),
			option.GeneSets, ids.Some(slices.Sorted(maps.Keys(listed))), ids.Some(genes.Names), option.GeneMap)
	}
	return symbols, nil
}

// enrich takes the symbols of the network's genes.
func (s *study) enrich(n *Network, symbols [][]string, sets []GeneSet) {
	n.Enrichments, n.TestedSets = network.Enrich(n.Modules, symbols, sets)
	s.log.Note("%d of the %d gene sets have enough genes in the network to be tested", n.TestedSets, len(sets))
}

// EnrichmentFrame has a row for each module and each set that it has more of than usual.
func (n *Network) EnrichmentFrame() table.Frame {
	found := n.Enrichments
	return table.Frame{
		table.IntsOf("module", found, func(e Enrichment) int { return e.Module }),
		table.TextsOf("set", found, func(e Enrichment) string { return e.Set }),
		table.IntsOf("overlap", found, func(e Enrichment) int { return len(e.Genes) }),
		table.FloatsOf("p_value", found, func(e Enrichment) float64 { return e.PValue }),
		table.FloatsOf("q_value", found, func(e Enrichment) float64 { return e.QValue }),
		table.TextsOf("genes", found, func(e Enrichment) string { return strings.Join(e.Genes, ", ") }),
		table.IntsOf("set_size", found, func(e Enrichment) int { return e.SetSize }),
	}
}
