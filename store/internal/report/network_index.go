package report

import (
	"encoding/json"
	"html/template"
	"math"

	"github.com/thetacut/thetacut/pipeline"
)

// mostIndexedEdges keeps the page within a few megabytes.
const mostIndexedEdges = 120_000

// searchIndex is the Index of assets/graph.js.
type searchIndex struct {
	Genes  []string `json:"genes"`
	Groups []string `json:"groups"`
	Group  []int    `json:"group"`
	Module []int    `json:"module"`
	Degree []int    `json:"degree"`
	// These have an entry for each edge, from the strongest.
	From         []int     `json:"from"`
	To           []int     `json:"to"`
	Correlations []float64 `json:"correlation"`
	Losses       []float64 `json:"loss"`
	Stabilities  []float64 `json:"stability"`
}

func (r rankedNetwork) index(groups geneGroups) template.JS {
	// JSON has no NaN, and a loss is never negative.
	rounded := func(v, per float64) float64 {
		if !pipeline.Number(v * per).Defined() {
			return -1
		}
		return math.Round(v*per) / per
	}
	index := searchIndex{Genes: r.Genes, Groups: groups.names, Group: groups.of, Degree: r.degrees}
	for gene := range r.Genes {
		index.Module = append(index.Module, r.moduleOf(gene))
	}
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
