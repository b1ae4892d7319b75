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

// Shape is what can be known of a problem before its data are read.
type Shape struct {
	Variables, Samples, Edges int
	// MatrixFree says that no p×p matrix may be formed.
	MatrixFree bool
	// Candidates says that only a list of pairs may be edges.
	Candidates bool
	// Acyclic says that no allowed graph has a cycle.
	Acyclic bool
	// Unregularized and Ridge are both false under big-M.
	Unregularized, Ridge bool
}

// ShapeOf returns a problem's shape.
func ShapeOf(p *problem.Problem) Shape {
	return Shape{Variables: p.Constraints.P, Samples: p.Covariance.N, Edges: p.Constraints.MaxEdges,
		MatrixFree: p.IsMatrixFree(), Candidates: p.Constraints.Candidates != nil, Acyclic: p.Constraints.Acyclic(),
		Unregularized: p.None(), Ridge: p.Gamma > 0}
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
	// Points are dual points from a solve with another budget. They give valid cuts for this budget too.
	Points []*proof.Point
	// Rows returns the row solver. The arguments use it in turn, so that there is only one dense W.
	Rows func() *fit.RowSolver
}

// Budget says when an argument may stop.
type Budget struct {
	Goal
	// Nodes and Work are limits; 0 is none. docs/architecture.md defines the unit of work.
	Nodes, Work int
	// Timed says that Work was derived from a time limit.
	Timed   bool
	Threads int
}

// IsOutOfReach reports whether a tree is unlikely to close the gap.
// It extrapolates the bound's rise over the last doubling of the nodes to the doublings that the remaining work allows.
func (b Budget) IsOutOfReach(gap, rise float64, spent int) bool {
	doublings := math.Log2(float64(b.Work) / float64(spent))
	return spent >= b.Work/trendWorkDivisor && rise > 0 && trendOptimism*doublings*rise < gap
}

// RootSlack is the share of the gap by which the root's relaxation may stop short of its optimum.
func (b Budget) RootSlack(variables int) float64 {
	if b.Work > 0 && b.Work < littleWork || variables > manyVariables {
		return looseSlack
	}
	return tightSlack
}

// RelaxationWork is the most work for one relaxation, or 0 for no limit.
func (b Budget) RelaxationWork(variables int) int {
	if b.Work == 0 {
		return 0
	}
	return max(b.Work, leastRootWork, leastRootWorkPerEntry*variables*variables)
}

// Claim is a lower bound with the evidence for it.
type Claim struct {
	LowerBound float64
	Kind       proof.Kind
	Evidence   proof.Evidence
	// Unrounded says that LowerBound does not allow for rounding.
	// The verifier then recomputes it, and the lower of the two is used.
	Unrounded bool
	// Nodes is the size of the claim's own tree, for an argument that does not set Outcome.Nodes.
	Nodes int
}

// Outcome is what an argument achieved.
type Outcome struct {
	// Best is the incumbent's graph, or a better one that the argument came across.
	Best   problem.Estimate
	Claims []Claim
	// Stop is the limit that ended the argument, if the user should be told of it.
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
