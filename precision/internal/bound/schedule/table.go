// Package schedule says which arguments for a lower bound are tried on which problems, in what order and for how long.
// It runs them, keeps the best claim, and estimates their memory.
package schedule

import (
	"slices"
	"time"

	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/bound/blocks"
	"github.com/thetacut/thetacut/precision/internal/bound/branch"
	"github.com/thetacut/thetacut/precision/internal/bound/candidates"
	"github.com/thetacut/thetacut/precision/internal/bound/completion"
	"github.com/thetacut/thetacut/precision/internal/bound/cuts"
	"github.com/thetacut/thetacut/precision/internal/bound/dense"
	"github.com/thetacut/thetacut/precision/internal/bound/forest"
	"github.com/thetacut/thetacut/precision/internal/bound/full"
	"github.com/thetacut/thetacut/precision/internal/bound/lowrank"
)

// Limits are the caller's settings for a proof.
type Limits struct {
	CuttingPlanes bool
	// Gap is the relative gap that counts as closed.
	Gap float64
	// Nodes and Time, unless they are 0, take the place of the default limit on work. Effort scales that.
	Nodes  int
	Time   time.Duration
	Effort float64
	// Thorough asks for the arguments that would only narrow a wide gap a little.
	Thorough bool
	Threads  int
}

// situation holds everything that the choice of a schedule depends on.
type situation struct {
	bound.Shape
	Limits
	// oneGraph says that the required edges use up the budget.
	oneGraph bool
	strength strength
	// boundDiagonal says that M holds back a diagonal entry, which leaves the relaxation loose.
	boundDiagonal bool
	// nearTies says that the search met many graphs that are nearly as good, as it does on real tables.
	nearTies bool
}

// strength grades a regularizer by how tight it makes the continuous relaxation.
type strength int

const (
	weak strength = iota
	// Under a strong regularizer, branch and bound has the best chance.
	strong
	// A very weak ridge makes the relaxation slow, and its bound the poorer one.
	veryWeak
)

// step is one argument with its share of the work.
type step struct {
	bound.Bound
	work func(Limits) int
	// lastResort says that it runs only if there is no bound yet.
	lastResort bool
	// ifClose says that it runs only if the gap so far is a few edges' worth.
	ifClose bool
}

var (
	byForest           = step{Bound: forest.Bound{}, work: noWork}
	byFullModel        = step{Bound: full.Bound{}, work: noWork}
	byDense            = step{Bound: dense.Bound{}, work: mainWork(6)} // two threads share its steps
	byLowRank          = step{Bound: lowrank.Bound{}, work: noWork}
	byCandidates       = step{Bound: candidates.Bound{}, work: treeWork}
	byUsualCandidates  = step{Bound: candidates.Bound{}, work: usualWork}
	byLowRankIfNoBound = step{Bound: lowrank.Bound{}, work: noWork, lastResort: true}
	byCuts             = step{Bound: cuts.Bound{}, work: cuttingWork}

	byBranching          = step{Bound: branch.Bound{}, work: treeWork}
	byBriefBranching     = step{Bound: branch.Bound{}, work: briefTreeWork}
	byBranchingIfNoBound = step{Bound: branch.Bound{}, work: treeWork, lastResort: true}
	byBranchingIfClose   = step{Bound: branch.Bound{}, work: treeWork, ifClose: true}

	byBlocks     = step{Bound: blocks.Bound{}, work: mainWork(1)}
	byCompletion = step{Bound: completion.Bound{}, work: mainWork(3)} // its bound keeps rising with the work

	byBriefDense        = step{Bound: dense.Bound{Brief: true}, work: byDense.work}
	byCompletionIfClose = step{Bound: completion.Bound{}, work: byCompletion.work, ifClose: true}

	// These get less work, since a tree is more likely to give the best bound.
	byBriefBlocks     = step{Bound: blocks.Bound{}, work: sideWork}
	byBriefCompletion = step{Bound: completion.Bound{}, work: sideWork}
)

// schedule is a list of steps, and the problems that it is for.
type schedule struct {
	fits  func(situation) bool
	steps []step
}

