// Package bound says what an argument for a lower bound is. Each argument has a package below this one,
// and package schedule orders them. docs/bounds.md has their proofs.
package bound

import (
	"context"
	"math"

	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Bound is one argument for a lower bound on the objective of every allowed graph.
type Bound interface {
	// Applies reports whether the argument holds for such a problem, and is within its limits of size.
	Applies(Shape) bool
	// Memory estimates the most bytes that Prove holds at once, beside S and one W.
	Memory(Shape, Budget) float64
	// Prove does what it can within the budget. If ctx ends it returns what it has, and no error.
	Prove(context.Context, *problem.Problem, Incumbent, Budget) (Outcome, error)
}

const (
	// Up to FewEdges, branching often closes the gap.
	FewEdges = 40
	// With more, each edge has about the same part in the gap, and a tree settles no more than SettledEdges of them.
	// With k in the hundreds, trees closed one to four edges' worth.
	SettledEdges = 12
)

// Shape is what can be known of a problem before its data are read.
type Shape struct {
	Variables, Samples, Edges int
	// MatrixFree says that no p×p matrix may be formed.
	MatrixFree bool
	// Acyclic says that no allowed graph has a cycle.
	Acyclic bool
	// Unregularized and Ridge are both false under big-M.
	Unregularized, Ridge bool
}

// ShapeOf returns a problem's shape.
func ShapeOf(p *problem.Problem) Shape {
	return Shape{Variables: p.Constraints.P, Samples: p.Covariance.N, Edges: p.Constraints.MaxEdges,
		MatrixFree: p.IsMatrixFree(), Acyclic: p.Constraints.Acyclic(), Unregularized: p.None(), Ridge: p.Gamma > 0}
}

// Matrices returns the bytes of so many p×p matrices.
func (s Shape) Matrices(count float64) float64 {
	return count * 8 * float64(s.Variables) * float64(s.Variables)
}

// Incumbent is what the search and the earlier arguments have found.
type Incumbent struct {
	// Best is the best graph, exactly fitted.
	Best problem.Estimate
	// LowerBound is the best bound, or -Inf, and Kind its argument.
	LowerBound float64
	Kind       proof.Kind
	// Points are dual points from a solve with another budget k, for which they hold too.
	Points []*proof.Point
	// Rows lends the one dense W that the arguments take turns with.
	Rows func() *fit.RowSolver
}

// Budget says when an argument may stop.
type Budget struct {
	Goal
	// Nodes and Work are limits; 0 is none. docs/architecture.md defines the unit of work.
	Nodes, Work int
	// Timed says that the work stands for a time limit.
	Timed   bool
	Threads int
}

// IsOutOfReach reports whether a tree would leave the gap open, going by the rise of its bound over the last doubling
// of its nodes, and the doublings that the work still allows.
func (b Budget) IsOutOfReach(gap, rise float64, spent int) bool {
	// The first doublings say little, and late ones have raised the bound by up to twice as much.
	const leastWorkDivisor, optimism = 32, 2
	doublings := math.Log2(float64(b.Work) / float64(spent))
	return spent >= b.Work/leastWorkDivisor && rise > 0 && optimism*doublings*rise < gap
}

// RootSlack is the share of its gap that the root's relaxation may give away for speed.
func (b Budget) RootSlack(variables int) float64 {
	const (
		// With so little work or so many variables the tree gets no further than its root, and nothing builds on the
		// last digits.
		littleWork, manyVariables = 1e8, 500
		loose, tight              = 0.05, 0.003
	)
	if b.Work > 0 && b.Work < littleWork || variables > manyVariables {
		return loose
	}
	return tight
}

// RelaxationWork is the most work for one relaxation, or 0 for no limit.
func (b Budget) RelaxationWork(variables int) int {
	// However small the budget, the root gets the few dozen sweeps that a useful bound needs.
	const leastWork, leastPerEntry = 1e7, 200
	if b.Work == 0 {
		return 0
	}
	return max(b.Work, leastWork, leastPerEntry*variables*variables)
}

// Claim is a lower bound with its grounds.
type Claim struct {
	LowerBound float64
	Kind       proof.Kind
	Evidence   proof.Evidence
	// Unrounded says that LowerBound does not allow for rounding. A result then claims no more than the verifier finds.
	Unrounded bool
	// Nodes counts those of the claim's own tree, if the outcome does not.
	Nodes int
}

// Outcome is where an argument ended.
type Outcome struct {
	// Best is the incumbent's graph, or a better one that the argument came across.
	Best   problem.Estimate
	Claims []Claim
	// Stop is the limit that ended the argument, if it is one to tell the user of.
	Stop Stop

	// The rest is set only by branch and bound and by cutting planes.
	Nodes, Cuts int
	Points      []*proof.Point
}

// TreeClaim is the claim of a tree of dual points.
func TreeClaim(p *problem.Problem, kind proof.Kind, lowerBound float64, tree []proof.Node) Claim {
	if p.Constraints.Only != nil {
		kind = proof.GivenGraph
	}
	return Claim{LowerBound: lowerBound, Kind: kind, Evidence: proof.Evidence{Tree: tree}}
}
