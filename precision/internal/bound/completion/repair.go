// Package completion searches for matrices near S that bound the objective under a weak regularizer or none.
// docs/bounds.md has the proofs.
package completion

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/model"
)

// The steps of ADMM from scratch, from a solution for another case, and from a parent in the tree.
const coldSteps, warmSteps, nodeSteps = 40, 14, 8

// The arguments that a Proof can rest on.
const (
	Shrunk   = "shrunk covariance"
	Single   = "repaired matrix"
	Cycles   = "cycle count"
	Branched = "repair tree"
)

// Proof is a lower bound, with its grounds in Repairs or in Tree.
type Proof struct {
	Bound   float64
	Kind    string
	Repairs []proof.Repair
	Tree    []proof.Node
}

// Goal says how far to go.
type Goal struct {
	// Aim is the bound that is enough.
	Aim           float64
	Work, Threads int
	// Nodes limits the tree; 0 is no limit.
	Nodes int
	// Settle fits one graph, which may beat the best known one. It returns the graph's dual point and bound, and the new aim.
	Settle func([]matrix.Pair) (point *proof.Point, bound, aim float64)
}

type searcher struct {
	*model.Problem
	Goal
	ctx   context.Context
	theta matrix.Sparse
	root  task
	spent int
}

// Prove returns each proof that it finds within the work. theta is the best known answer.
func Prove(ctx context.Context, p *model.Problem, theta matrix.Sparse, goal Goal) (proofs []Proof) {
	s := &searcher{Problem: p, Goal: goal, ctx: ctx, theta: theta}
	s.root = newTask(s.Problem, p.Limits.Required, p.Limits.Free())
	s.root.free = p.Limits.Free() // outside the tree, the verifier does not narrow them
	cases := s.newPool()
	if len(cases.cores) == 0 {
		return nil
	}
	if len(cases.cores) < 8 { // few cycles often need little tuning
		quick := s.newPool()
		quick.try([]int{len(quick.cores) - 1}, warmSteps)
		if proofs = quick.proofs(); quick.bound() >= s.Aim || proofs != nil && s.spent >= goal.Work {
			return proofs
		}
	}
	if !cases.open() {
		return proofs
	}
	cases.refine(goal.Work / 4)
	mended := s.mendEverything(cases.members[0], cases.bound())
	if len(mended) == 0 || mended[len(mended)-1].Bound < cases.bound()+0.2*(s.Aim-cases.bound()) {
		cases.refine(goal.Work)
	}
	return slices.Concat(proofs, mended, cases.proofs())
}

// mendEverything starts from the repair for the densest graphs, and branches if that may overtake the rival bound.
func (s *searcher) mendEverything(densest *member, rival float64) (proofs []Proof) {
	const hopeless = 1.6 // times the rival's gap
	first := boundAlone(s.Problem, densest.repair, s.root)
	if rival >= s.Aim || math.IsInf(first, -1) || s.Aim-first > hopeless*(s.Aim-rival) {
		return nil
	}
	root := &node{task: newTask(s.Problem, s.Limits.Required, s.Limits.Free()), iterate: densest.iterate, repair: densest.repair, bound: first}
	repair, settled, work := solve(s.ctx, s.Problem, s.root, densest.iterate, warmSteps)
	if bound := boundAlone(s.Problem, repair, s.root); bound > first {
		root.repair, root.iterate, root.bound = repair, settled, bound
	}
	s.spent += work
	proofs = append(proofs, Proof{Bound: root.bound, Kind: Single, Repairs: []proof.Repair{*root.repair}})
	if bound := s.grow(root, rival); bound > root.bound {
		proofs = append(proofs, Proof{Bound: bound, Kind: Branched, Tree: root.flatten(nil, min(bound, s.Aim))})
	}
	return proofs
}

// newTask drops the free pairs that the rules bar, as the verifier does at each node.
func newTask(p *model.Problem, in []matrix.Pair, free matrix.PairSet) task {
	p.Limits.Narrow(in, free)
	budget, degree := p.Limits.MaxEdges-len(in), slices.Max(p.Limits.Most)
	radius := min(float64(degree), math.Sqrt(float64(budget))*cliqueRadius(budget, degree))
	return task{in, free, budget, max(1, radius)}
}
