package branch

import (
	"cmp"
	"context"

	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/problem"
	"github.com/thetacut/thetacut/precision/internal/search"
)

// Bound implements bound.Bound.
type Bound struct{}

// Applies reports true, although without a regularizer the bounds of the nodes are weak.
func (Bound) Applies(bound.Shape) bool { return true }

// Memory counts the workers' matrices, one more for improving a graph, and the tree.
func (Bound) Memory(s bound.Shape, budget bound.Budget) float64 {
	bytes := min(workerBytes, s.Matrices(matricesPerWorker*float64(budget.Threads-1)))
	if s.Variables <= mostImproved {
		bytes += s.Matrices(1)
	}
	// A node stores a Θ of about p + 3k entries. The usual work limit leaves too few nodes to matter.
	const entryBytes, entriesPerEdge = 24, 3
	nodeBytes := entryBytes * (float64(s.Variables) + entriesPerEdge*float64(s.Edges))
	switch {
	case budget.Nodes > 0:
		bytes += min(treeBytes, float64(budget.Nodes)*nodeBytes)
	case budget.Timed:
		bytes += treeBytes
	}
	return bytes
}

// Prove returns the best graph and a valid bound whenever it stops.
func (Bound) Prove(ctx context.Context, p *problem.Problem, incumbent bound.Incumbent,
	budget bound.Budget) (bound.Outcome, error) {
	t := newTree(ctx, incumbent.Rows(), incumbent.Best, budget)
	lowerBound := t.run()
	nodes := t.root.flatten(make([]proof.Node, 0, t.root.count()))
	t.Claims = []bound.Claim{bound.TreeClaim(p, proof.BranchAndBound, lowerBound, nodes)}
	return t.Outcome, nil
}

// improve returns an estimate that is at least as good as the given one, and exactly fitted.
func (t *tree) improve(from problem.Estimate, thorough bool) problem.Estimate {
	best := from
	if t.problem.S.N <= mostImproved {
		work := quickWork
		if thorough {
			work = min(thoroughWork, cmp.Or(t.budget.Work/thoroughDivisor, thoroughWork))
		}
		// An error leaves the best graph so far.
		polished, _ := search.New(t.ctx, t.problem, 1).Polish(from, work, thorough)
		if polished.Objective < from.Objective {
			best = polished
		}
	}
	fitted, err := fit.Graph(t.ctx, t.problem, fit.Auto, best.Theta, fit.FinalGap(t.problem, t.budget.Gap))
	if err == nil && fitted.Objective <= best.Objective {
		return fitted
	}
	return best
}
