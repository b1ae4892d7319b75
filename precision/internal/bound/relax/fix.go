package relax

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
)

// Fix applies a step's fixings to the region.
func (r *Region) Fix(step *proof.Node) {
	if step.Keep != nil {
		clear(r.Free.Bits)
		for _, e := range *step.Keep {
			r.Free.Add(matrix.Pair{I: e[0], J: e[1]})
		}
	}
	for _, e := range step.FixOut {
		r.Free.Remove(matrix.Pair{I: e[0], J: e[1]})
	}
	for _, e := range step.FixIn {
		r.Free.Remove(matrix.Pair{I: e[0], J: e[1]})
		r.In = append(r.In, matrix.Pair{I: e[0], J: e[1]})
	}
}

// Step returns the bound as a node of a proof. It fixes a pair in or out if the opposite choice would raise the bound
// to the cutoff. It also returns the least bound among those opposite choices.
func (b *Bound) Step(region Region, cutoff float64) (step proof.Node, discarded float64) {
	step = proof.Node{Point: b.Point, Multipliers: b.Multipliers}
	discarded = math.Inf(1)
	if b.Point == nil || b.Value() >= cutoff {
		return step, discarded
	}
	var in, out, kept []matrix.Pair
	for _, e := range b.MaxWeight.Chosen {
		if without := b.Without(e.Pair); without >= cutoff {
			in = append(in, e.Pair)
			discarded = min(discarded, without)
		}
	}
	in = matrix.SortPairs(in)
	if len(in) > 0 {
		step.FixIn = constraints.Listed(in)
	}
	if b.Multipliers == nil && b.Value()+b.MaxWeight.Spread() < cutoff {
		return step, discarded
	}
	free := region.Free.Len()
	b.solver.rows.Work += fixWork * free
	for e := range region.Free.All() {
		if with := b.With(e); with >= cutoff && !slices.Contains(in, e) {
			// Only the shorter of the two lists is written.
			discarded = min(discarded, with)
			if len(out) <= free/2 {
				out = append(out, e)
			}
		} else if len(kept) <= free/2 {
			kept = append(kept, e)
		}
	}
	if len(out) > free/2 {
		keep := constraints.Listed(kept)
		step.Keep = &keep
	} else if len(out) > 0 {
		step.FixOut = constraints.Listed(out)
	}
	return step, discarded
}
