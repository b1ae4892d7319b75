package pipeline

import (
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision"
)

// A network is fitted with its genes and samples sorted by name, so that it does not depend on their order in the
// table. The methods here put them back.

// OrderGenes puts the genes in ascending order of their places, with everything that lists genes or edges. It returns
// the edges in their new order, but with the genes' old numbers.
func (n *Network) OrderGenes(places []int) (graph [][2]int) {
	order := lists.Order(places)
	numbers := lists.Order(order)
	n.Genes = lists.Pick(n.Genes, order)
	n.Modules = lists.Pick(n.Modules, order)
	n.Memberships = lists.Pick(n.Memberships, order)
	for at, d := range n.Contrast.differences() {
		ends := matrix.NewPair(numbers[d.I], numbers[d.J])
		n.Contrast.Differences[at].I, n.Contrast.Differences[at].J = ends.I, ends.J
	}
	for at := 0; n.Hidden != nil && at < len(n.Hidden.Factors); at++ {
		factor := &n.Hidden.Factors[at]
		factor.Loadings = lists.Pick(factor.Loadings, order)
	}
	for at, p := range n.Pairs {
		ends := matrix.NewPair(numbers[p.I], numbers[p.J])
		n.Pairs[at].I, n.Pairs[at].J = ends.I, ends.J
	}

	edges := lists.Map(n.Estimate.Edges, func(e precision.Edge) precision.Edge {
		ends := matrix.NewPair(numbers[e.I], numbers[e.J])
		return precision.Edge{I: ends.I, J: ends.J, Precision: e.Precision}
	})
	edgeOrder := lists.Order(lists.Map(edges, func(e precision.Edge) int { return e.I*len(order) + e.J }))
	graph = lists.Pick(n.Estimate.Graph(), edgeOrder)
	n.Estimate = precision.Estimate{Diagonal: lists.Pick(n.Estimate.Diagonal, order),
		Edges: lists.Pick(edges, edgeOrder)}
	n.LikelihoodLoss = lists.Pick(n.LikelihoodLoss, edgeOrder)
	n.Correlations = lists.Pick(n.Correlations, edgeOrder)
	n.QValues = lists.Pick(n.QValues, edgeOrder)
	return graph
}

// orderSamples puts the samples in ascending order of their places, with everything that lists them.
func (n *Network) orderSamples(places []int) {
	order := lists.Order(places)
	n.Samples = lists.Pick(n.Samples, order)
	n.Classes = lists.Pick(n.Classes, order)
	for at, scores := range n.ModuleScores {
		n.ModuleScores[at] = lists.Pick(scores, order)
	}
	for at, column := range n.TraitColumns {
		n.TraitColumns[at].Cells = lists.Pick(column.Cells, order)
	}
	for at := 0; n.Hidden != nil && at < len(n.Hidden.Factors); at++ {
		factor := &n.Hidden.Factors[at]
		factor.Scores = lists.Pick(factor.Scores, order)
		factor.ClosestCells = lists.Pick(factor.ClosestCells, order)
	}
}
