package report

import (
	"encoding/json"
	"html/template"
	"math"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// mostIndexedEdges keeps the page within a few megabytes.
const mostIndexedEdges = 120_000

// leastCorrelation is the smallest magnitude that the index holds. It keeps a sign, and is displayed as 0.000.
const leastCorrelation = 1e-4

// searchIndex is the Index of assets/graph.js.
type searchIndex struct {
	Genes []string `json:"genes"`
	// GeneCount leaves out the covariate terms, which are the last of Genes.
	GeneCount int      `json:"geneCount"`
	Groups    []string `json:"groups"`
	Group     []int    `json:"group"`
	Module    []int    `json:"module"`
	Degree    []int    `json:"degree"`
	// Memberships is nil without samples.
	Memberships []float64       `json:"membership"`
	Modules     []indexedModule `json:"modules"`
	// These have an entry for each edge, from the strongest.
	From         []int     `json:"from"`
	To           []int     `json:"to"`
	Correlations []float64 `json:"correlation"`
	Losses       []float64 `json:"loss"`
	Stabilities  []float64 `json:"stability"`
}

// indexedModule is the Module of assets/graph.js.
type indexedModule struct {
	Meaning   string        `json:"meaning"`
	Genes     []int         `json:"genes"`
	EdgeCount int           `json:"edgeCount"`
	PairCount int           `json:"pairCount"`
	Pairs     []indexedPair `json:"pairs"`
}

type indexedPair struct {
	From        int    `json:"from"`
	To          int    `json:"to"`
	Correlation string `json:"correlation"`
}

// indexModules gives each module its strongest pairs.
func (r rankedNetwork) indexModules(modules []pipeline.Module) []indexedModule {
	indexed := lists.Map(modules, func(m pipeline.Module) indexedModule {
		return indexedModule{meaningSentence(r.Network, m), m.Genes, m.Edges, m.Pairs, []indexedPair{}}
	})
	for _, pair := range r.Pairs {
		number := r.Modules[pair.I]
		if number == 0 || number != r.Modules[pair.J] || pair.QValue > network.SignificantQValue {
			continue
		}
		if m := &indexed[number-1]; len(m.Pairs) < listedEdges {
			m.Pairs = append(m.Pairs, indexedPair{pair.I, pair.J, words.Signed(pair.Adjusted, 3)})
		}
	}
	return indexed
}

func (r rankedNetwork) index(modules []pipeline.Module, groups geneGroups) template.JS {
	// rounded rounds to a multiple of 1/per. JSON has no NaN, so -1 stands for it: no valid value here is negative.
	rounded := func(v, per float64) float64 {
		if !pipeline.Number(v * per).Defined() {
			return -1
		}
		return math.Round(v*per) / per
	}
	index := searchIndex{Genes: r.Genes, GeneCount: r.variables.geneCount, Degree: r.degrees,
		Module: r.Modules, Groups: groups.names, Group: groups.of, Modules: r.indexModules(modules),
		From: []int{}, To: []int{}, Correlations: []float64{}}
	if r.ModuleScores != nil {
		index.Memberships = lists.Map(r.Memberships, func(m pipeline.Number) float64 {
			return rounded(float64(m), 100)
		})
	}
	for _, edge := range r.edges[:min(len(r.edges), mostIndexedEdges)] {
		index.From = append(index.From, edge.from)
		index.To = append(index.To, edge.to)
		// A correlation that was rounded to 0 would lose its sign, and its line would get the wrong colour.
		size := max(leastCorrelation, rounded(math.Abs(edge.correlation), 1000))
		index.Correlations = append(index.Correlations, math.Copysign(size, edge.correlation))
		if r.hasLoss {
			index.Losses = append(index.Losses, rounded(max(0, edge.loss), 10))
		}
		if r.hasStability {
			// An edge is dashed below shakyShare, so coarse rounding could change how it is drawn.
			index.Stabilities = append(index.Stabilities, rounded(edge.stability, 10_000))
		}
	}
	// Strings and finite numbers cannot fail to marshal, and Marshal escapes what could end a script element.
	data, _ := json.Marshal(index)
	return template.JS(data)
}
