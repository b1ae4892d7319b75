package tune

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/problem"
	"github.com/thetacut/thetacut/precision/internal/search"
)

// pathSearch tunes by scoring graphs of many sizes, one for each fold.
type pathSearch struct {
	*tuner
	path search.Path
}

// newPathSearch returns a search that continues from the given searchers. Without any, it makes its own.
func (t *tuner) newPathSearch(searchers ...*search.Searcher) *pathSearch {
	w := &pathSearch{tuner: t, path: search.Path{
		Searchers: searchers,
		Threads:   t.Threads,
		Score:     func(estimates []problem.Estimate) float64 { return t.Score(lists.Map(estimates, thetaOf)...) },
		Visit:     t.visit,
		OutOfTime: t.outOfTime,
		Least:     t.FewestEdges,
		Most:      t.most,
	}}
	if len(t.Folds) > 0 {
		w.path.MinGainPerEdge = t.edgePenalty() / heldOutPenaltyDivisor
	}
	return w
}

func thetaOf(e problem.Estimate) matrix.Sparse { return e.Theta }

// moveTo sets the searchers to a value, making and seeding them if there are none.
func (w *pathSearch) moveTo(value float64) error {
	penalty, err := w.Penalty(value)
	if err != nil {
		return err
	}
	w.value = value
	w.path.Best = search.Point{}
	if w.path.Searchers != nil {
		for _, s := range w.path.Searchers {
			s.SetPenalty(penalty)
		}
		return nil
	}
	for _, training := range w.Training() {
		p := problem.New(training, penalty, w.Pairs.Resolve(training.Dim(), math.MaxInt32))
		s := search.New(w.ctx, p, max(1, w.Threads/len(w.Training())))
		s.SetCoarse(w.Coarse)
		w.path.Searchers = append(w.path.Searchers, s)
		if err := w.seed(s); err != nil {
			return err
		}
	}
	return nil
}

func (w *pathSearch) seed(s *search.Searcher) error {
	if len(w.Edges) > 0 {
		return s.Seed(min(slices.Max(w.Edges), w.pairs()))
	}
	return s.SeedAbove(w.edgePenalty(), w.path.Most)
}

func (w *pathSearch) try(value float64) (Candidate, error) {
	if err := w.moveTo(value); err != nil {
		return Candidate{}, err
	}
	if len(w.Edges) > 0 {
		return w.tryBudgets()
	}
	if w.OneGraph {
		point, err := w.path.Stay()
		return w.candidate(point), err
	}
	err := w.path.Walk(search.WidestStep)
	return w.candidate(w.path.Best), err
}

// tryBudgets goes through the grid from the largest budget down, as the paper does.
func (w *pathSearch) tryBudgets() (Candidate, error) {
	bestBudget := 0
	for at, k := range slices.Backward(w.Edges) {
		point, err := w.path.At(min(k, w.pairs()))
		if problem.IsNoEstimate(err) && at > 0 {
			// This budget is too large for the samples, but a smaller one may do.
			w.Edges = w.Edges[:at]
			w.path.Searchers = nil
			return w.try(w.value)
		}
		if err != nil {
			return Candidate{}, err
		}
		if point.Score <= w.path.Best.Score {
			bestBudget = k
		}
		if at > 0 && w.outOfTime() {
			break
		}
	}
	c := w.candidate(w.path.Best)
	c.Edges = bestBudget
	return c, nil
}

// refine searches the best value's number of edges down to the single edge.
func (w *pathSearch) refine(best Candidate) (Candidate, error) {
	if err := w.moveTo(best.Value); err != nil {
		return best, err
	}
	w.path.Best = best.point
	if len(w.Candidates) > 1 {
		// The graph was inherited from other values, so a fresh start may beat it.
		for _, s := range w.path.Searchers {
			if err := s.Reseed(best.Edges); err != nil {
				return best, err
			}
		}
	}
	for walk := 0; walk < walks && !w.outOfTime(); walk++ {
		if _, err := w.path.At(w.path.Best.Edges); err != nil {
			return best, err
		}
		if err := w.path.Walk(0); err != nil {
			return best, err
		}
		w.path.Return()
	}
	return w.candidate(w.path.Best), nil
}
