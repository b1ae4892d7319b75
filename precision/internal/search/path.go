package search

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/precision/internal/anneal"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// SetPenalty changes the regularizer and keeps the graph.
func (s *Searcher) SetPenalty(penalty problem.Penalty) {
	changed := *s.problem
	changed.Penalty = penalty
	s.problem = &changed
	s.Rows.SetProblem(s.problem)
	if s.annealer != nil {
		s.annealer.SetProblem(s.problem)
	}
}

// SetCoarse trades the accuracy of scores for speed, which suits a Path that takes only large steps.
func (s *Searcher) SetCoarse(coarse bool) { s.coarse = coarse }

// Point is one size of graph on a Path.
type Point struct {
	Edges     int
	Score     float64
	Estimates []problem.Estimate // one for each searcher
}

// Path looks for the number of edges with the lowest score. Its searchers, one for each fold, move in step.
type Path struct {
	Searchers []*Searcher
	// Threads is how many of them move at once.
	Threads int
	Score   func(estimates []problem.Estimate) float64
	// Visit, if set, sees every point.
	Visit func(Point)
	// OutOfTime ends a walk at its best point so far.
	OutOfTime   func() bool
	Least, Most int
	// MinGainPerEdge is what each added edge must take off the score for the path to keep growing.
	MinGainPerEdge float64
	Best           Point
}

// Walk scans the sizes above and below the best one,
// first in steps of WidestStep and then in ever smaller ones, down to the share `finest` or a single edge.
// Each scan goes up and then down, since pruning gives better graphs than growing.
func (p *Path) Walk(finest float64) error {
	if p.Best.Estimates == nil {
		p.Best.Score = math.Inf(1)
		if _, err := p.Stay(); err != nil {
			return err
		}
	}
	for share := WidestStep; ; share /= stepNarrowing {
		step := max(1, int(share*float64(p.Best.Edges)))
		if err := p.scanAround(step); err != nil {
			return err
		}
		if step == 1 || share <= finest || p.OutOfTime() {
			return nil
		}
	}
}

func (p *Path) scanAround(step int) error {
	mostMisses := usualMisses
	if first := p.Searchers[0]; first.coarse {
		mostMisses = coarseMisses
		step = max(step, first.Rows.W.N/variablesPerCoarseEdge)
	} else if step == 1 {
		mostMisses = singleEdgeMisses
	}
	p.Return()
	at := p.Best
	for misses, stride := 0, step; misses < mostMisses && at.Edges < p.Most && !p.OutOfTime(); {
		next, err := p.visit(at.Edges + stride)
		if problem.IsNoEstimate(err) {
			// The samples support no more edges.
			p.Most, at = at.Edges, p.Best
			for fold, s := range p.Searchers {
				s.Rows.Restart(at.Estimates[fold].Theta)
			}
			break
		}
		if err != nil {
			return err
		}
		if next.Edges <= at.Edges {
			break
		}
		paid := at.Score-next.Score >= p.MinGainPerEdge*float64(next.Edges-at.Edges)
		at = next
		misses++
		if paid && at.Score <= p.Best.Score {
			misses = 0
			stride += (stride + 1) / 2
		}
	}
	for at.Edges > max(p.Least, p.Best.Edges-max(1, mostMisses-1)*step) && !p.OutOfTime() {
		next, err := p.visit(at.Edges - step)
		if err != nil || next.Edges >= at.Edges {
			return err
		}
		at = next
	}
	return nil
}

// Return moves the searchers to the best point.
func (p *Path) Return() {
	for fold, s := range p.Searchers {
		s.Rows.SetGraph(p.Best.Estimates[fold].Theta)
	}
}

// Stay scores the searchers at the first one's size.
func (p *Path) Stay() (Point, error) { return p.visit(p.Searchers[0].Rows.Edges()) }

func (p *Path) visit(k int) (Point, error) {
	return p.record(func(s *Searcher) (problem.Estimate, error) { return s.resize(max(p.Least, min(p.Most, k))) })
}

// At searches at exactly k edges and scores the result.
func (p *Path) At(k int) (Point, error) {
	return p.record(func(s *Searcher) (problem.Estimate, error) {
		if err := s.Search(anneal.Budget(k), anneal.Effort{}); err != nil {
			return problem.Estimate{}, err
		}
		return s.Estimate(FairSteps)
	})
}

func (p *Path) record(move func(*Searcher) (problem.Estimate, error)) (Point, error) {
	point := Point{Estimates: make([]problem.Estimate, len(p.Searchers))}
	err := parallel.Try(p.Threads, len(p.Searchers), func(fold int) (err error) {
		point.Estimates[fold], err = move(p.Searchers[fold])
		return err
	})
	if err != nil {
		return Point{}, err
	}
	for _, found := range point.Estimates {
		point.Edges = max(point.Edges, len(found.Theta.Edges))
	}
	point.Score = p.Score(point.Estimates)
	if p.Best.Estimates == nil || point.Score < p.Best.Score {
		p.Best = point
	}
	if p.Visit != nil {
		p.Visit(point)
	}
	return point, nil
}

// Difference counts the edges of a that b lacks and those of b that a lacks. Both are sorted.
func Difference(a, b matrix.Sparse) int {
	return 2*len(matrix.SortPairs(slices.Concat(a.Graph(), b.Graph()))) - len(a.Edges) - len(b.Edges)
}
