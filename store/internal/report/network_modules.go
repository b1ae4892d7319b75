package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/plot"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

const (
	// Beyond mostModules, the bubbles of the map are too small to read.
	mostModules = 150
	namedGenes  = 3
	// Nearly all modules share some edges, so the map links each to only so many others.
	linksPerModule = 2
)

// module is a module with its place in the graph.
type module struct {
	pipeline.Module
	// shared counts its edges to each other module, by number.
	shared map[int]int
}

// withSharedEdges takes all the modules, in the order of their numbers.
func (r rankedNetwork) withSharedEdges(listed []pipeline.Module) []module {
	modules := lists.Map(listed, func(m pipeline.Module) module { return module{m, map[int]int{}} })
	for _, edge := range r.edges {
		if a, b := r.Modules[edge.from], r.Modules[edge.to]; a != 0 && b != 0 && a != b {
			modules[a-1].shared[b]++
			modules[b-1].shared[a]++
		}
	}
	return modules
}

func (m module) leaders() []int { return m.Genes[:min(len(m.Genes), namedGenes)] }

// moduleText writes a gene's module in a table.
func moduleText(number int) string {
	if number == 0 {
		return "none"
	}
	return words.Whole(number)
}

// mapPanel draws each module as a bubble.
func (r rankedNetwork) mapPanel(modules []module, groups geneGroups) *panel {
	shown := modules[:min(len(modules), mostModules)]
	picture := plot.BubbleMap{Title: "The network's " + words.Count(len(modules), "module"), Links: moduleLinks(shown),
		Legend: groups.legend()}
	genes := 0
	for _, m := range shown {
		size := r.variables.genesAmong(m.Genes)
		bubble := plot.Bubble{ID: m.Number, Size: len(m.Genes), Class: groups.classOfMost(m.Genes, m.Number),
			Heading: fmt.Sprintf("%d: %s", m.Number, words.Count(size, "gene")),
			Lines:   lists.Pick(r.Genes, m.leaders()),
			Tooltip: fmt.Sprintf("Module %d: %s, %s", m.Number, r.variables.count(m.Genes),
				words.Count(m.Edges, "edge"))}
		if m.Set != nil {
			bubble.Subject = m.Set.Set
			bubble.Tooltip += "\nEnriched for " + m.Set.Set
		}
		if m.Trait != nil {
			bubble.Tooltip += "\nHighest " + highestText(r.Network, m.Trait)
		}
		picture.Bubbles = append(picture.Bubbles, bubble)
		genes += size
	}
	caption := "A bubble is a module, with its number, its size, any gene set that it is enriched for, and its " +
		"leading genes. Lines join it to the two modules with which it shares most edges, if it shares any. " +
		groups.colourSentence("the commonest ")
	if len(shown) < len(modules) {
		caption += fmt.Sprintf(" Only the largest %d modules are drawn, with %s; network.graphml has them all.",
			len(shown), words.Count(genes, "gene"))
	}
	if outside := r.variablesWhere(func(v int) bool { return r.Modules[v] == 0 }); outside != nil {
		caption += " Not drawn: " + r.variables.count(outside) + " without a module, which the search finds."
	}
	return &panel{picture.Draw(), "network", caption}
}

// moduleLinks joins each module to those among the others with which it shares most edges.
func moduleLinks(modules []module) (links []plot.Link) {
	for at, m := range modules {
		others := slices.DeleteFunc(slices.Collect(maps.Keys(m.shared)), func(other int) bool {
			return other > len(modules)
		})
		slices.SortFunc(others, func(a, b int) int { return cmp.Or(m.shared[b]-m.shared[a], a-b) })
		for _, other := range others[:min(len(others), linksPerModule)] {
			link := plot.Link{From: min(at, other-1), To: max(at, other-1), Weight: float64(m.shared[other])}
			if !slices.Contains(links, link) {
				links = append(links, link)
			}
		}
	}
	return links
}
