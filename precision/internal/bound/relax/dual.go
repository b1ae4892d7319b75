package relax

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/internal/roundoff"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/precision/internal/factor"
	"github.com/thetacut/thetacut/precision/internal/feasible"
)

// Region is a set of graphs: those with all the edges In, and otherwise only Free pairs.
type Region struct {
	In   []matrix.Pair
	Free matrix.PairSet
}

// Bound is what a dual point proves about a region. Its methods are valid only until the solver is next used.
type Bound struct {
	Point       *proof.Point // nil if it proves nothing
	Multipliers *constraints.Multipliers
	// Base is the bound of the paper's Theorem 3 before any edge is paid for: p + log det(S+R) − Σ c(Rᵢᵢ).
	Base      float64
	MaxWeight constraints.MaxWeight
	solver    *Solver
}

func (b *Bound) minus(weight float64) float64 {
	if math.IsInf(weight, -1) {
		return math.Inf(1)
	}
	if value := b.Base - weight; !math.IsNaN(value) {
		return value
	}
	return math.Inf(-1)
}

// Value bounds every graph of the region. It is +Inf if the region holds no allowed graph.
func (b *Bound) Value() float64 { return b.minus(b.MaxWeight.Weight) }

// With bounds the graphs that have a free pair.
func (b *Bound) With(e matrix.Pair) float64 { return b.minus(b.MaxWeight.With(b.Weigh(e))) }

// Without bounds the graphs that lack a free pair.
func (b *Bound) Without(e matrix.Pair) float64 { return b.minus(b.MaxWeight.Without(b.Weigh(e))) }

// Weigh returns 2c(Rᵢⱼ), by which an edge lowers the bound.
func (b *Bound) Weigh(e matrix.Pair) matrix.Entry {
	if b.Point == nil || b.Point.Zero {
		return matrix.Entry{Pair: e}
	}
	// A factorization may have overwritten the upper triangle of W.
	p := b.solver.problem
	return matrix.Entry{Pair: e, Value: 2 * p.Conjugate(e.I, e.J, b.solver.rows.W.At(e.J, e.I)-p.S.At(e.J, e.I))}
}

// Evaluate computes the bound of a point from scratch, as the verifier will. A nil point tests only the constraints.
// The cutoff is the bound that would end the region.
func (s *Solver) Evaluate(point *proof.Point, region Region, cutoff float64) *Bound {
	b := &Bound{Point: point, Base: math.Inf(-1), solver: s}
	var heaviest []matrix.Pair
	if point != nil {
		var ok bool
		heaviest, ok = s.load(b, region)
		if !ok {
			b.Point, b.Base = nil, math.Inf(-1)
		}
	}
	allowed := s.problem.Constraints
	in := lists.Map(region.In, b.Weigh)
	free := func(yield func(matrix.Entry) bool) {
		for _, e := range heaviest {
			yield(b.Weigh(e))
		}
	}
	if allowed.Structural() {
		free = region.Free.Weighed(b.Weigh)
		s.rows.Work += weighWork * region.Free.Len()
	}
	b.MaxWeight = allowed.MaxWeight(in, free, constraints.Multipliers{})
	if allowed.Structural() && b.Value() < cutoff && !math.IsInf(b.Value(), -1) {
		s.tighten(b, region, in, cutoff)
	}
	return b
}

// load computes W = S + R and b.Base. Without structural constraints,
// it also returns the free pairs of greatest weight.
func (s *Solver) load(b *Bound, region Region) (heaviest []matrix.Pair, ok bool) {
	p := s.problem
	w := &s.rows.W
	n := s.problem.S.N
	coupled := s.coupled[:0]
	theta := s.Unpack(b.Point)
	if b.Point.Zero {
		copy(w.Data, p.S.Data)
		for i := range n {
			coupled = append(coupled, i)
		}
	} else {
		if !factor.Inverse(theta, w, &s.scratch) {
			return nil, false
		}
		for _, v := range b.Point.Diagonal {
			coupled = append(coupled, v.I)
		}
		for _, e := range b.Point.Edges {
			if b.Point.Fitted && p.IsSlack(e.I, e.J, e.Value) {
				w.Set(e.I, e.J, p.S.At(e.I, e.J))
			}
		}
	}
	paid, magnitude := 0.0, 0.0
	for i := range n {
		if p.IsSlack(i, i, theta.Diagonal[i]) {
			w.Set(i, i, p.S.At(i, i))
		}
		paid += p.Conjugate(i, i, w.At(i, i)-p.S.At(i, i))
		magnitude += 1 + math.Abs(math.Log(w.At(i, i)))
	}
	if !p.Constraints.Structural() {
		query := kernels.ResidualQuery{W: *w, S: p.S, Weight: p.Bounds, Among: region.Free}
		s.entries = query.Largest(s.entries, p.Constraints.MaxEdges-len(region.In)+1, 0)
		heaviest = matrix.PairsOf(s.entries)
	}
	logDet, ok := factor.LogDetBelow(*w, coupled, &s.scratch)

	s.coupled = coupled
	s.rows.Work += evaluateWork(n, len(coupled))
	b.Base = float64(n) + logDet - paid - roundoff.OfSum(magnitude+paid, n)
	return heaviest, ok
}

// tighten raises the bound with Lagrange multipliers on the constraints, unless the heaviest graph already obeys them.
func (s *Solver) tighten(b *Bound, region Region, in []matrix.Entry, cutoff float64) {
	allowed := s.problem.Constraints
	tally, ok := allowed.TallyOf(append(matrix.PairsOf(b.MaxWeight.Chosen), region.In...))
	if ok && tally.Complete() || s.problem.None() {
		return
	}
	multipliers, work := feasible.Multipliers(s.ctx, allowed, region.In, s.shortlist(b, region), cutoff-b.Value())
	s.rows.Work += work
	tightened := allowed.MaxWeight(in, region.Free.Weighed(b.Weigh), multipliers)
	if multipliers.Valid(allowed.P) && tightened.Weight < b.MaxWeight.Weight {
		b.MaxWeight, b.Multipliers = tightened, &multipliers
	}
}

// shortlist keeps the linear program small: the heaviest pairs overall, and a few more at each vertex.
func (s *Solver) shortlist(b *Bound, region Region) []matrix.Entry {
	allowed := s.problem.Constraints
	all := slices.Collect(region.Free.Weighed(b.Weigh))
	all = matrix.Largest(all, sortedPerEntry*(allowed.P+allowed.MaxEdges))
	matrix.SortDescending(all)
	listed := all[:0]
	seen := make([]int, allowed.P)
	isShort := func(i int) bool { return seen[i] < spareAtVertex+2*allowed.LeastDegree[i] }
	for at, e := range all {
		if at < listedPerEdge*allowed.MaxEdges+spareListed || isShort(e.I) || isShort(e.J) {
			listed = append(listed, e)
			seen[e.I]++
			seen[e.J]++
		}
	}
	return listed
}
