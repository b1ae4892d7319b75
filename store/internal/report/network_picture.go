package report

import (
	"slices"
	"strings"

	"github.com/thetacut/thetacut/store/internal/report/plot"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// With more genes or edges than these the whole network is a tangle, and its modules are drawn in its place.
const mostDrawnGenes, mostDrawnEdges = 200, 400

// overview is the first picture of a network.
func (r rankedNetwork) overview(modules []module, groups geneGroups) *panel {
	toDraw := r.variablesWhere(func(v int) bool { return r.degrees[v] > 0 || r.Modules[v] > 0 })
	if len(modules) > 0 && (len(toDraw) > mostDrawnGenes || len(r.edges) > mostDrawnEdges || len(r.edges) == 0) {
		return r.mapPanel(modules, groups)
	}
	graph := plot.Graph{Title: "The network", Legend: r.legend(groups)}
	isTangle := r.linkedGenes() > mostDrawnGenes || len(r.edges) > mostDrawnEdges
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
		if isTangle && (len(nodes) >= mostDrawnGenes || len(graph.Links) == mostDrawnEdges) {
			break
		}
		graph.Links = append(graph.Links, plot.Link{From: node(edge.from), To: node(edge.to), Weight: edge.correlation,
			Dashed: edge.stability < shakyShare})
	}
	omission := r.aloneSentence()
	if len(graph.Links) < len(r.edges) {
		graph.Title = "The network's " + words.Count(len(graph.Links), "strongest edge")
		omission = " The search finds the genes that are not drawn."
	}
	return &panel{graph.Draw(), "network", r.marksSentence(groups) + omission}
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
	colours := groups.colourSentence("")
	if groups.of == nil {
		colours += " Grey is for no module."
	}
	return "A dot is " + dot + ", and a larger one has more edges. A wider line is a stronger partial correlation. " +
		colours
}

func (r rankedNetwork) variablesWhere(holds func(variable int) bool) (found []int) {
	for variable := range r.Genes {
		if holds(variable) {
			found = append(found, variable)
		}
	}
	return found
}

func (r rankedNetwork) aloneSentence() string {
	alone := r.variablesWhere(func(v int) bool { return r.degrees[v] == 0 })
	if alone == nil {
		return ""
	}
	return " Not drawn: " + r.variables.count(alone) + " without an edge."
}
