package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/thetacut/thetacut/store/internal/report/plot"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

const (
	// Beyond mostModules, the bubbles of the map are too small to read.
	mostModules = 150
	namedHubs   = 3
	// Nearly all modules share some edges, so the map links each to only so many others.
	linksPerModule = 2
)

// module is a community of genes, which are listed by falling degree.
type module struct {
	number, edges int
	genes         []int
	// shared counts its edges to each other module, by number.
	shared map[int]int
}

// modules returns the modules in the order of their numbers, so the largest comes first.
func (r rankedNetwork) modules() (modules []module) {
	for _, gene := range r.hubs() {
		for len(modules) < r.Modules[gene] {
			modules = append(modules, module{number: len(modules) + 1, shared: map[int]int{}})
		}
		if number := r.Modules[gene]; number > 0 {
			modules[number-1].genes = append(modules[number-1].genes, gene)
		}
	}
	for _, edge := range r.edges {
		switch a, b := r.Modules[edge.from], r.Modules[edge.to]; {
		case a == 0 || b == 0:
		case a == b:
			modules[a-1].edges++
		default:
			modules[a-1].shared[b]++
			modules[b-1].shared[a]++
		}
	}
	return modules
}

func (m module) hubs() []int { return m.genes[:min(len(m.genes), namedHubs)] }

func (r rankedNetwork) hubNames(m module) (names []string) {
	for _, gene := range m.hubs() {
		names = append(names, r.Genes[gene])
	}
	return names
}

// mapPanel draws each module as a bubble.
func (r rankedNetwork) mapPanel(modules []module, groups geneGroups) *panel {
	shown := modules[:min(len(modules), mostModules)]
	picture := plot.BubbleMap{Title: "The network's " + words.Count(len(modules), "module"), Links: moduleLinks(shown),
		Legend: groups.legend()}
	genes := 0
	for _, m := range shown {
		size := r.variables.genesAmong(m.genes)
		tooltip := fmt.Sprintf("Module %d: %s, %s", m.number, r.variables.count(m.genes), words.Count(m.edges, "edge"))
		picture.Bubbles = append(picture.Bubbles, plot.Bubble{ID: m.number, Size: len(m.genes),
			Class:   groups.classOfMost(m.genes, m.number),
			Heading: fmt.Sprintf("%d: %s", m.number, words.Count(size, "gene")),
			Lines:   r.hubNames(m), Tooltip: tooltip})
		genes += size
	}
	caption := "A bubble is a module: a group of genes with many edges among them. It gives the module's number and " +
		"size, and names its most connected genes. Lines join it to the two modules with which it shares most edges. " +
		groups.colourSentence("the commonest ")
	if len(shown) < len(modules) {
		caption += fmt.Sprintf(" Only the largest %d modules are drawn, with %s; network.graphml has them all.",
			len(shown), words.Count(genes, "gene"))
	}
	return &panel{picture.Draw(), "network", caption + r.aloneSentence()}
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

func (r rankedNetwork) modulesListing(modules []module) listing {
	l := listing{Head: []string{"Module", "Genes", "Edges within", "Most connected genes"}}
	for _, m := range modules[:min(len(modules), mostModules)] {
		l.add(fmt.Sprint("Module ", m.number), 0, words.Whole(r.variables.genesAmong(m.genes)), words.Whole(m.edges))
		l.endRowWith(r.variables.links(m.hubs()...))
	}
	if len(modules) > mostModules {
		l.Omission = fmt.Sprintf("These are the largest %d of %s. The nodes table has them all.",
			mostModules, words.Count(len(modules), "module"))
	}
	return l
}