// schedules is the one table that orders the arguments. The first row that fits a problem is taken.
// Within a row, the argument that is most likely to close the gap comes first.
var schedules = []schedule{
	{ // Under a time limit one block's tree could take all the time at a poor price, so the usual proof comes first.
		func(s situation) bool { return s.hasCandidateBlocks() && s.Time > 0 && s.Nodes == 0 },
		[]step{byUsualCandidates, byCandidates, byLowRankIfNoBound},
	},
	{ // A sparse set of candidates. The point of low rank serves only if their blocks give no bound.
		situation.hasCandidateBlocks,
		[]step{byCandidates, byLowRankIfNoBound},
	},
	{ // All other arguments need S as a p×p matrix.
		func(s situation) bool { return s.MatrixFree },
		[]step{byLowRank},
	},
	{ // The paper's method, as asked for.
		func(s situation) bool { return s.CuttingPlanes && (s.oneGraph || !s.Unregularized) },
		[]step{byCuts},
	},
	{ // Only one graph is allowed, or the tree suits and is either asked for or the only affordable argument.
		func(s situation) bool {
			return s.oneGraph || s.strength == strong &&
				(s.Nodes > 0 || !s.Ridge && s.Variables > completion.MostVariables)
		},
		[]step{byBranching},
	},

	{ // Among many near ties the gap stays wide, and dual completion would add a point or two for ten times the work.
		func(s situation) bool { return s.hasManyEdgesUnderRidge() && s.nearTies && !s.Thorough },
		[]step{byForest, byBriefDense, byBranchingIfClose, byCompletionIfClose},
	},

	// A ridge with many edges. The dense bound beats the tree's root, and takes less time.
	{
		func(s situation) bool { return s.hasManyEdgesUnderRidge() && s.strength == strong },
		[]step{byForest, byDense, byBranchingIfClose, byBriefCompletion},
	},
	{
		func(s situation) bool { return s.hasManyEdgesUnderRidge() && (s.strength == weak || s.Nodes > 0) },
		[]step{byForest, byDense, byBranchingIfClose, byCompletion},
	},

	// A strong regularizer. Under a time limit a brief tree comes early, and a second tree gets the time that is left.
	{
		func(s situation) bool { return s.strength == strong && s.boundDiagonal && s.Time > 0 },
		[]step{byForest, byBlocks, byBriefBranching, byBriefCompletion, byBranching},
	},
	{
		func(s situation) bool { return s.strength == strong && s.boundDiagonal },
		[]step{byForest, byBlocks, byBranching, byBriefCompletion},
	},
	{
		func(s situation) bool { return s.strength == strong && s.Time > 0 },
		[]step{byDense, byBriefBranching, byForest, byBriefBlocks, byBriefCompletion, byBranching},
	},
	{
		func(s situation) bool { return s.strength == strong },
		[]step{byBranching, byForest, byBriefBlocks, byDense, byBriefCompletion},
	},

	// No regularizer.
	{
		func(s situation) bool { return s.Unregularized && s.Variables <= treeVariables && s.CuttingPlanes },
		[]step{byCuts, byForest, byCompletion},
	},
	{
		func(s situation) bool {
			return s.Unregularized && s.Variables > treeVariables && s.Samples < samplesPerVariable*s.Variables
		},
		[]step{byForest, byFullModel, byCompletion, byBlocks},
	},
	{
		func(s situation) bool { return s.Unregularized && s.Variables > treeVariables },
		[]step{byForest, byFullModel, byBlocks, byCompletion},
	},

	// A weak regularizer, or a small problem without one.
	{ // Dual completion is much better here. Ahead of the dense bound, it runs whatever the work.
		func(s situation) bool {
			return s.strength == veryWeak && s.limitedByWork() && s.Variables <= cheapVariables
		},
		[]step{byForest, byBlocks, byCompletion, byDense, byBranchingIfNoBound},
	},
	{
		func(s situation) bool { return s.strength == veryWeak && s.limitedByWork() },
		[]step{byForest, byBlocks, byDense, byCompletion, byBranchingIfNoBound},
	},
	{ // The tree comes last, since it would use up all the time.
		func(s situation) bool { return s.Time > 0 && s.Variables > tinyVariables },
		[]step{byForest, byDense, byBlocks, byCompletion, byBranching},
	},
	{
		func(s situation) bool { return s.Unregularized },
		[]step{byForest, byBlocks, byBranching, byCompletion},
	},
	{
		func(situation) bool { return true },
		[]step{byBranching, byForest, byBlocks, byDense, byCompletion},
	},
}

func (s situation) hasCandidateBlocks() bool { return s.Candidates && s.Ridge && !s.CuttingPlanes }

func (s situation) limitedByWork() bool { return s.Nodes == 0 && s.Time == 0 }

func (s situation) hasManyEdgesUnderRidge() bool {
	return s.Ridge && s.Edges > bound.FewEdges && s.Time == 0
}

// row returns the place of the first schedule that fits.
func (s situation) row() int {
	return slices.IndexFunc(schedules, func(row schedule) bool { return row.fits(s) })
}

// steps returns the steps of that schedule whose arguments apply to the problem.
func (s situation) steps() []step {
	return slices.DeleteFunc(slices.Clone(schedules[s.row()].steps), func(step step) bool {
		return !step.Applies(s.Shape)
	})
}
