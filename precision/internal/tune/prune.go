package tune

import (
	"math"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/sparse"
	"github.com/thetacut/thetacut/precision/internal/dropcost"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/problem"
	"github.com/thetacut/thetacut/precision/internal/search"
)

// prune drops the best graph's edges that are not worth EBIC's price. With more samples than a sketch has numbers,
// the sketch's own noise exceeds that price, and so it keeps such edges.
func (r *ebicSearch) prune() error {
	p := problem.New(r.Whole, r.penalty, r.Pairs.Resolve(r.Whole.Dim(), math.MaxInt32))
	refit := func(theta matrix.Sparse) problem.Estimate {
		var factor sparse.Factor
		factor.Analyse(theta)
		// A gap far below the price is as good as exact.
		const gapDivisor = 100
		fitted, _ := fit.BySelectedInverse(r.ctx, p, &factor, theta, r.edgePenalty()/gapDivisor,
			search.FairSteps*fit.SelectedWork(&factor, theta))
		return fitted
	}
	found := refit(r.best.Estimates[0].Theta)
	for round := 0; round < mostPrunings && !r.outOfTime(); round++ {
		costs, err := dropcost.Locally(r.ctx, p, found.Theta, r.Threads)
		if err != nil {
			return err
		}
		pruned := r.withoutCheap(p, found.Theta, costs)
		if len(pruned.Edges) == len(found.Theta.Edges) {
			break
		}
		found = refit(pruned)
		r.score(found)
	}
	return r.ctx.Err()
}

// withoutCheap drops at most one edge of each variable, since each cost takes the other edges to stay.
func (r *ebicSearch) withoutCheap(p *problem.Problem, theta matrix.Sparse, costs []float64) matrix.Sparse {
	isTouched := make([]bool, len(theta.Diagonal))
	isDropped := make([]bool, len(costs))
	left := len(costs)
	for _, at := range lists.Order(costs) {
		e := theta.Edges[at]
		if costs[at] < r.edgePenalty() && left > r.FewestEdges && !isTouched[e.I] && !isTouched[e.J] &&
			!p.Constraints.IsRequired(e.Pair) {
			isTouched[e.I], isTouched[e.J], isDropped[at] = true, true, true
			left--
		}
	}
	kept := matrix.Sparse{Diagonal: theta.Diagonal}
	for at, e := range theta.Edges {
		if !isDropped[at] {
			kept.Edges = append(kept.Edges, e)
		}
	}
	return kept
}
