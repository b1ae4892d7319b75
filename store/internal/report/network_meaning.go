package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// hasGraphModules says that any modules were cut from the graph, and none were sought in the samples.
// That holds for a covariance, for the result of an older release, and for a run that stopped before its modules.
func hasGraphModules(n *pipeline.Network) bool { return len(n.Samples) == 0 || n.Memberships == nil }

// modulesSentence says how many modules there are, and how many genes they hold.
func modulesSentence(n *pipeline.Network, modules []pipeline.Module) string {
	v, members := variablesOf(n), 0
	for _, m := range modules {
		members += v.genesAmong(m.Genes)
	}
	switch {
	case len(modules) > 0:
		return fmt.Sprintf("%s %s of the %s.", countWith(len(modules), "module", "holds", "hold"),
			words.Whole(members), words.Count(v.geneCount, "gene"))
	case hasGraphModules(n):
		return ""
	}
	return fmt.Sprintf("No module among the %s beats chance.", words.Count(v.geneCount, "gene"))
}

// bestModules returns a few modules: those with the clearest gene set, and after them those with the clearest column.
func bestModules(modules []pipeline.Module, count int) []pipeline.Module {
	ofSet := func(m pipeline.Module) float64 { return cmp.Or(m.Set, &pipeline.Enrichment{PValue: 1}).PValue }
	ofTrait := func(m pipeline.Module) pipeline.Number {
		return cmp.Or(m.Trait, &pipeline.ModuleTrait{PValue: 1}).PValue
	}
	best := slices.DeleteFunc(slices.Clone(modules), func(m pipeline.Module) bool {
		return m.Set == nil && m.Trait == nil
	})
	slices.SortStableFunc(best, func(a, b pipeline.Module) int {
		return cmp.Or(cmp.Compare(ofSet(a), ofSet(b)), cmp.Compare(ofTrait(a), ofTrait(b)))
	})
	return best[:min(len(best), count)]
}

// highestText says where a module's score is highest, as in "at treatment = IFN" or "at high age".
func highestText(n *pipeline.Network, t *pipeline.ModuleTrait) string {
	cells := slices.DeleteFunc(slices.Clone(cellsOf(n, t.Column)), func(cell string) bool { return cell == "" })
	if len(cells) > 0 && screen.NewCovariate(t.Column, cells).Levels == nil {
		return "at " + t.Highest + " " + t.Column
	}
	return "at " + t.Column + " = " + t.Highest
}

// cellsOf is nil for a column that no module goes with.
func cellsOf(n *pipeline.Network, column string) []string {
	for _, c := range n.TraitColumns {
		if c.Name == column {
			return c.Cells
		}
	}
	return nil
}

// meaningSentence is empty for a module with neither a set nor a column.
func meaningSentence(n *pipeline.Network, m pipeline.Module) string {
	var facts []string
	if m.Set != nil {
		facts = append(facts, fmt.Sprintf("is enriched for %s (%s)", m.Set.Set, qText(m.Set.QValue)))
	}
	if m.Trait != nil {
		facts = append(facts, fmt.Sprintf("is highest %s (%s)", highestText(n, m.Trait),
			qText(float64(m.Trait.QValue))))
	}
	if facts == nil {
		return ""
	}
	return fmt.Sprintf("Module %d, of %s, %s.", m.Number, words.Count(len(m.Genes), "gene"), words.List(facts))
}

// qText writes "q = 0.01" or "q < 1e-100".
func qText(q float64) string { return strings.Replace("q = "+qValueText(q), "= <", "<", 1) }

// findings returns a sentence for each of the best modules, for any test that found nothing, and for the contrast.
func findings(n *pipeline.Network, modules []pipeline.Module) (sentences []string) {
	const namedModules = 3
	for _, m := range bestModules(modules, namedModules) {
		sentences = append(sentences, meaningSentence(n, m))
	}
	if len(modules) > 0 && n.Protocol.GeneSets > 0 &&
		!slices.ContainsFunc(modules, func(m pipeline.Module) bool { return m.Set != nil }) {
		sentences = append(sentences, "No module is enriched for a gene set.")
	}
	if len(n.ModuleTraits) > 0 && len(n.TraitColumns) == 0 {
		sentences = append(sentences, "No module was found to go with a column of the sheet.")
	}
	if n.Contrast != nil {
		sentences = append(sentences, contrastSentence(n.Contrast))
	}
	return sentences
}

// modulesListing has a column for the sets, the sheet and the contrast only where those were tested.
func (r rankedNetwork) modulesListing(modules []module) listing {
	hasSets, hasTraits := r.Protocol.GeneSets > 0, len(r.ModuleTraits) > 0
	l := listing{Head: []string{"Module", "Genes", "Edges within"}}
	if hasSets {
		l.Head = append(l.Head, "Enriched for")
	}
	if hasTraits {
		l.Head = append(l.Head, "Highest")
	}
	l.Head = append(l.Head, "Leading genes")
	for _, m := range modules[:min(len(modules), mostModules)] {
		l.add(fmt.Sprint("Module ", m.Number), 0, words.Whole(r.variables.genesAmong(m.Genes)), words.Whole(m.Edges))
		row := &l.Rows[len(l.Rows)-1]
		if hasSets {
			row.Cells = append(row.Cells, setCell(m.Set))
		}
		if hasTraits {
			row.Cells = append(row.Cells, r.traitCell(m.Trait))
		}
		l.endRowWith(r.variables.links(m.leaders()...))
	}
	if len(modules) > mostModules {
		l.Omission = fmt.Sprintf("These are the largest %d of %s. The modules table has them all.",
			mostModules, words.Count(len(modules), "module"))
	}
	return l
}

func setCell(e *pipeline.Enrichment) listingCell {
	if e == nil {
		return listingCell{Text: "–"}
	}
	return listingCell{Text: e.Set, Detail: fmt.Sprintf("%d of its %d genes, %s", len(e.Genes), e.SetSize,
		qText(e.QValue))}
}

func (r rankedNetwork) traitCell(t *pipeline.ModuleTrait) listingCell {
	if t == nil {
		return listingCell{Text: "–"}
	}
	return listingCell{Text: highestText(r.Network, t),
		Detail: fmt.Sprintf("R² %.2f, %s", t.RSquared, qText(float64(t.QValue)))}
}

func modulesNote(n *pipeline.Network) string {
	note := "A module is a group of genes that rise and fall together, with or without edges among them. " +
		"Its leading genes follow it best."
	if hasGraphModules(n) {
		note = "These modules were cut from the graph, and their leading genes have the most edges. Any sparse " +
			"network can be cut into modules, so hold one against a known pathway before you name it."
	}
	if n.Protocol.GeneSets > 0 || len(n.ModuleTraits) > 0 {
		note += fmt.Sprintf(" The list gives a module's best match if that has q ≤ %g.", network.SignificantQValue)
	}
	if n.Protocol.GeneSets == 0 {
		note += " To learn what the modules are enriched for, run thetacut fit with --gene-sets."
	}
	return note
}
