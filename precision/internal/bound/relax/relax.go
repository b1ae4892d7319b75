// Package relax bounds the optimum from below by the continuous relaxation of the choice of edges:
// the paper's min h̃(Z) (section 3.3) with each Zᵢⱼ between 0 and 1.
//
// A threshold on the free pairs turns the budget into an entrywise penalty, which the row-wise method solves on an
// active set. The threshold moves until the fractional edges add up to the budget.
// No bound rests on that having converged: each is computed from the resulting Θ by Evaluate.
package relax

import (
	"context"
	"math"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/precision/internal/factor"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Solver bounds regions of one problem. Its results do not depend on earlier calls.
type Solver struct {
	ctx      context.Context
	problem  *problem.Problem
	rows     *fit.RowSolver
	cholesky factor.Cholesky
	scratch  matrix.Dense
	coupled  []int
	entries  []matrix.Entry

	region     Region
	inactive   matrix.PairSet // the free pairs outside the active set
	threshold  float64        // times M where each entry has its own
	damping    float64
	lastUp     bool
	candidates []Candidate
	// MaxWork, if positive, is the work after which Relax returns its best bound so far.
	MaxWork, deadline int
}

// Candidate is a free pair that the relaxation uses or nearly uses.
type Candidate struct {
	matrix.Pair
	// Residual is |Rᵢⱼ| as it would be without the pair's entry, and Z is its fractional edge.
	Residual, Z       float64
	theta, compliance float64
	active            bool
}

// NewSolver takes over rows, whose memory it uses.
func NewSolver(ctx context.Context, rows *fit.RowSolver) *Solver {
	return &Solver{ctx: ctx, problem: rows.Problem, rows: rows, inactive: matrix.NewPairSet(rows.W.N)}
}

// Work returns the work done so far.
func (s *Solver) Work() int { return s.rows.Work }

// Unpack returns a point's Θ.
func (s *Solver) Unpack(point *proof.Point) matrix.Sparse {
	return point.Unpack(s.problem.Unfitted(nil).Diagonal)
}

// Start is where a relaxation begins. The zero value starts without edges.
type Start struct {
	Point     *proof.Point
	Threshold float64
}

// Relaxed is a solved relaxation.
type Relaxed struct {
	*Bound
	Threshold  float64
	Candidates []Candidate // valid until the solver is next used
}

// Relax bounds a region of a regularized problem. It stops once the bound reaches the cutoff,
// or once the relaxation's duality gap is below `slack` times the bound's distance from the cutoff.
func (s *Solver) Relax(region Region, start Start, cutoff, slack float64) Relaxed {
	s.region = region
	s.threshold = start.Threshold
	s.damping = 1
	s.lastUp = false
	s.deadline = math.MaxInt
	if s.MaxWork > 0 {
		s.deadline = s.rows.Work + s.MaxWork
	}
	from := &proof.Point{}
	if start.Point != nil && !start.Point.Zero {
		from = start.Point
	}
	var best, last *Bound
	tolerance := min(loosestTolerance, slack/slackDivisor, errorOfAllRows/float64(s.rows.W.N))
	for stage := range mostStages {
		s.restart(s.Unpack(from))
		err := s.iterate(tolerance, firstRounds+moreRounds*stage)
		tolerance /= stageTightening
		if err != nil && (best != nil || s.rows.W.N > mostAfterInterruption) {
			break
		}
		theta := s.theta()
		primal := s.lagrangian(theta)
		from = proof.NewPoint(theta)
		last = s.Evaluate(from, region, cutoff)
		if best != nil && stage > fewestStages &&
			last.Value() < best.Value()+slack*(cutoff-best.Value())/stallDivisor && best.Point != nil {
			break
		}
		if best == nil || last.Value() > best.Value() {
			best = last
		}
		value := best.Value()
		nearEnough := best.Point != nil && math.Abs(primal-value) <= slack*(cutoff-value)
		// Multipliers can lift the bound past the relaxation, which knows only the budget.
		pastPrimal := best.Multipliers != nil && value > primal
		if value >= cutoff || nearEnough || pastPrimal || err != nil || s.rows.Work > s.deadline {
			break
		}
	}
	switch {
	case best == nil || best.Point == nil:
		best = s.Evaluate(&proof.Point{}, region, cutoff)
	case best != last || s.ctx.Err() != nil:
		best = s.Evaluate(best.Point, region, cutoff)
	}
	return Relaxed{best, s.threshold, s.candidates}
}

func (s *Solver) budget() int { return s.problem.Constraints.MaxEdges - len(s.region.In) }

// restart makes the active set that of Θ, within the region.
func (s *Solver) restart(theta matrix.Sparse) {
	r := s.rows
	r.Restart(theta)
	copy(s.inactive.Bits, s.region.Free.Bits)
	s.inactive.Add(s.region.In...)
	for _, e := range theta.Edges {
		if !s.inactive.Has(e.Pair) {
			r.Drop(e.Pair)
		}
	}
	for _, e := range s.region.In {
		if r.Neighbour(e.I, e.J) == nil {
			r.Add(matrix.Entry{Pair: e})
		}
	}
	s.inactive.Remove(s.region.In...)
	s.inactive.Remove(theta.Graph()...)
	if s.threshold == 0 {
		s.threshold = s.firstThreshold()
	}
	r.SetThresholds(s.thresholdOf)
	r.Work += len(theta.Edges) * restartWork
}

// firstThreshold is the size of the first pair that the budget would leave out.
func (s *Solver) firstThreshold() float64 {
	query := kernels.ResidualQuery{W: s.rows.W, S: s.problem.S, Weight: s.problem.Bounds, Among: s.region.Free}
	s.entries = query.Largest(s.entries, s.budget()+1, 0)
	threshold := math.Inf(1)
	for _, e := range s.entries {
		threshold = min(threshold, e.Value)
	}
	if len(s.entries) == 0 {
		const nextToNothing = 1e-9 // a threshold must be positive to move
		return nextToNothing
	}
	return threshold
}

func (s *Solver) weight(e matrix.Pair) float64 {
	if s.problem.Bounds.Data == nil {
		return 1
	}
	return s.problem.Bounds.At(e.I, e.J)
}

func (s *Solver) thresholdOf(e matrix.Pair) float64 {
	if !s.region.Free.Has(e) {
		return 0
	}
	return s.threshold / s.weight(e)
}

// theta returns the current Θ without the active pairs that are zero.
func (s *Solver) theta() matrix.Sparse {
	theta := s.rows.Theta()
	kept := theta.Edges[:0]
	linked := make([]bool, len(theta.Diagonal))
	for _, e := range theta.Edges {
		if e.Value != 0 {
			kept = append(kept, e)
			linked[e.I] = true
			linked[e.J] = true
		}
	}
	for i := range linked {
		if !linked[i] {
			theta.Diagonal[i] = s.problem.Isolated(i)
		}
	}
	theta.Edges = kept
	return fit.Definite(theta)
}

// lagrangian estimates the relaxation's optimum from the primal side.
func (s *Solver) lagrangian(theta matrix.Sparse) float64 {
	p := s.problem
	value := s.cholesky.Estimate(p, theta).Objective
	lambda := 2 * s.threshold
	switch {
	case p.Gamma > 0:
		lambda = p.Gamma * s.threshold * s.threshold
	case p.M > 0:
		lambda *= p.M
	}
	for _, e := range theta.Edges {
		size := math.Abs(e.Value)
		threshold := s.thresholdOf(e.Pair)
		switch {
		case threshold == 0:
		case p.Gamma == 0:
			value += 2 * threshold * size
		case size < p.Gamma*threshold:
			value += 2*threshold*size - size*size/p.Gamma
		default:
			value += lambda
		}
	}
	return value - lambda*float64(s.budget())
}
