package network

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/community"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/precision"
)

// GraphModules serves a network without samples. It returns each gene's module by the Louvain method (Blondel et al.,
// 2008), with the sizes of the partial correlations as weights. Modules are numbered from 1 by their size, and a gene
// without edges has 0.
func GraphModules(e precision.Estimate) []int {
	// Whole weights have the same sums in any order, and the library walks its graphs in an order that varies.
	const steps = 1e6
	modules := make([]int, len(e.Diagonal))
	if len(e.Edges) == 0 {
		return modules
	}
	g := simple.NewWeightedUndirectedGraph(0, 0)
	for _, edge := range e.Edges {
		weight := max(1, math.Round(steps*math.Abs(e.PartialCorrelation(edge))))
		g.SetWeightedEdge(g.NewWeightedEdge(simple.Node(edge.I), simple.Node(edge.J), weight))
	}
	var groups [][]int
	for _, members := range community.Modularize(g, 1, rand.NewPCG(0, 0)).Communities() {
		if len(members) > 0 {
			groups = append(groups,
				slices.Sorted(slices.Values(lists.Map(members, func(n graph.Node) int { return int(n.ID()) }))))
		}
	}
	slices.SortFunc(groups, func(a, b []int) int { return cmp.Or(len(b)-len(a), a[0]-b[0]) })
	for at, genes := range groups {
		for _, gene := range genes {
			modules[gene] = at + 1
		}
	}
	return modules
}
