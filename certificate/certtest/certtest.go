// Package certtest lets thetacut's own tests hold the solver's block search against the verifier's.
// It takes internal types, and is of no use to other programs.
package certtest

import (
	"context"

	"github.com/thetacut/thetacut/certificate/internal/blockenum"
	"github.com/thetacut/thetacut/internal/matrix"
)

// ListGraphs gives found each graph of at most k edges that may gain more than the threshold, with a bound on its gain.
// It returns an error if the verifier's search gives up.
func ListGraphs(ctx context.Context, s matrix.Dense, k int, threshold, price float64, work int,
	found func([]matrix.Pair, float64)) error {
	return blockenum.Run(ctx, blockenum.Query{Covariance: s, Edges: k, Threshold: threshold, Lambda: price, Work: work,
		Found: func(graph []matrix.Pair, gain float64) error {
			found(graph, gain)
			return nil
		}})
}
