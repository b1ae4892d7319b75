// Package repair searches for matrices near S that bound the objective under a weak regularizer or none.
// What a matrix proves is worked out by the certificate package; this one only looks for good matrices.
package repair

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/certificate"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/team"
	"github.com/thetacut/thetacut/precision/internal/model"
)

// The steps of ADMM from scratch, and from a nearby solution.
const coldSteps, warmSteps = 40, 18

// StepWork is the work of one step for p variables.
func StepWork(p int) int { return 20_000 + p*p*(p+250)/4 }

type trial struct {
	shape
	iterate
	repair     certificate.Repair
	assessment certificate.Assessment
}

type searcher struct {
	ctx        context.Context
	problem    *model.Problem
	threads    int
	precisions []float64 // each variable's, in the best known Θ, against their geometric mean
	bounds     *certificate.Repairs
	trials     []*trial
	work       int
}

// Bound returns the best bound that it finds within the work or until it reaches aim, the repairs behind it, and whether it counts cycles.
// The statement must describe the problem, and theta be its best known answer.
func Bound(ctx context.Context, p *model.Problem, statement *certificate.Certificate, theta matrix.Sparse, aim float64, work, threads int) (float64, []certificate.Repair, bool) {
	s := &searcher{ctx: ctx, problem: p, threads: threads, bounds: statement.NewRepairs()}
	logMean := 0.0
	for i, t := range theta.Diagonal {
		s.precisions = append(s.precisions, t*p.S.At(i, i))
		logMean += math.Log(s.precisions[i]) / float64(p.S.N)
	}
	for i := range s.precisions {
		s.precisions[i] /= math.Exp(logMean)
	}
	s.search(math.Exp(-logMean), aim, work)
	bound, byCycles := s.bounds.Bound()
	var repairs []certificate.Repair
	for _, at := range s.bounds.Needed() {
		repairs = append(repairs, s.trials[at].repair)
	}
	return bound, repairs, byCycles
}

// goal is one thing to make as small as possible by a pattern search over shapes.
type goal struct {
	score  func(*trial) float64
	stride float64
	turn   int
}

func (s *searcher) search(typical, aim float64, work int) {
	p, k := s.problem, float64(max(1, s.problem.Limits.MaxEdges))
	// At the first reach even the densest graph can be mended. Sparser cores allow more.
	safe, height := 0.85/math.Sqrt(2*k), 0.3*typical
	first := []shape{{0.7 * height, 1, safe, 0}, {1.3 * height, 1, min(0.3, 2.2*safe), 0}}
	if p.Gamma > 0 {
		paid := 0.22 / math.Sqrt(p.Gamma)
		first = append(first, shape{2 * height, 1, safe, paid}, shape{2 * height, 1, safe, 0.6 * paid})
	}
	s.try(first, nil, coldSteps)
	for retries := 0; retries < 4 && !s.hasBound() && s.ctx.Err() == nil; retries++ {
		height /= 3
		s.try([]shape{{height, 1, safe, 0}, {height, 0.5, 0.7 * safe, 0}}, nil, 2*coldSteps)
	}
	single := &goal{score: func(t *trial) float64 { return -t.assessment.Single }, stride: 0.35}
	cycles := &goal{stride: 0.35}
	for round, lastWorst := 0, 0; s.work < work && s.hasBound() && s.ctx.Err() == nil; round++ {
		x, _ := s.bounds.Worst()
		if max(x-lastWorst, lastWorst-x) > 2+x/4 {
			cycles.stride = max(cycles.stride, 0.25)
		}
		lastWorst = x
		cycles.score = func(t *trial) float64 {
			if x >= len(t.assessment.Cores) {
				return math.Inf(1)
			}
			return slices.Max(t.assessment.Cores[x])
		}
		g := single
		if bound, byCycles := s.bounds.Bound(); bound >= aim {
			return
		} else if byCycles {
			g = cycles
		}
		// On a small problem both kinds get their turn before the leader takes all.
		if early := 12 * (warmSteps + 4) * 2 * StepWork(p.S.N); round < 12 && early < work/4 {
			g = []*goal{single, cycles}[round%2]
		} else if g.stride < 0.02 {
			return
		}
		s.improve(g)
	}
}

func (s *searcher) hasBound() bool {
	bound, _ := s.bounds.Bound()
	return !math.IsInf(bound, -1)
}

// improve tries both directions along one coordinate of the shape that serves the goal best.
func (s *searcher) improve(g *goal) {
	best := slices.MinFunc(s.trials, func(a, b *trial) int { return cmp.Compare(g.score(a), g.score(b)) })
	if math.IsInf(g.score(best), 1) {
		g.stride = 0
		return
	}
	shapes, coordinates := []shape{best.shape, best.shape}, 3
	if best.paid > 0 {
		coordinates = 4
	}
	for at, factor := range []float64{math.Exp(g.stride), math.Exp(-g.stride)} {
		switch next := &shapes[at]; g.turn % coordinates {
		case 0:
			next.height *= factor
		case 1:
			next.reach *= math.Pow(factor, 0.6)
		case 2:
			next.tilt += 0.6 * math.Log(factor)
		case 3:
			next.paid *= factor
		}
	}
	fresh := s.try(shapes, best, warmSteps)
	if g.turn++; !slices.ContainsFunc(fresh, func(t *trial) bool { return g.score(t) < g.score(best)-1e-3*math.Abs(g.stride) }) {
		g.stride *= 0.8
	}
}

// try solves the shapes side by side, and adds those that gave a valid repair.
func (s *searcher) try(shapes []shape, near *trial, steps int) []*trial {
	from := iterate{s.problem.S, matrix.NewDense(s.problem.S.N)}
	if near != nil {
		from = near.iterate
	}
	trials := make([]*trial, len(shapes))
	team.Each(s.threads, len(shapes), func(_, item int) {
		t, ok := &trial{shape: shapes[item]}, false
		if t.repair, t.iterate, ok = solve(s.ctx, s.problem, s.precisions, &t.shape, from, steps); ok {
			var err error
			if t.assessment, err = s.bounds.Assess(t.repair); err == nil {
				trials[item] = t
			}
		}
	})
	s.work += len(shapes) * (steps + 4) * StepWork(s.problem.S.N)
	trials = slices.DeleteFunc(trials, func(t *trial) bool { return t == nil })
	for _, t := range trials {
		s.bounds.Add(t.assessment)
	}
	s.trials = append(s.trials, trials...)
	return trials
}
