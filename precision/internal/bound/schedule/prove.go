package schedule

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/certificate"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/problem"
	"github.com/thetacut/thetacut/progress"
)

// Proof is the best graph and the best bound so far.
type Proof struct {
	bound.Incumbent
	// Certificate states the problem, and holds the evidence for the lower bound.
	Certificate *proof.Certificate
	Nodes, Cuts int
	Stop        bound.Stop
	// NearTies says that the search met many graphs that are nearly as good as the best.
	NearTies bool

	problem *problem.Problem
	limits  Limits
	rows    *fit.RowSolver
}

// NewProof starts from a fitted graph and no bound. It takes over the memory of rows, which may be nil.
func NewProof(p *problem.Problem, best problem.Estimate, rows *fit.RowSolver, limits Limits) *Proof {
	r := &Proof{Certificate: p.Statement(limits.Gap), problem: p, limits: limits, rows: rows}
	r.Incumbent = bound.Incumbent{Best: best, LowerBound: math.Inf(-1), Rows: r.lendRows}
	return r
}

func (r *Proof) lendRows() *fit.RowSolver {
	if r.rows == nil {
		r.rows = fit.NewRowSolver(r.problem, r.limits.Threads)
	}
	r.rows.SetProblem(r.problem)
	r.rows.Work = 0
	return r.rows
}

// Run tries the arguments that suit the problem until the gap closes.
// Once ctx has ended, it stops as soon as there is any bound.
func (r *Proof) Run(ctx context.Context) error {
	tracker := progress.Of(ctx)
	tracker.Begin("proving")
	goal := bound.NewGoal(r.problem, r.limits.Gap)
	for _, step := range r.situation().steps() {
		if r.hasBound() && (step.lastResort || step.ifClose && !r.isClose()) {
			r.skipStep()
			continue
		}
		budget := r.limits.budget(step)
		budget.Goal = goal
		if err := r.Try(ctx, step.Bound, budget); err != nil {
			return err
		}
		tracker.SetObjective(r.Best.Objective)
		tracker.SetLowerBound(r.LowerBound)
		if r.LowerBound >= budget.Cutoff(r.Best.Objective) || ctx.Err() != nil && r.hasBound() {
			break
		}
	}
	return nil
}

// skipStep blames the limits for an argument that is not tried, unless no further work could close the gap.
func (r *Proof) skipStep() {
	switch {
	case r.Stop == bound.PriceGap:
	case r.limits.Nodes > 0:
		r.Stop = bound.NodeLimit
	default:
		r.Stop = bound.WorkLimit
	}
}

func (r *Proof) hasBound() bool { return r.LowerBound > math.Inf(-1) }

// isClose reports whether the gap is within the gain of a few average edges, which is the most that a tree can close.
func (r *Proof) isClose() bool {
	averageGain := (r.problem.EmptyObjective() - r.Best.Objective) / float64(r.problem.Constraints.MaxEdges)
	return r.Best.Objective-r.LowerBound <= bound.SettledEdges*averageGain
}

// Try runs one argument, and keeps its graph and its bound if they are the best so far.
func (r *Proof) Try(ctx context.Context, argument bound.Bound, budget bound.Budget) error {
	outcome, err := argument.Prove(ctx, r.problem, r.Incumbent, budget)
	if err != nil {
		return err
	}
	r.Best = outcome.Best
	grewTree := outcome.Nodes > 0
	if grewTree {
		r.Nodes = max(r.Nodes, outcome.Nodes)
		r.Cuts = outcome.Cuts
		r.Points = outcome.Points
	}
	if grewTree || outcome.Stop != bound.NotStopped {
		r.Stop = outcome.Stop
	}
	slices.SortStableFunc(outcome.Claims, func(a, b bound.Claim) int { return cmp.Compare(b.LowerBound, a.LowerBound) })
	nodes := 0
	for _, claim := range outcome.Claims {
		if r.adopt(ctx, claim) {
			nodes = claim.Nodes
		}
	}
	r.Nodes = max(r.Nodes, nodes)
	return nil
}

// adopt takes a claim if it beats the present bound, and reports whether it did.
// A claim that ignores rounding is first recomputed by the verifier, and the lower of the two values counts.
func (r *Proof) adopt(ctx context.Context, claim bound.Claim) bool {
	if claim.Unrounded && claim.LowerBound > r.LowerBound {
		trial := *r.Certificate
		trial.Evidence = claim.Evidence
		proven, err := certificate.Proven(context.WithoutCancel(ctx), &trial)
		if err != nil {
			return false
		}
		claim.LowerBound = min(claim.LowerBound, proven)
	}
	if !(claim.LowerBound > r.LowerBound) {
		return false
	}
	r.LowerBound = claim.LowerBound
	r.Kind = claim.Kind
	r.Certificate.Evidence = claim.Evidence
	return true
}

func (r *Proof) situation() situation {
	p := r.problem
	return situation{
		Shape:         bound.ShapeOf(p),
		Limits:        r.limits,
		oneGraph:      p.Constraints.IsBudgetSpent(),
		nearTies:      r.NearTies,
		strength:      strengthOf(p),
		boundDiagonal: bindsDiagonal(p, r.Best.Theta),
	}
}

func strengthOf(p *problem.Problem) strength {
	variance := p.Covariance.MeanVariance()
	gamma := p.Gamma * variance * variance
	switch {
	case p.None() || p.Bounds.Data != nil:
		return weak
	case gamma < strongGamma && p.M*variance < strongM:
		return strong
	case gamma*float64(p.Constraints.P) >= veryWeakGammaP && p.Constraints.P > veryWeakVariables:
		return veryWeak
	}
	return weak
}

func bindsDiagonal(p *problem.Problem, theta matrix.Sparse) bool {
	for i, t := range theta.Diagonal {
		if t >= proof.Inside*p.Bound(i, i) {
			return true
		}
	}
	return false
}
