package completion

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// candidate is a repair of the pool, with what it proves of each case.
type candidate struct {
	iterate
	base *proof.BaseMatrix
	// excess is the case that it was made for.
	excess  int
	cores   []float64
	forests float64
}

func (m *candidate) bound(x int) float64 {
	if x < len(m.cores) {
		return m.cores[x]
	}
	return math.Inf(-1)
}

// pool tells graphs apart by the excess of edges over vertices in their 2-core, and keeps repairs for each case.
type pool struct {
	*searcher
	candidates []*candidate
	// cores[x] is the best bound for the excess x, and tries[x] counts the repairs made for it.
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
	t := p.root
	t.radius = min(t.radius, coreRadius(x))
	return t
}

// open makes the first repairs, and reports whether they cover the densest case. The first member is made for that.
func (p *pool) open() bool {
	densest := len(p.cores) - 1
	p.try(slices.Compact([]int{densest, densest / 3}), coldSteps)
	if math.IsInf(p.cores[densest], -1) {
		m := &candidate{excess: densest}
		work := 0
		m.base, m.iterate, work = douglasRachford(p.ctx, p.Problem, p.regionFor(densest), p.candidates[0].diagLower)
		p.assess(m)
		p.candidates = slices.Insert(p.candidates, 0, m)
		p.count(m, work)
	}
	return !math.IsInf(p.cores[densest], -1)
}

// try makes a repair for each of the cases side by side, starting from the nearest member.
func (p *pool) try(cases []int, steps int) {
	made := make([]*candidate, len(cases))
	work := make([]int, len(cases))
	parallel.For(p.Threads, len(cases), func(_, item int) {
		m := &candidate{excess: cases[item]}
		t := p.regionFor(cases[item])
		m.base, m.iterate, work[item] = solve(p.ctx, p.Problem, t, p.startFor(t), steps)
		p.assess(m)
		made[item] = m
	})
	for item, m := range made {
		p.candidates = append(p.candidates, m)
		p.count(m, work[item])
	}
}

func (p *pool) assess(m *candidate) {
	m.forests = math.Inf(-1)
	if m.base == nil {
		return
	}
	m.base.Order = lapack.PredictableFirst(m.base.W)
	if a, ok := evaluate(p.Problem, *m.base, p.Constraints.Allowed()); ok {
		m.cores, m.forests = a.correctCores(len(p.cores))
	}
}

// count takes in what a member proves, and what it cost.
func (p *pool) count(m *candidate, work int) {
	p.spent = p.spent + work + 4*StepWork(p.S.N)
	p.forests = max(p.forests, m.forests)
	p.tries[m.excess]++
	for x, bound := range m.cores {
		p.cores[x] = max(p.cores[x], bound)
	}
}

func (p *pool) startFor(t region) iterate {
	if len(p.candidates) == 0 {
		return coldStart(p.Problem, p.theta, t)
	}
	var nearest *candidate
	distance := func(m *candidate) float64 { return math.Abs(math.Log(p.regionFor(m.excess).radius / t.radius)) }
	for _, m := range p.candidates {
		if nearest == nil || distance(m) <= distance(nearest) {
			nearest = m
		}
	}
	start := nearest.iterate
	start.multiplier *= p.regionFor(nearest.excess).radius / t.radius
	return start
}

// refine makes repairs for the weakest cases until so much work has been spent in all.
func (p *pool) refine(work int) {
	for next := p.weakest(); len(next) > 0 && p.spent < work && p.ctx.Err() == nil; next = p.weakest() {
		p.try(next, warmSteps)
	}
}

// weakest returns up to two cases, well apart, that hold the bound back. It returns none once more tries are of no use.
func (p *pool) weakest() (cases []int) {
	const mostTries = 3
	for len(cases) < 2 {
		worst := -1
		for x, bound := range p.cores {
			near := len(cases) > 0 && math.Abs(math.Log(coreRadius(x)/coreRadius(cases[0]))) < 0.05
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

// needed returns a few repairs that together prove the pool's bound.
func (p *pool) needed() (bases []proof.BaseMatrix) {
	bound := p.bound()
	covered := make([]bool, len(p.cores))
	var kept []*candidate
	for x := len(covered) - 1; x >= 0; x-- {
		if covered[x] {
			continue
		}
		// Of the members that settle this case, the one that settles most below it.
		var best *candidate
		lowest := x + 1
		for _, m := range p.candidates {
			from := x + 1
			for from > 0 && m.bound(from-1) >= bound {
				from--
			}
			if from < lowest {
				best, lowest = m, from
			}
		}
		for kept = append(kept, best); lowest <= x; lowest++ {
			covered[lowest] = true
		}
	}
	for _, m := range p.candidates {
		if slices.Contains(kept, m) || m.forests == p.forests {
			bases = append(bases, *m.base)
		}
	}
	return bases
}
