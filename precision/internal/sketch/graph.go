package sketch

import (
	"math"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/anneal"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Seed adds a forest of the most correlated pairs, up to k edges in all.
func (s *Sketch) Seed(k int) error { return s.SeedAbove(0, k) }

// SeedWithin is Seed, which adds no surplus edges.
func (s *Sketch) SeedWithin(k int) error { return s.Seed(k) }

// Search anneals the graph towards the goal.
func (s *Sketch) Search(goal anneal.Goal, effort anneal.Effort) error {
	return s.Annealer().Search(goal, effort)
}

// SeedAbove is Seed with only the pairs that gain more than leastGain by themselves.
func (s *Sketch) SeedAbove(leastGain float64, most int) error {
	var pairs []matrix.Entry
	for i := range s.deviations {
		for _, other := range s.correlated.of(i) {
			square := float64(other.score * other.score)
			if square > -math.Expm1(-leastGain) {
				pairs = append(pairs, matrix.Entry{Pair: matrix.NewPair(i, int(other.variable)), Value: square})
			}
		}
	}
	matrix.SortDescending(pairs)
	forest := matrix.NewForest(len(s.deviations))
	for _, e := range s.problem.Constraints.Required {
		forest.Join(e)
	}
	for _, e := range pairs {
		degree := max(len(s.graph.Neighbours[e.I]), len(s.graph.Neighbours[e.J]))
		if s.graph.Edges() < most && degree < mostSeedDegree && forest.Root(e.I) != forest.Root(e.J) &&
			s.problem.Constraints.IsAllowed(e.Pair) {
			forest.Join(e.Pair)
			s.graph.Add(matrix.Entry{Pair: e.Pair})
		}
	}
	return s.adopt()
}

// Begin adds the allowed edges of a graph.
func (s *Sketch) Begin(graph []matrix.Pair) error {
	allowed := s.problem.Constraints
	for _, e := range graph {
		if allowed.IsAllowed(e) && !allowed.IsRequired(e) {
			s.graph.Add(matrix.Entry{Pair: e})
		}
	}
	return s.adopt()
}

// SetGraph changes to Θ's graph.
func (s *Sketch) SetGraph(theta matrix.Sparse) error {
	fit.ChangeGraph(s.graph.Theta().Edges, theta.Edges, s.graph.Add, s.graph.Drop)
	return s.adopt()
}

// adopt sweeps until W has caught up with a new graph. It returns ctx's error.
func (s *Sketch) adopt() error {
	for range catchUpSweeps {
		if err := s.Sweep(s.ctx); err != nil {
			return err
		}
	}
	return nil
}

// Theta returns the mean of Θ over some sweeps, which takes out most of the noise. It need not be positive definite.
// If ctx ends, it is the mean of those that were made.
func (s *Sketch) Theta(sweeps int) matrix.Sparse {
	mean := s.graph.Theta()
	for count := 1; count <= sweeps && s.Sweep(s.ctx) == nil; count++ {
		// The first sweeps are the furthest from the limit, so each counts by its number.
		share := 2 / float64(count+1)
		for at, e := range mean.Edges {
			mean.Edges[at].Value += share * (s.entry(e.Pair) - e.Value)
		}
		for i, t := range s.graph.Diagonal {
			mean.Diagonal[i] += share * (t - mean.Diagonal[i])
		}
	}
	return mean
}

// entry is a weighted mean of the two rows' values for an edge.
// The row with fewer neighbours has less noise, and counts more.
func (s *Sketch) entry(e matrix.Pair) float64 {
	first, second := float64(len(s.graph.Neighbours[e.I])), float64(len(s.graph.Neighbours[e.J]))
	return (second*s.graph.Neighbour(e.I, e.J).Theta + first*s.graph.Neighbour(e.J, e.I).Theta) / (first + second)
}

// Estimate fits the current graph well enough to compare it with another.
func (s *Sketch) Estimate(steps int) (problem.Estimate, error) {
	theta := s.Theta(estimateSweeps)
	if err := s.ctx.Err(); err != nil {
		return problem.Estimate{}, err
	}
	s.factor.Analyse(theta)
	estimate, _ := fit.BySelectedInverse(s.ctx, s.problem, &s.factor, theta, 0,
		min(mostEstimateWork, float64(steps)*fit.SelectedWork(&s.factor, theta)))
	return estimate, s.ctx.Err()
}
