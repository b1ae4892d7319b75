// Package search finds good graphs quickly. It proves nothing, and has no counterpart in the paper;
// docs/method.md describes it.
package search

import (
	"context"
	"math"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/anneal"
	"github.com/thetacut/thetacut/precision/internal/factor"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Searcher moves through graphs by adding and dropping batches of edges, refitting loosely in between.
type Searcher struct {
	ctx      context.Context
	problem  *problem.Problem
	Rows     *fit.RowSolver
	scorer   *scorer
	cholesky factor.Cholesky
	busy     []bool
	threads  int
	annealer *anneal.Annealer
	// coarse says that rough fits are used for comparing graphs too.
	coarse bool
}

// New starts from the required edges.
func New(ctx context.Context, p *problem.Problem, threads int) *Searcher {
	rows := fit.NewRowSolver(p, threads)
	for _, e := range p.Constraints.Required {
		rows.Add(matrix.Entry{Pair: e})
	}
	width := narrowShortlist
	if p.Constraints.Structural() || p.S.N <= fewVariables {
		width = wideShortlist
	}
	return &Searcher{ctx: ctx, problem: p, Rows: rows, scorer: newScorer(rows, width), busy: make([]bool, p.S.N),
		threads: threads}
}

func (s *Searcher) refitRoughly() error {
	tolerance := roughTolerance
	if s.coarse {
		tolerance *= coarseFactor
	}
	_, err := s.Rows.Refit(s.ctx, tolerance, roughSweeps)
	return err
}

// estimate refits well enough to compare graphs. The error of its objective is of second order in the tolerance.
func (s *Searcher) estimate(tolerance float64) (problem.Estimate, error) {
	sweeps := fairSweeps
	if s.coarse {
		sweeps = 2 * roughSweeps
	}
	for attempt := 0; ; attempt++ {
		if _, err := s.Rows.Refit(s.ctx, tolerance, sweeps); err != nil {
			return problem.Estimate{}, err
		}
		s.Rows.Work += objectiveWork(s.Rows.W.N, s.Rows.Edges())
		e := s.cholesky.Estimate(s.problem, s.Rows.Theta())
		if !math.IsInf(e.Objective, 1) {
			return e, nil
		}
		tolerance /= retryTightening
		if attempt == mostRetries {
			return s.cholesky.Estimate(s.problem, fit.Definite(e.Theta)), nil
		}
	}
}

// disjoint takes up to count of the best entries that share no vertex,
// since edges at one vertex change each other's gain. It considers only the best 1.5·count entries.
func (s *Searcher) disjoint(entries []matrix.Entry, count int) []matrix.Entry {
	entries = matrix.Largest(entries, count+count/2)
	matrix.SortDescending(entries)
	taken := entries[:0]
	clear(s.busy)
	for _, e := range entries {
		if len(taken) < count && !s.busy[e.I] && !s.busy[e.J] {
			s.busy[e.I], s.busy[e.J] = true, true
			taken = append(taken, e)
		}
	}
	return taken
}

// add adds one batch of at most count edges, and returns how many.
func (s *Searcher) add(count int) (int, error) {
	if err := s.refitRoughly(); err != nil {
		return 0, err
	}
	batch := s.disjoint(s.scorer.candidates(), min(count, s.Rows.W.N/2+1))
	for _, e := range batch {
		s.Rows.Add(matrix.Entry{Pair: e.Pair})
	}
	return len(batch), nil
}

// drop drops one batch of at most count edges, and returns how many.
func (s *Searcher) drop(count int) (int, error) {
	if err := s.refitRoughly(); err != nil {
		return 0, err
	}
	costs := s.scorer.costs()
	for at := range costs {
		costs[at].Value *= -1
	}
	// Only the cheapest `count` are considered, since the next ones may be true edges.
	batch := s.disjoint(matrix.Largest(costs, count), count)
	for _, e := range batch {
		s.Rows.Drop(e.Pair)
	}
	return len(batch), nil
}

// grow adds edges until there are about k, or none gains anything.
func (s *Searcher) grow(k, slack int) error {
	for s.Rows.Edges() < k-slack {
		if added, err := s.add(k - s.Rows.Edges()); err != nil || added == 0 {
			return err
		}
	}
	return nil
}

// shrink drops edges until there are k, or only required ones.
func (s *Searcher) shrink(k int) error {
	for s.Rows.Edges() > k {
		if dropped, err := s.drop(s.Rows.Edges() - k); err != nil || dropped == 0 {
			return err
		}
	}
	return nil
}

// resize moves to k edges, or as near as it can.
func (s *Searcher) resize(k int) (problem.Estimate, error) {
	if err := s.shrink(k); err != nil {
		return problem.Estimate{}, err
	}
	if err := s.grow(k, 0); err != nil {
		return problem.Estimate{}, err
	}
	return s.Estimate(FairSteps)
}

// Estimate fits the current graph well enough to compare it with another.
// On a large real table that takes at most so many steps from the sparse factor.
func (s *Searcher) Estimate(steps int) (problem.Estimate, error) {
	switch {
	case s.coarse:
		return s.estimate(roughTolerance)
	case s.HasNearTies() && s.problem.Gamma > 0 && s.Rows.W.N > manyVariables:
		return s.estimateByFactor(steps)
	}
	return s.estimate(fairTolerance)
}

// estimateByFactor leaves W rough, and fits Θ from its sparse factor.
func (s *Searcher) estimateByFactor(steps int) (problem.Estimate, error) {
	if _, err := s.Rows.Refit(s.ctx, roughTolerance, sweepsBeforeFactor); err != nil {
		return problem.Estimate{}, err
	}
	theta, factor := s.Rows.Theta(), &s.cholesky.Factor
	factor.Analyse(theta)
	found, _ := fit.BySelectedInverse(s.ctx, s.problem, factor, theta, gapPerVariable*float64(s.Rows.W.N),
		float64(steps)*fit.SelectedWork(factor, theta))
	return found, s.ctx.Err()
}

// SetGraph changes to Θ's graph.
func (s *Searcher) SetGraph(theta matrix.Sparse) error {
	s.Rows.SetGraph(theta)
	return s.refitRoughly()
}

// Search anneals the graph towards the goal.
func (s *Searcher) Search(goal anneal.Goal, effort anneal.Effort) error {
	err := s.Annealer().Search(goal, effort)
	if problem.IsNoEstimate(err) && s.Rows.Edges() > goal.Most {
		// The samples may support the goal's edges, though not the surplus edges of the start.
		s.reset()
		return s.Annealer().Search(goal, anneal.Effort{})
	}
	return err
}

// reset forgets all edges but the required ones.
func (s *Searcher) reset() { s.Rows.Restart(s.problem.Unfitted(s.problem.Constraints.Required)) }

// Finish fits a graph near the current one to the given duality gap.
func (s *Searcher) Finish(found problem.Estimate, gap float64) (problem.Estimate, error) {
	s.Rows.SetGraph(found.Theta)
	theta, err := s.Rows.Finish(s.ctx, gap)
	if err != nil {
		return found, err
	}
	return s.cholesky.Estimate(s.problem, theta), nil
}
