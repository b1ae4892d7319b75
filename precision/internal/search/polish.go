package search

import (
	"math/rand/v2"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// polisher tries one small change at a time and judges it by a real refit. It obeys every structural constraint.
type polisher struct {
	*Searcher
	best, current problem.Estimate
	deadline      int // in units of work
}

// Polish improves an allowed graph by single swaps and then, if perturb is set, by forcing cliques in,
// until nothing helps or it has spent the given work.
func (s *Searcher) Polish(start problem.Estimate, work int, perturb bool) (problem.Estimate, error) {
	p := &polisher{Searcher: s, deadline: s.Rows.Work + work}
	s.Rows.SetGraph(start.Theta)
	var err error
	p.current, err = s.estimate(polishTolerance)
	if err != nil {
		return start, err
	}
	p.best = p.current
	err = p.descend()
	rng := rand.New(rand.NewPCG(1, 2))
	for idle := 0; perturb && err == nil && p.active() && idle < idleTurns*s.Rows.W.N; idle++ {
		before := p.best.Objective
		err = p.forceClique(rng)
		if p.best.Objective < before {
			idle = 0
		}
	}
	return p.best, err
}

func (p *polisher) active() bool { return p.Rows.Work < p.deadline }

// descend swaps edges until no swap improves the current graph.
func (p *polisher) descend() error {
	for improved := true; improved && p.active(); {
		before := p.current.Objective
		if err := p.refitRoughly(); err != nil {
			return err
		}
		entering := slices.Clone(p.scorer.candidates())
		matrix.SortDescending(entering)
		if !p.problem.Constraints.Structural() {
			entering = entering[:min(len(entering), fewestTried+p.Rows.Edges()/2)]
		}
		leaving := p.byDropCost(nil)
		for at := 0; at < max(len(entering), len(leaving)) && p.active(); at++ {
			if at < len(entering) && !p.has(entering[at].Pair) {
				if err := p.attempt([]matrix.Pair{entering[at].Pair}, nil, false); err != nil {
					return err
				}
			}
			if at < len(leaving) && p.has(leaving[at]) {
				if err := p.attempt(nil, leaving[at:at+1], false); err != nil {
					return err
				}
			}
		}
		improved = p.current.Objective < before
	}
	return nil
}

// forceClique forces a small clique into the best graph and descends from there.
// Edges that close short cycles can be worth much together and little alone.
func (p *polisher) forceClique(rng *rand.Rand) error {
	p.current = p.best
	p.Rows.SetGraph(p.best.Theta)
	n := p.Rows.W.N
	clique := []int{rng.IntN(n)}
	triangleOrSquare := 3 + rng.IntN(2)
	for size := min(n, triangleOrSquare); len(clique) < size; {
		from := clique[rng.IntN(len(clique))]
		next := -1
		strongest := -1.0
		for j, s := range p.problem.S.Row(from) {
			strength := s * s / p.problem.S.At(j, j) * rng.Float64()
			if strength > strongest && !slices.Contains(clique, j) {
				next, strongest = j, strength
			}
		}
		clique = append(clique, next)
	}
	var entering []matrix.Pair
	for a, i := range clique {
		for _, j := range clique[:a] {
			if e := matrix.NewPair(i, j); !p.has(e) && p.problem.Constraints.IsAllowed(e) {
				entering = append(entering, e)
			}
		}
	}
	p.Rows.Work += cliqueWork * n
	if len(entering) == 0 {
		return nil
	}
	if err := p.attempt(entering, nil, true); err != nil {
		return err
	}
	return p.descend()
}

func (p *polisher) has(e matrix.Pair) bool { return p.Rows.Neighbour(e.I, e.J) != nil }

// attempt makes a change, and then drops and adds edges until the graph obeys the constraints again.
// It keeps the result if that is better, or if force is set.
func (p *polisher) attempt(entering, leaving []matrix.Pair, force bool) error {
	found, ok, err := p.change(entering, leaving)
	if problem.IsNoEstimate(err) {
		p.Rows.Restart(p.current.Theta)
		return nil
	}
	if err != nil {
		return err
	}
	const noise = 1e-7 // about the square of polishTolerance
	if !ok || !force && found.Objective > p.current.Objective-noise {
		p.Rows.SetGraph(p.current.Theta)
		return nil
	}
	p.current = found
	if found.Objective < p.best.Objective-noise && !slices.Equal(found.Theta.Graph(), p.best.Theta.Graph()) {
		p.best = found
	}
	return nil
}

func (p *polisher) change(entering, leaving []matrix.Pair) (found problem.Estimate, ok bool, err error) {
	for _, e := range entering {
		p.Rows.Add(matrix.Entry{Pair: e})
	}
	for _, e := range leaving {
		p.Rows.Drop(e)
	}
	ok, err = p.trim(entering)
	if !ok || err != nil {
		return found, false, err
	}
	ok, err = p.fill(leaving)
	if !ok || err != nil {
		return found, false, err
	}
	found, err = p.estimate(polishTolerance)
	return found, !slices.Equal(found.Theta.Graph(), p.current.Theta.Graph()), err
}

// byDropCost lists the edges that may be dropped, from the cheapest up.
func (p *polisher) byDropCost(kept []matrix.Pair) []matrix.Pair {
	costs := p.scorer.costs()
	matrix.SortDescending(costs)
	slices.Reverse(costs)
	p.Rows.Work += sortWork * len(costs)
	return slices.DeleteFunc(matrix.PairsOf(costs), func(e matrix.Pair) bool { return slices.Contains(kept, e) })
}

// trim drops the cheapest edges that keep the graph from obeying the upper limits.
func (p *polisher) trim(kept []matrix.Pair) (bool, error) {
	allowed := p.problem.Constraints
	if _, ok := allowed.TallyOf(p.Rows.Theta().Graph()); ok {
		return true, nil
	}
	if err := p.refitRoughly(); err != nil {
		return false, err
	}
	tally, ok := allowed.TallyOf(slices.Concat(allowed.Required, kept))
	if !ok {
		return false, nil
	}
	// Edges are kept from the largest drop cost down, but first those that a vertex needs for its least degree.
	order := p.byDropCost(kept)
	slices.Reverse(order)
	needed := func(e matrix.Pair) bool {
		return !allowed.Tree && (len(p.Rows.Neighbours[e.I]) <= allowed.LeastDegree[e.I] ||
			len(p.Rows.Neighbours[e.J]) <= allowed.LeastDegree[e.J])
	}
	order = slices.DeleteFunc(order, func(e matrix.Pair) bool { return needed(e) && tally.TryAdd(e) })
	for _, e := range order {
		if !tally.TryAdd(e) {
			p.Rows.Drop(e)
		}
	}
	return true, nil
}

// fill adds the best edges that the constraints allow, one at a time, and reports whether the graph is then complete.
func (p *polisher) fill(barred []matrix.Pair) (bool, error) {
	allowed := p.problem.Constraints
	tally, _ := allowed.TallyOf(p.Rows.Theta().Graph())
	for added := 0; tally.Edges < allowed.MaxEdges && added < mostAdded; added++ {
		if err := p.refitRoughly(); err != nil {
			return false, err
		}
		var best matrix.Entry
		bestNeed := -1
		for _, e := range p.scorer.candidates() {
			need := min(1, max(0, allowed.LeastDegree[e.I]-tally.Degree[e.I])) +
				min(1, max(0, allowed.LeastDegree[e.J]-tally.Degree[e.J]))
			if (need > bestNeed || need == bestNeed && e.Value > best.Value) && tally.CanAdd(e.Pair) &&
				!slices.Contains(barred, e.Pair) {
				best, bestNeed = e, need
			}
		}
		if bestNeed < 0 {
			break
		}
		tally.TryAdd(best.Pair)
		p.Rows.Add(matrix.Entry{Pair: best.Pair})
	}
	return tally.Complete(), nil
}
