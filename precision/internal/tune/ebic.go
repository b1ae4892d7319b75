package tune

import (
	"math"
	"slices"
	"time"

	"github.com/thetacut/thetacut/precision/internal/anneal"
	"github.com/thetacut/thetacut/precision/internal/engine"
	"github.com/thetacut/thetacut/precision/internal/problem"
	"github.com/thetacut/thetacut/precision/internal/search"
	"github.com/thetacut/thetacut/precision/internal/sketch"
)

// ebicSearch tunes by EBIC without a path over the sizes.
// EBIC has a fixed penalty for each edge, so the search keeps exactly the edges that gain more than that price.
type ebicSearch struct {
	*tuner
	engine  engine.Engine
	penalty problem.Penalty
	// best is the best point at the present value.
	best search.Point
}

// usesEBICSearch reports whether an ebicSearch is faster than a pathSearch. The matrix-free path has only the former.
func (t *tuner) usesEBICSearch() bool {
	searchesSizes := len(t.Edges) == 0 && !t.OneGraph
	return t.Whole.IsMatrixFree() || len(t.Folds) == 0 && searchesSizes && t.Whole.Dim() > mostPathVariables
}

// moveTo sets the engine to a value, making and seeding it if there is none.
func (r *ebicSearch) moveTo(value float64) error {
	penalty, err := r.Penalty(value)
	if err != nil {
		return err
	}
	r.value, r.penalty = value, penalty
	r.best = search.Point{}
	if r.engine != nil {
		r.engine.SetPenalty(penalty)
		return nil
	}
	p := problem.New(r.Whole, penalty, r.Pairs.Resolve(r.Whole.Dim(), math.MaxInt32))
	r.engine = engine.New(r.ctx, p, r.Threads)
	if len(r.Edges) > 0 {
		return r.engine.Seed(r.Edges[len(r.Edges)-1])
	}
	return r.engine.SeedAbove(r.edgePenalty(), r.most)
}

func (r *ebicSearch) try(value float64) (Candidate, error) {
	if err := r.moveTo(value); err != nil {
		return Candidate{}, err
	}
	if len(r.Edges) == 0 {
		_, err := r.descend(r.goalAt(firstPrice), roughSteps)
		return r.candidate(r.best), err
	}
	bestBudget := 0
	for at, k := range slices.Backward(r.Edges) {
		point, err := r.descend(anneal.Budget(k), search.FairSteps)
		if err != nil {
			return Candidate{}, err
		}
		if point.Score <= r.best.Score {
			bestBudget = k
		}
		if at > 0 && r.outOfTime() {
			break
		}
	}
	c := r.candidate(r.best)
	c.Edges = bestBudget
	return c, nil
}

// goalAt is the goal at a multiple of EBIC's price.
func (r *ebicSearch) goalAt(multiple float64) anneal.Goal {
	return anneal.Goal{Least: r.FewestEdges, Most: r.most, Price: multiple * r.edgePenalty(), Coarse: r.Coarse}
}

func (r *ebicSearch) descend(goal anneal.Goal, steps int) (search.Point, error) {
	if err := r.engine.Annealer().Descend(goal); err != nil {
		return search.Point{}, err
	}
	return r.record(steps)
}

// record scores the graph, which may be the best at this value.
func (r *ebicSearch) record(steps int) (search.Point, error) {
	found, err := r.engine.Estimate(steps)
	if err != nil {
		return search.Point{}, err
	}
	return r.score(found), nil
}

func (r *ebicSearch) score(found problem.Estimate) search.Point {
	edges := len(found.Theta.Edges)
	point := search.Point{Edges: edges, Score: r.EBIC(found.Objective-r.penalty.Of(found.Theta), edges),
		Estimates: []problem.Estimate{found}}
	r.visit(point)
	if r.best.Estimates == nil || point.Score <= r.best.Score {
		r.best = point
	}
	return point
}

// refine anneals at the price, and then raises it. The steps also show in the path how flat the score is.
func (r *ebicSearch) refine(best Candidate) (Candidate, error) {
	if searcher, dense := r.engine.(*search.Searcher); dense && !searcher.HasNearTies() {
		return r.newPathSearch(searcher).refine(best)
	}
	last := r.value
	if err := r.moveTo(best.Value); err != nil {
		return best, err
	}
	r.best = best.point
	if last != best.Value {
		if err := r.engine.SetGraph(best.Theta()); err != nil {
			return best, err
		}
	}
	r.Searched = true
	price := firstPrice
	searches := mostSearches
	if r.Whole.IsMatrixFree() && r.Pairs.Candidates != nil && r.Effort <= 1 {
		searches = 0 // among candidates a sketch's first descent is within its own noise of any later one
	}
	for round := 0; round < searches && !r.outOfTime(); round++ {
		before := r.best.Score
		annealed, pruned, err := r.anneal(price)
		if err != nil {
			return best, err
		}
		if r.best.Score >= before || float64(annealed.Edges-pruned.Edges) >= stuckShare*float64(annealed.Edges) {
			break
		}
		price *= priceLowering
	}
	// One more price shows the score's rise in the path. A sketch skips it, since each descent takes seconds there.
	if !r.Whole.IsMatrixFree() && !r.outOfTime() {
		if _, err := r.descend(r.goalAt(price*priceRatio*priceRatio), search.FairSteps); err != nil {
			return best, err
		}
	}
	if r.Whole.IsMatrixFree() && r.Whole.Effective > sketch.Length {
		if err := r.prune(); err != nil {
			return best, err
		}
	}
	// The rough graph that chose this value leaves the path, where it would look like a bump among the annealed ones.
	if r.best.Score < best.Score {
		r.Path = slices.DeleteFunc(r.Path, func(t Trial) bool { return t == best.Trial })
	}
	return r.candidate(r.best), nil
}

// anneal searches at a multiple of EBIC's price, and descends at the next higher one.
func (r *ebicSearch) anneal(multiple float64) (annealed, pruned search.Point, err error) {
	effort := anneal.Effort{Multiple: shareOfSearch * r.Effort}
	if !r.Deadline.IsZero() {
		effort.Deadline = r.Deadline.Add(-time.Until(r.Deadline) / spareTimeDivisor)
	}
	if err := r.engine.Annealer().Search(r.goalAt(multiple), effort); err != nil {
		return annealed, pruned, err
	}
	annealed, err = r.record(search.FairSteps)
	if err != nil || r.outOfTime() {
		return annealed, annealed, err
	}
	pruned, err = r.descend(r.goalAt(multiple*priceRatio), search.FairSteps)
	return annealed, pruned, err
}
