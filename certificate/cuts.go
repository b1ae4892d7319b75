package certificate

import (
	"errors"
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/master"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
)

// solveMaster recomputes each cut from its dual point,
// and has HiGHS show again, in two ways, that the cuts leave no graph below the claim.
func (w *walker) solveMaster(m *proof.Master, r region, known float64) (float64, error) {
	w.report.Leaves++
	problem := master.Problem{Constraints: w.allowed, In: r.in, Pairs: slices.Collect(r.free.All()), LowerBound: known,
		Cutoff: m.Cutoff}
	if m.Bound <= known {
		return known, nil
	}
	if !(m.Bound < m.Cutoff) || !isModerate(m.Cutoff-known, mostScale) {
		return 0, errs.Unverified("the master problem has no valid scale")
	}
	bound := m.Bound
	for at := range m.Cuts {
		covered, err := w.addCut(&problem, &m.Cuts[at])
		if err != nil {
			return 0, err
		}
		bound = min(bound, covered)
	}
	w.report.Masters++
	for _, isLean := range []bool{true, false} {
		answer, err := problem.Challenge(w.ctx, m.Bound, highs.Options{Lean: isLean})
		switch {
		case w.ctx.Err() != nil || errors.Is(err, highs.ErrMissing):
			return 0, errors.Join(err, w.ctx.Err())
		case err != nil:
			return 0, errs.Unverified("the master problem cannot be solved again: %v", err)
		case !answer.Exhausted:
			return 0, errs.Unverified("the cuts let a graph lie below the bound of %.12g", m.Bound)
		}
	}
	return max(known, bound), nil
}

// addCut returns the bound of the graphs that the cut takes out of the master.
func (w *walker) addCut(problem *master.Problem, cut *proof.Cut) (float64, error) {
	d, err := w.evaluate(&cut.Point)
	if err != nil {
		return 0, err
	}
	w.report.Points++
	line := master.Line{Base: d.base}
	for _, e := range problem.In {
		line.Base -= d.weigh(e).Value
	}
	covered := line.Base
	cover := make([]bool, len(problem.Pairs))
	for c, e := range problem.Pairs {
		line.Weights = append(line.Weights, d.weigh(e).Value)
		_, cover[c] = slices.BinarySearchFunc(cut.Edges, e, func(edge proof.Edge, e matrix.Pair) int {
			return edge.Compare(e)
		})
		if cover[c] {
			covered -= line.Weights[c]
		}
	}
	if cut.Linear {
		problem.Lines = append(problem.Lines, line)
	}
	if !cut.Cover {
		return math.Inf(1), nil
	}
	problem.Covers = append(problem.Covers, cover)
	return covered, nil
}
