package main

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/pipeline"
)

// checkLikelihoodLoss holds the largest losses of a tuned network, and some of the others, against full refits.
// It takes the samples as they are, since the few edges after decorrelation leave nothing to approximate.
func checkLikelihoodLoss() {
	const genes, largest, others, near = 300, 5, 60, 0.25
	r := newReport("likelihood-loss", "The likelihood loss of a tuned network of 300 genes, over that by a full refit.",
		"table", "edges tried", "within 25%", "least", "most", "share of the fit's time")
	for _, c := range realCohorts() {
		var n *pipeline.Network
		fitting := seconds(func() {
			n = fitUnproven(c.Table, nil, pipeline.Options{Genes: genes, Decorrelate: pipeline.Off})
		})
		losses := seconds(func() {
			_, _, err := n.Result.DropCosts(context.Background())
			check(err)
		})
		graph, ranked := namedEdges(n), slices.Sorted(slices.Values(n.LikelihoodLoss))
		var ratios []float64
		within := 0
		for at, loss := range n.LikelihoodLoss {
			if at%(1+len(graph)/others) != 0 && loss < ranked[max(0, len(ranked)-largest)] {
				continue
			}
			without := fitUnproven(c.Table, nil,
				pipeline.Options{OnlyGenes: n.Genes, Graph: slices.Delete(slices.Clone(graph), at, at+1),
					Decorrelate: pipeline.Off, Values: []float64{float64(n.Fitted.Regularizer.Value)}})
			ratio := loss / (float64(n.Fitted.N) / 2 * float64(without.Fitted.Objective-n.Fitted.Objective))
			ratios = append(ratios, ratio)
			if math.Abs(ratio-1) <= near {
				within++
			}
		}
		r.row("%s | %d | %d | %.2f | %.2f | %.1f%%",
			c.name, len(ratios), within, slices.Min(ratios), slices.Max(ratios), 100*losses/fitting)
	}
}
