package certificate

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
)

// walker reads the tree in order. Every graph of a node lies in one of its subtrees or among its discarded choices,
// so the least bound over those covers them all, provided that no subtree is missing.
type walker struct {
	*verifier
	ctx     context.Context
	allowed *constraints.Set
	next    int
}

// region holds the graphs that have all the edges `in`, and otherwise only free pairs.
type region struct {
	in   []matrix.Pair
	free matrix.PairSet
}

func (c *verifier) boundByTree(ctx context.Context) (float64, error) {
	w := &walker{verifier: c, ctx: ctx, allowed: c.Constraints.Resolve(c.P, c.K)}
	bound, err := w.walk(region{slices.Clone(w.allowed.Required), w.allowed.Free()}, math.Inf(-1))
	if err == nil && w.next < len(c.Tree) {
		err = errs.Unverified("the tree has %d nodes that no branch leads to", len(c.Tree)-w.next)
	}
	return bound, err
}

// walk returns the bound of the next subtree, whose graphs are already known to reach `inherited`.
func (w *walker) walk(r region, inherited float64) (float64, error) {
	if w.next == len(w.Tree) {
		return 0, errs.Unverified("the tree ends before its leaves cover every graph")
	}
	node := &w.Tree[w.next]
	w.next++
	w.allowed.Narrow(r.in, r.free)
	p, err := w.boundRegion(node, r, inherited)
	if err != nil {
		return 0, err
	}
	discarded, err := w.fix(node, &r, p)
	if err != nil {
		return 0, err
	}
	bound := p.whole()
	switch {
	case node.Branch != nil:
		bound, err = w.branch(*node.Branch, r, p)
	case node.Next:
		bound, err = w.walk(r, bound)
	case node.Master != nil:
		bound, err = w.solveMaster(node.Master, r, bound)
	default:
		w.report.Leaves++
	}
	return min(bound, discarded), err
}

// regionBound is a node's dual point applied to its region.
type regionBound struct {
	*dual
	maxWeight constraints.MaxWeight
	inherited float64
}

func (p *regionBound) bound(weight float64) float64 { return max(p.inherited, p.minus(weight)) }
func (p *regionBound) whole() float64               { return p.bound(p.maxWeight.Weight) }
func (p *regionBound) with(e matrix.Pair) float64   { return p.bound(p.maxWeight.With(p.weigh(e))) }
func (p *regionBound) without(e matrix.Pair) float64 {
	return p.bound(p.maxWeight.Without(p.weigh(e)))
}

func newRegionBound(d *dual, r region, allowed *constraints.Set, multipliers constraints.Multipliers,
	inherited float64) *regionBound {
	in := make([]matrix.Entry, len(r.in))
	for at, e := range r.in {
		in[at] = d.weigh(e)
	}
	free := func(yield func(matrix.Entry) bool) {
		if d == nil && !allowed.Structural() {
			return
		}
		for e := range r.free.All() {
			if !yield(d.weigh(e)) {
				return
			}
		}
	}
	return &regionBound{d, allowed.MaxWeight(in, free, multipliers), inherited}
}

func (w *walker) boundRegion(node *proof.Node, r region, inherited float64) (*regionBound, error) {
	var multipliers constraints.Multipliers
	if node.Multipliers != nil {
		multipliers = *node.Multipliers
		if !multipliers.Valid(w.P) {
			return nil, errs.Unverified("node %d has multipliers of the wrong sign or length", w.next)
		}
	}
	d, err := w.dualOf(node, r)
	if err != nil {
		return nil, err
	}
	return newRegionBound(d, r, w.allowed, multipliers, inherited), nil
}

func (w *walker) dualOf(node *proof.Node, r region) (*dual, error) {
	switch {
	case w.ctx.Err() != nil:
		return nil, w.ctx.Err()
	case node.Point != nil:
		w.report.Points++
		return w.evaluate(node.Point)
	case node.BaseMatrix != nil:
		w.report.BaseMatrices++
		m, err := w.checkBaseMatrix(*node.BaseMatrix)
		if err != nil {
			return nil, err
		}
		return m.dual(r, w.allowed), nil
	}
	return nil, nil
}

// take removes a pair that must be free.
func (w *walker) take(listed [2]int, free matrix.PairSet) (matrix.Pair, error) {
	e := matrix.Pair{I: listed[0], J: listed[1]}
	if e.I < 0 || e.I >= e.J || e.J >= w.P || !free.Has(e) {
		return e, errs.Unverified("node %d fixes the pair %v, which is not free", w.next, listed)
	}
	free.Remove(e)
	return e, nil
}

// fix applies a node's fixings, and returns the least bound among the choices that they discard.
func (w *walker) fix(node *proof.Node, r *region, p *regionBound) (float64, error) {
	discarded := math.Inf(1)
	if node.Keep != nil {
		dropped := r.free.Clone()
		for _, listed := range *node.Keep {
			if _, err := w.take(listed, dropped); err != nil {
				return 0, err
			}
		}
		for e := range dropped.All() {
			r.free.Remove(e)
			discarded = min(discarded, p.with(e))
		}
	}
	for _, listed := range node.FixOut {
		e, err := w.take(listed, r.free)
		if err != nil {
			return 0, err
		}
		discarded = min(discarded, p.with(e))
	}
	for _, listed := range node.FixIn {
		e, err := w.take(listed, r.free)
		if err != nil {
			return 0, err
		}
		r.in = append(r.in, e)
		discarded = min(discarded, p.without(e))
	}
	return discarded, nil
}

func (w *walker) branch(listed [2]int, r region, p *regionBound) (float64, error) {
	e, err := w.take(listed, r.free)
	if err != nil {
		return 0, err
	}
	with := p.with(e)
	without := p.without(e)
	*p = regionBound{} // frees the dense matrices before the descent
	with, err = w.walk(region{append(slices.Clone(r.in), e), r.free.Clone()}, with)
	if err != nil {
		return 0, err
	}
	without, err = w.walk(r, without)
	return min(with, without), err
}
