package precision

import (
	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/model"
)

const bestForest = "best forest"

// boundByForests adds up the edges' own gains, where no allowed graph has a cycle.
func (j *job) boundByForests(p *progress) error {
	const mostShifted = 3000 // a shift takes two more dense matrices
	limits := j.problem.Limits
	if !limits.Acyclic() || limits.P > mostShifted && !j.problem.None() || j.stopped() {
		return nil
	}
	t, shift, ceiling := j.shiftBy(p.Best.Theta)
	weigh := func(e matrix.Pair) matrix.Entry { return matrix.Entry{Pair: e, Value: model.PairGain(t, e.I, e.J)} }
	var required []matrix.Entry
	for _, e := range limits.Required {
		required = append(required, weigh(e))
	}
	free := func(yield func(matrix.Entry) bool) {
		for e := range limits.Free().All() {
			if !yield(weigh(e)) {
				return
			}
		}
	}
	bound := ceiling - limits.Ceiling(required, free, constraints.Prices{}).Weight
	j.adoptChecked(p, bound, bestForest, func(c *proof.Certificate) { c.Forests, c.Shift = true, shift })
	return nil
}
