package search

import (
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Seed adds the pairs that regression ranks highest, somewhat more than k of them.
func (s *Searcher) Seed(k int) error {
	if k <= s.Rows.Edges() {
		return nil
	}
	ranked := s.rankByRegression(regressionSteps(k, s.Rows.W.N), 0)
	return s.adopt(ranked[:min(len(ranked), k+k/surplusDivisor-s.Rows.Edges())])
}

// SeedWithin seeds the graph with no more surplus than one pass of the annealer can drop.
// A pass drops at most one edge of each variable, so a larger surplus would also cost true edges.
func (s *Searcher) SeedWithin(k int) error {
	if err := s.Seed(k); err != nil || s.Rows.Edges()-k <= s.Rows.W.N/2 {
		return err
	}
	err := s.trim(k)
	if problem.IsNoEstimate(err) {
		s.reset()
		return nil
	}
	return err
}

// trim shrinks to k edges, and then overshoots once for the few that regression has missed.
func (s *Searcher) trim(k int) error {
	extra := k / overshootDivisor
	if err := s.shrink(k); err != nil {
		return err
	}
	if err := s.grow(k+extra, extra/3); err != nil {
		return err
	}
	return s.shrink(k)
}

// Reseed forgets the graph and seeds it afresh.
func (s *Searcher) Reseed(k int) error {
	s.reset()
	return s.Seed(k)
}

// regressionSteps covers all but the largest degrees of a graph with k edges.
func regressionSteps(k, vertices int) int {
	twiceMeanDegree := 4 * k / vertices
	return min(k, twiceMeanDegree) + spareSteps
}

func (s *Searcher) adopt(edges []matrix.Entry) error {
	for _, e := range edges {
		s.Rows.Add(matrix.Entry{Pair: e.Pair})
	}
	_, err := s.Rows.Refit(s.ctx, roughTolerance, 2*roughSweeps)
	if problem.IsNoEstimate(err) {
		// The samples do not support this seed. Growing from the empty graph will show how many edges they do support.
		s.reset()
		return nil
	}
	return err
}

// Begin adds the allowed edges of a graph.
func (s *Searcher) Begin(graph []matrix.Pair) error {
	var edges []matrix.Entry
	for _, e := range graph {
		if !s.problem.Constraints.IsRequired(e) && s.problem.Constraints.IsAllowed(e) {
			edges = append(edges, matrix.Entry{Pair: e})
		}
	}
	return s.adopt(edges)
}

// SeedAbove adds the pairs that regression finds to gain more than about leastGain, up to `most` edges in all.
func (s *Searcher) SeedAbove(leastGain float64, most int) error {
	if most <= s.Rows.Edges() {
		return nil
	}
	ranked := s.rankByRegression(kernels.MostPredictors(s.problem.Covariance.Effective), stopShare*leastGain)
	count := 0
	for count < min(len(ranked), most-s.Rows.Edges()) && ranked[count].Value > addShare*leastGain {
		count++
	}
	return s.adopt(ranked[:count])
}
