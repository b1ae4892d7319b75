package report

import (
	"cmp"
	"encoding/json"
	"fmt"
	"html/template"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/plot"
	"github.com/thetacut/thetacut/store/internal/report/words"
	"github.com/thetacut/thetacut/table"
)

// The picture stops where it would turn into a tangle, and the search where the page would pass 2 MB.
const mostDrawnEdges, mostDrawnGenes, mostIndexedEdges = 1200, 500, 40_000

// drawable returns the strongest edges that the picture has room for.
func (r rankedNetwork) drawable() []rankedEdge {
	genes := map[int]bool{}
	for at, edge := range r.edges {
		genes[edge.from], genes[edge.to] = true, true
		if at == mostDrawnEdges || len(genes) > mostDrawnGenes {
			return r.edges[:at]
		}
	}
	return r.edges
}

func (r rankedNetwork) panel(drawn []rankedEdge, groups geneGroups) *panel {
	graph := plot.Graph{Title: "The network", Legend: []plot.Key{{Label: "positive", Class: "positive"}, {Label: "negative", Class: "negative"}}}
	nodes := map[int]int{}
	node := func(gene int) int {
		if _, ok := nodes[gene]; !ok {
			nodes[gene] = len(nodes)
			graph.Nodes = append(graph.Nodes, plot.Node{ID: gene, Label: r.Genes[gene], Class: groups.class(gene)})
		}
		return nodes[gene]
	}
	confidence := lossRanks(drawn)
	for at, edge := range drawn {
		graph.Links = append(graph.Links, plot.Link{From: node(edge.from), To: node(edge.to), Weight: edge.correlation, Confidence: confidence[at], Dashed: edge.stability < 0.5})
	}
	caption := "A wider line is a stronger partial correlation, and a larger dot has more edges."
	if r.hasLoss {
		caption += " A fainter line loses less likelihood when it is dropped."
	}
	if r.hasStability {
		graph.Legend = append(graph.Legend, plot.Key{Label: "in under half of the subsamples", Class: "positive dashed"})
	}
	if groups.column != "" {
		graph.Legend = append(graph.Legend, groups.legend()...)
		caption = caption + " Colours show " + groups.column + "."
	}
	if len(drawn) < len(r.edges) {
		graph.Title = fmt.Sprintf("The strongest %s of %s", words.Whole(len(drawn)), words.Count(len(r.edges), "edge"))
		caption += fmt.Sprintf(" Only partial correlations of at least %s in size are drawn; network.graphml has them all.", words.Fixed(math.Abs(drawn[len(drawn)-1].correlation), 3))
	} else if alone := len(r.Genes) - len(nodes); alone > 0 {
		caption += " Not drawn: " + words.Count(alone, "gene") + " without an edge."
	}
	return &panel{graph.Draw(), "network", caption}
}

// lossRanks places each edge's likelihood loss among the others', from 0 to 1.
func lossRanks(edges []rankedEdge) []float64 {
	losses := make([]float64, len(edges))
	ranks := make([]float64, len(edges))
	for at, edge := range edges {
		losses[at] = -edge.loss
	}
	slices.Sort(losses)
	for at, edge := range edges {
		larger, _ := slices.BinarySearch(losses, -edge.loss)
		ranks[at] = 1 - float64(larger)/float64(len(edges))
		if math.IsNaN(edge.loss) {
			ranks[at] = 0.6
		}
	}
	return ranks
}

// searchIndex is the Index of assets/network.js. Its first edges are the picture's lines, in their order.
type searchIndex struct {
	Genes        []string  `json:"genes"`
	Groups       []string  `json:"groups"`
	Group        []int     `json:"group"`
	Degree       []int     `json:"degree"`
	Drawn        int       `json:"drawn"`
	From         []int     `json:"from"`
	To           []int     `json:"to"`
	Correlations []float64 `json:"correlation"`
	Losses       []float64 `json:"loss"`
	Stabilities  []float64 `json:"stability"`
}

func (r rankedNetwork) index(drawn []rankedEdge, groups geneGroups) template.JS {
	// JSON has no NaN, and a loss is never negative.
	rounded := func(v, per float64) float64 {
		if !pipeline.Number(v * per).Defined() {
			return -1
		}
		return math.Round(v*per) / per
	}
	index := searchIndex{Genes: r.Genes, Groups: groups.names, Group: groups.of, Degree: r.degrees, Drawn: len(drawn)}
	for _, edge := range r.edges[:min(len(r.edges), mostIndexedEdges)] {
		index.From = append(index.From, edge.from)
		index.To = append(index.To, edge.to)
		index.Correlations = append(index.Correlations, rounded(edge.correlation, 1000))
		if r.hasLoss {
			index.Losses = append(index.Losses, rounded(max(0, edge.loss), 10))
		}
		if r.hasStability {
			index.Stabilities = append(index.Stabilities, rounded(edge.stability, 100))
		}
	}
	// Strings and finite numbers cannot fail to marshal, and Marshal escapes what could end a script element.
	data, _ := json.Marshal(index)
	return template.JS(data)
}

// geneGroups divides the genes by a column of an annotation table. names go from the largest group, and of has -1 for a gene in none.
type geneGroups struct {
	column string
	names  []string
	of     []int
}

// groupGenes takes the first column that has categories: text, or a few numbers, that genes share.
func groupGenes(sheet *table.Sheet, genes []string) geneGroups {
	if sheet == nil {
		return geneGroups{}
	}
	rows := make(map[string]int, len(sheet.IDs))
	for row, id := range sheet.IDs {
		rows[id] = row
	}
	for _, column := range sheet.Columns {
		values := make([]string, len(genes))
		sizes := map[string]int{}
		annotated := 0
		for at, gene := range genes {
			if row, ok := rows[gene]; ok && row < len(column.Cells) && column.Cells[row] != "" {
				values[at] = column.Cells[row]
				sizes[values[at]]++
				annotated++
			}
		}
		if len(sizes) == annotated && annotated != 1 || len(sizes) > max(plot.Colours, annotated/4) {
			continue
		}
		groups := geneGroups{column: column.Name, of: make([]int, len(genes))}
		groups.names = slices.SortedFunc(maps.Keys(sizes), func(a, b string) int { return cmp.Or(sizes[b]-sizes[a], strings.Compare(a, b)) })
		for at, value := range values {
			groups.of[at] = slices.Index(groups.names, value)
		}
		return groups
	}
	return geneGroups{}
}

func (g geneGroups) class(gene int) string {
	switch {
	case g.of == nil:
		return plot.Colour(0)
	case g.of[gene] < 0 || g.of[gene] >= plot.Colours:
		return "other"
	}
	return plot.Colour(g.of[gene])
}

func (g geneGroups) legend() (keys []plot.Key) {
	for at, name := range g.names[:min(len(g.names), plot.Colours)] {
		keys = append(keys, plot.Key{Label: name, Class: plot.Colour(at), Dot: true})
	}
	if len(g.names) > plot.Colours || slices.Contains(g.of, -1) {
		keys = append(keys, plot.Key{Label: "other or none", Class: "other", Dot: true})
	}
	return keys
}
