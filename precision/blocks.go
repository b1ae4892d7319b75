package precision

import (
	"fmt"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound/blocks"
	"github.com/thetacut/thetacut/precision/internal/bound/relax"
	"github.com/thetacut/thetacut/precision/internal/model"
	"github.com/thetacut/thetacut/precision/internal/search"
)

// boundByBlocks solves a problem of few edges exactly. Shifting S by the best graph's residuals turns it into an
// unregularized problem that bounds it, and the few graphs that might win there are fitted one by one.
func (j *job) boundByBlocks(p *progress) error {
	size, k := j.problem.S.N, j.problem.Limits.MaxEdges
	if k > blocks.MostEdges || size > proof.MostBlockVariables || j.stopped() {
		return nil
	}
	shifted, shift, ceiling := j.shiftBy(p.Best.Theta)
	work := j.sideWork(1, j.strong() && !j.bindsDiagonal(p.Best.Theta))
	if j.problem.None() { // a large problem that is not solved quickly is better left to the repairs
		work /= max(1, size/30)
	}
	solver, judged := relax.NewSolver(j.ctx, j.rows()), map[string]bool{}
	var rivals []*proof.Point
	weakest, mostJudged := math.Inf(1), min(5000, 10+work/(100_000+2*size*size))
	problem := blocks.Problem{Covariance: shifted, Edges: k, Threshold: ceiling - p.Best.Objective, Price: j.lastEdgeGain(p.Best)}
	answer, ok := blocks.Search(j.ctx, problem, work, func(graph []matrix.Pair, gain float64) float64 {
		key := fmt.Sprint(graph)
		if !judged[key] && len(judged) >= mostJudged {
			return gain
		} else if !judged[key] {
			judged[key] = true
			point, bound := j.settle(p, solver, graph)
			if bound < ceiling-gain+1e-10 {
				bound = ceiling - gain
			} else if point != nil {
				rivals = append(rivals, point)
			}
			weakest = min(weakest, bound)
		}
		return ceiling - p.Best.Objective
	})
	if !ok {
		return nil
	}
	threshold := answer.Threshold + answer.Rounding
	bound := min(ceiling-threshold, weakest-answer.Rounding) - float64(size+8)*0x1p-50*(float64(size)+math.Abs(ceiling))
	attach := func(c *proof.Certificate) {
		c.Blocks, c.BlocksPrice, c.BlocksWork, c.Shift, c.Rivals = &threshold, problem.Price, answer.Work, shift, rivals
	}
	// Among nearly collinear variables, the verifier's allowance for rounding may be the larger one.
	if answer.Rounding > 1e-10 {
		j.adoptChecked(p, bound, "block search", attach)
	} else {
		p.adopt(bound, "block search", attach)
	}
	return nil
}

// lastEdgeGain is the least that the objective loses with any one edge, or 0 if the budget is not used up.
func (j *job) lastEdgeGain(best model.Estimate) float64 {
	if len(best.Theta.Edges) < max(1, j.problem.Limits.MaxEdges) {
		return 0
	}
	rises, err := search.RefitWithoutEach(j.ctx, j.problem, best)
	if err != nil {
		return 0
	}
	return slices.Min(rises)
}
