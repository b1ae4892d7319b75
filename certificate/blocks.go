package certificate

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/thetacut/thetacut/internal/blockenum"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
)

// boundByBlocks lists the graphs that gain more than the stated threshold under the shifted covariance,
// and bounds each by its gain or by its own dual point.
func (c *verifier) boundByBlocks(ctx context.Context) (float64, error) {
	c.report.Blocks = true
	shifted, emptyGraphBound, err := c.shifted()
	if err != nil {
		return 0, err
	}
	rivals := map[string]*proof.Point{}
	for _, point := range c.Rivals {
		if point != nil {
			rivals[fmt.Sprint((&proof.Point{Edges: point.Edges}).Unpack(nil).Graph())] = point
		}
	}
	allowed := c.Constraints.Resolve(c.P, c.K)
	slack := blockenum.Slack * (1 + math.Abs(*c.Blocks))
	least := emptyGraphBound - *c.Blocks
	found := func(graph []matrix.Pair, gain float64) error {
		if !allowed.Admits(graph) {
			return nil
		}
		bound := emptyGraphBound - gain
		if point := rivals[fmt.Sprint(graph)]; point != nil {
			d, err := c.evaluate(point)
			if err != nil {
				return err
			}
			c.report.Points++
			weight := 0.0
			for _, e := range graph {
				weight += d.weight(e) * roundUp
			}
			bound = max(bound, d.minus(weight))
		}
		least = min(least, bound)
		return nil
	}
	// The verifier's search prunes less than the solver's, and may take many times its work,
	// or a few seconds in any case. mostStatedWork keeps that product from overflowing.
	const slowdown, leastWork, mostStatedWork = 40, 2e9, 1e15
	work := leastWork + slowdown*min(max(0, c.BlocksWork), mostStatedWork)
	err = blockenum.Run(ctx, blockenum.Query{Covariance: shifted, Edges: allowed.MaxEdges, Threshold: *c.Blocks,
		Lambda: c.BlocksLambda, Work: work, Found: found})
	if errors.Is(err, blockenum.ErrUnfinished) {
		err = errs.Unverified("%v", err)
	}
	return least - slack, err
}
