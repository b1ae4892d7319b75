package completion

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/bound/correction"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// candidate is a base matrix of the pool, with what it proves of each case.
type candidate struct {
	iterate
	base *proof.BaseMatrix
	// excess is the case that it was made for.
	excess  int
	cores   []float64
	forests float64
}

func (c *candidate) bound(x int) float64 {
	if x < len(c.cores) {
		return c.cores[x]
	}
	return math.Inf(-1)
}

// pool holds the base matrices of the cycle count.
// A case is the graphs whose 2-core has a given excess of edges over vertices.
type pool struct {
	*searcher
	candidates []*candidate
	// cores[x] is the best bound for the excess x, and tries[x] counts the base matrices made for it.
	cores   []float64
	tries   []int
	forests float64
}

func (s *searcher) newPool() *pool {
	n, k := s.S.N, s.Constraints.MaxEdges
	densest := 3
	for densest < n && matrix.CountPairs(densest+1) <= k {
		densest++
	}
	cases := max(0, min(k, matrix.CountPairs(densest))-densest+1, (k-densest)*min(1, n-densest))
	p := &pool{searcher: s, cores: slices.Repeat([]float64{math.Inf(-1)}, cases), tries: make([]int, cases)}
	tree := matrix.HeaviestTree(n, func(i, j int) float64 { return problem.PairGain(s.S, i, j) })
	for i := range n {
		p.forests += 1 + math.Log(s.S.At(i, i))
	}
	p.forests -= sumOfLargest(tree, k)
	return p
}

func (p *pool) bound() float64 { return slices.Min(append([]float64{p.forests}, p.cores...)) }

func (p *pool) regionFor(x int) region {
	r := p.root
	r.radius = min(r.radius, correction.CoreRadius(x))
	return r
}

// open makes the first base matrices, and reports whether they cover the densest case.
// The first candidate is made for that.
func (p *pool) open() bool {
	densest := len(p.cores) - 1
	p.try(slices.Compact([]int{densest, densest / sparserDivisor}), coldSteps)
	if math.IsInf(p.cores[densest], -1) {
		c := &candidate{excess: densest}
		work := 0
		c.base, c.iterate, work = douglasRachford(p.ctx, p.Problem, p.regionFor(densest), p.candidates[0].diagLower)
		p.assess(c)
		p.candidates = slices.Insert(p.candidates, 0, c)
		p.count(c, work)
	}
	return !math.IsInf(p.cores[densest], -1)
}

// try makes a base matrix for each of the cases side by side, starting from the nearest candidate.
func (p *pool) try(cases []int, steps int) {
	made := make([]*candidate, len(cases))
	work := make([]int, len(cases))
	parallel.For(p.Threads, len(cases), func(_, item int) {
		c := &candidate{excess: cases[item]}
		r := p.regionFor(cases[item])
		c.base, c.iterate, work[item] = solve(p.ctx, p.Problem, r, p.startFor(r), steps)
		p.assess(c)
		made[item] = c
	})
	for item, c := range made {
		p.candidates = append(p.candidates, c)
		p.count(c, work[item])
	}
}

func (p *pool) assess(c *candidate) {
	c.forests = math.Inf(-1)
	if c.base == nil {
		return
	}
	c.base.Order = lapack.PredictableFirst(c.base.W)
	if a, ok := evaluate(p.Problem, *c.base, p.Constraints.Allowed()); ok {
		c.cores, c.forests = a.correctCores(len(p.cores))
	}
}

// count records the bounds that a candidate proves, and the work that it took.
func (p *pool) count(c *candidate, work int) {
	const stepsToAssess = 4
	p.spent += work + stepsToAssess*stepWork(p.S.N)
	p.forests = max(p.forests, c.forests)
	p.tries[c.excess]++
	for x, bound := range c.cores {
		p.cores[x] = max(p.cores[x], bound)
	}
}

func (p *pool) startFor(r region) iterate {
	if len(p.candidates) == 0 {
		return coldStart(p.Problem, p.theta, r)
	}
	var nearest *candidate
	distance := func(c *candidate) float64 { return math.Abs(math.Log(p.regionFor(c.excess).radius / r.radius)) }
	for _, c := range p.candidates {
		if nearest == nil || distance(c) <= distance(nearest) {
			nearest = c
		}
	}
	start := nearest.iterate
	start.multiplier *= p.regionFor(nearest.excess).radius / r.radius
	return start
}

// refine makes base matrices for the weakest cases until so much work has been spent in all.
func (p *pool) refine(work int) {
	for next := p.weakest(); len(next) > 0 && p.spent < work && p.ctx.Err() == nil; next = p.weakest() {
		p.try(next, warmSteps)
	}
}

// weakest returns up to two dissimilar cases with the lowest bounds. It returns none once further tries are of no use.
func (p *pool) weakest() (cases []int) {
	for len(cases) < 2 {
		worst := -1
		for x, bound := range p.cores {
			near := len(cases) > 0 &&
				math.Abs(math.Log(correction.CoreRadius(x)/correction.CoreRadius(cases[0]))) < radiiApart
			if !near && bound < min(p.cutoff(), p.forests) && (worst < 0 || bound <= p.cores[worst]) {
				worst = x
			}
		}
		if worst < 0 || p.tries[worst] >= mostTries {
			break
		}
		cases = append(cases, worst)
	}
	return cases
}

// claims returns the pool's proof, if it covers every case.
func (p *pool) claims() []bound.Claim {
	if math.IsInf(p.bound(), -1) {
		return nil
	}
	return []bound.Claim{newClaim(proof.CycleCount, p.bound(), proof.Evidence{BaseMatrices: p.needed()})}
}

// needed returns a few base matrices that together prove the pool's bound.
func (p *pool) needed() (bases []proof.BaseMatrix) {
	bound := p.bound()
	covered := make([]bool, len(p.cores))
	var kept []*candidate
	for x := len(covered) - 1; x >= 0; x-- {
		if covered[x] {
			continue
		}
		// Among the candidates that prove the bound for this case,
		// take the one that also proves it for the most cases below.
		var best *candidate
		lowest := x + 1
		for _, c := range p.candidates {
			from := x + 1
			for from > 0 && c.bound(from-1) >= bound {
				from--
			}
			if from < lowest {
				best, lowest = c, from
			}
		}
		kept = append(kept, best)
		for ; lowest <= x; lowest++ {
			covered[lowest] = true
		}
	}
	for _, c := range p.candidates {
		if slices.Contains(kept, c) || c.forests == p.forests {
			bases = append(bases, *c.base)
		}
	}
	return bases
}
