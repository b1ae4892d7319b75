package report

import (
	"slices"

	"github.com/thetacut/thetacut/store/internal/report/plot"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// With more genes or edges than these the whole network is a tangle, and its modules are drawn in its place.
const mostDrawnGenes, mostDrawnEdges = 200, 400

// overview is the first picture of a network.
func (r rankedNetwork) overview(modules []module, groups geneGroups) *panel {
	if r.linkedGenes() > mostDrawnGenes || len(r.edges) > mostDrawnEdges {
		return r.mapPanel(modules, groups)
	}
	graph := plot.Graph{Title: "The network", Legend: r.legend(groups)}
	nodes := map[int]int{}
	node := func(gene int) int {
		if _, ok := nodes[gene]; !ok {
			nodes[gene] = len(nodes)
			graph.Nodes = append(graph.Nodes, plot.Node{ID: gene, Label: r.Genes[gene], Class: groups.class(gene, r.moduleOf(gene))})
		}
		return nodes[gene]
	}
	for _, edge := range r.edges {
		graph.Links = append(graph.Links, plot.Link{From: node(edge.from), To: node(edge.to), Weight: edge.correlation, Dashed: edge.stability < 0.5})
	}
	return &panel{graph.Draw(), "network", marksSentence(groups) + r.aloneSentence()}
}

// legend and marksSentence explain any picture of single genes.
func (r rankedNetwork) legend(groups geneGroups) []plot.Key {
	keys := []plot.Key{{Label: "positive", Class: "positive"}, {Label: "negative", Class: "negative"}}
	if r.hasStability {
		keys = append(keys, plot.Key{Label: "in under half of the subsamples", Class: "positive dashed"})
	}
	return slices.Concat(keys, groups.legend())
}

func marksSentence(groups geneGroups) string {
	return "A dot is a gene, and a larger one has more edges. A wider line is a stronger partial correlation. " + groups.colourSentence("")
}

func (r rankedNetwork) aloneSentence() string {
	if alone := len(r.Genes) - r.linkedGenes(); alone > 0 {
		return " Not drawn: " + words.Count(alone, "gene") + " without an edge."
	}
	return ""
}
