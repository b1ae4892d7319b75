package report

import (
	"slices"
	"strings"

	"github.com/thetacut/thetacut/store/internal/report/plot"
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
			graph.Nodes = append(graph.Nodes,
				plot.Node{ID: gene, Label: r.Genes[gene], Class: groups.class(gene, r.Modules[gene])})
		}
		return nodes[gene]
	}
	for _, edge := range r.edges {
		graph.Links = append(graph.Links, plot.Link{From: node(edge.from), To: node(edge.to), Weight: edge.correlation,
			Dashed: edge.stability < 0.5})
	}
	return &panel{graph.Draw(), "network", r.marksSentence(groups) + r.aloneSentence()}
}

// legend and marksSentence explain any picture of single genes.
func (r rankedNetwork) legend(groups geneGroups) []plot.Key {
	keys := []plot.Key{{Label: "positive", Class: "positive"}, {Label: "negative", Class: "negative"}}
	if r.hasStability {
		keys = append(keys, plot.Key{Label: "in under half of the subsamples", Class: "positive dashed"})
	}
	return slices.Concat(keys, groups.legend())
}

func (r rankedNetwork) marksSentence(groups geneGroups) string {
	dot := "a gene"
	if terms := r.variables.covariateTerms(); len(terms) > 0 {
		dot += " or a covariate term (" + strings.Join(terms, ", ") + ")"
	}
	return "A dot is " + dot + ", and a larger one has more edges. A wider line is a stronger partial correlation. " +
		groups.colourSentence("")
}

func (r rankedNetwork) aloneSentence() string {
	var alone []int
	for variable, degree := range r.degrees {
		if degree == 0 {
			alone = append(alone, variable)
		}
	}
	if alone == nil {
		return ""
	}
	return " Not drawn: " + r.variables.count(alone) + " without an edge."
}
