package blocks

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/internal/roundoff"
	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/problem"
	graphsearch "github.com/thetacut/thetacut/precision/internal/search"
)

const (
	// heldMatrices covers the correlations, their bounds and the list of pairs, the solver's and the verifier's.
	heldMatrices = 16
	// negligible is a difference of bounds that is not worth a stored point or a call of the verifier.
	negligible = 1e-10
	// The verifier's margin for rounding grows with the sizes of the terms,
	// which may be a few times the size of their sum.
	verifiersMargin = 4
)

// Bound implements bound.Bound. It solves a problem of few edges exactly. Shifting S by the best graph's residuals
// gives an unregularized problem that bounds it, and the few graphs that might win there are fitted one by one.
type Bound struct{}

// Applies reports whether the problem is small enough for the verifier to repeat the search.
func (Bound) Applies(s bound.Shape) bool {
	return s.Edges <= proof.MostBlockEdges && s.Variables <= proof.MostBlockVariables
}

// Memory counts a few p×p matrices.
func (Bound) Memory(s bound.Shape, _ bound.Budget) float64 { return s.Matrices(heldMatrices) }

// Prove claims nothing unless the search is complete.
func (Bound) Prove(ctx context.Context, p *problem.Problem, incumbent bound.Incumbent,
	budget bound.Budget) (bound.Outcome, error) {
	if ctx.Err() != nil {
		return bound.Outcome{Best: incumbent.Best}, nil //nolint:nilerr // the caller reports an interruption
	}
	size, work := p.S.N, budget.Work
	if p.None() {
		work /= max(1, size/smallProblem)
	}
	shifted := bound.Shift(p, incumbent.Best.Theta)
	r := &rivals{
		Fitter:          bound.NewFitter(ctx, p, incumbent),
		emptyGraphBound: shifted.EmptyGraphBound,
		earlierBound:    incumbent.LowerBound,
		fitted:          map[string]bool{},
		most:            min(mostFitted, fewestFitted+work/(fitWork+2*size*size)),
		leastBound:      math.Inf(1),
	}
	query := Problem{Covariance: shifted.T, Edges: p.Constraints.MaxEdges, Threshold: r.gainToBeat(),
		Lambda: lastEdgeGain(ctx, p, incumbent.Best)}
	answer, complete := Search(ctx, query, work, r.visit)
	if !complete {
		return bound.Outcome{Best: r.Best}, nil
	}
	threshold := answer.Threshold + answer.Rounding
	rounding := verifiersMargin * roundoff.OfSum(float64(size)+math.Abs(shifted.EmptyGraphBound), size)
	claim := bound.Claim{
		LowerBound: min(shifted.EmptyGraphBound-threshold, r.leastBound-answer.Rounding) - rounding,
		Kind:       proof.BlockSearch,
		Evidence: proof.Evidence{Blocks: &threshold, BlocksLambda: query.Lambda, BlocksWork: answer.Work,
			Shift: shifted.Entries, Rivals: r.points},
		// Among nearly collinear variables, the verifier's allowance for rounding may be the larger one.
		Unrounded: answer.Rounding > negligible,
	}
	return bound.Outcome{Best: r.Best, Claims: []bound.Claim{claim}}, nil
}

// rivals are the graphs that beat the best one under the shifted covariance, and so need a bound of their own.
type rivals struct {
	*bound.Fitter
	emptyGraphBound float64
	earlierBound    float64
	fitted          map[string]bool
	most            int
	points          []*proof.Point
	leastBound      float64
}

func (r *rivals) gainToBeat() float64 { return r.emptyGraphBound - r.Best.Objective }

// visit is the search's Visitor. It fits the graph or, once too many have been fitted,
// raises the threshold to its gain.
func (r *rivals) visit(graph []matrix.Pair, gain float64) float64 {
	key := fmt.Sprint(graph)
	if r.fitted[key] {
		return r.gainToBeat()
	}
	switch {
	case len(r.fitted) < r.most:
	case r.emptyGraphBound-gain > r.earlierBound:
		return gain
	default: // the earlier bound cannot be beaten, so end the search with an unreachable threshold
		return math.MaxFloat64
	}
	r.fitted[key] = true
	point, lowerBound := r.FitAndBound(graph)
	if byGain := r.emptyGraphBound - gain; lowerBound < byGain+negligible {
		lowerBound = byGain
	} else if point != nil {
		r.points = append(r.points, point)
	}
	r.leastBound = min(r.leastBound, lowerBound)
	return r.gainToBeat()
}

// lastEdgeGain is the least drop cost among the graph's edges, or 0 if the budget is not used up.
func lastEdgeGain(ctx context.Context, p *problem.Problem, best problem.Estimate) float64 {
	if len(best.Theta.Edges) < max(1, p.Constraints.MaxEdges) {
		return 0
	}
	costs, err := graphsearch.RefitWithoutEach(ctx, p, best)
	if err != nil {
		return 0
	}
	return slices.Min(costs)
}
