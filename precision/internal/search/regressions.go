package search

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/kernels"
)

// rankByRegression ranks pairs, best first, by what they gain when each variable is regressed on the others.
// That needs no W, so it is far cheaper than growing a graph, and a hub does not slow it down.
//
// Each regression chooses up to `steps` variables, stopping once two in a row gain less than leastGain,
// and then drops them one by one. A pair's gain is the mean over its two ends of the loss when it was dropped.
func (s *Searcher) rankByRegression(steps int, leastGain float64) []matrix.Entry {
	p, n := s.problem, s.problem.S.N
	regressors := make([]regressor, s.Rows.Threads())
	variances, ridge := p.Entries().Variances(), p.Ridge(0, 1)
	for at := range regressors {
		regressors[at] = regressor{s: p.S, ridge: ridge, forward: kernels.NewForward(variances, p.S.Row, ridge)}
	}
	sides := make([][]matrix.Entry, n)
	s.scorer.eachVertex(func(worker, i int) {
		if s.ctx.Err() == nil {
			regressors[worker].choose(i, s.scorer.forbidden[i], steps, leastGain)
			sides[i] = regressors[worker].eliminate(i)
		}
	})
	var ranked []matrix.Entry
	for i, side := range sides {
		s.Rows.Work += regressionWork(n, len(side))
		for _, e := range side {
			j, other := e.I+e.J-i, 0.0
			if at := slices.IndexFunc(sides[j], func(f matrix.Entry) bool { return f.Pair == e.Pair }); at >= 0 {
				other = sides[j][at].Value
				if j < i {
					continue
				}
			}
			if !p.Constraints.IsRequired(e.Pair) {
				ranked = append(ranked, matrix.Entry{Pair: e.Pair, Value: (e.Value + other) / 2})
			}
		}
	}
	matrix.SortDescending(ranked)
	return ranked
}

type regressor struct {
	s                     matrix.Dense
	ridge                 float64
	forward               *kernels.Forward
	factor, inverse, beta []float64
}

func (r *regressor) choose(i int, excluded []int, steps int, leastGain float64) {
	// A variable with less than this share of its variance left is a duplicate.
	const determined = 1e-6
	f := r.forward
	f.Start(i, excluded)
	for weak := 0; len(f.Chosen) < steps && weak < mostWeakSteps && f.Unexplained > determined*r.s.At(i, i); {
		switch share := f.Step(); {
		case share == 0:
			return
		case share < leastGain:
			weak++
		default:
			weak = 0
		}
	}
}

// eliminate drops the chosen variables, the least useful first.
// It returns the loss from each drop, raised where needed so that the losses never decrease.
func (r *regressor) eliminate(i int) []matrix.Entry {
	const leastUnexplained = 1e-12 // keeps the logarithm finite for a duplicate
	chosen := r.forward.Chosen
	d := len(chosen)
	if !r.invert(i, chosen) {
		return nil
	}
	side := make([]matrix.Entry, 0, d)
	unexplained := max(r.forward.Unexplained, leastUnexplained*r.s.At(i, i))
	dropCost := 0.0
	left := make([]int, d)
	for a := range left {
		left[a] = a
	}
	for len(left) > 0 {
		weakest, least := 0, math.Inf(1)
		for at, a := range left {
			if loss := r.beta[a] * r.beta[a] / r.inverse[a*d+a]; loss < least {
				weakest, least = at, loss
			}
		}
		out := left[weakest]
		left = slices.Delete(left, weakest, weakest+1)
		dropCost = max(dropCost, math.Log1p(least/unexplained))
		side = append(side, matrix.Entry{Pair: matrix.NewPair(i, chosen[out]), Value: dropCost})
		unexplained += least
		pivot := r.inverse[out*d : (out+1)*d]
		for _, a := range left {
			ratio := pivot[a] / pivot[out]
			row := r.inverse[a*d : (a+1)*d]
			r.beta[a] -= ratio * r.beta[out]
			for _, b := range left {
				row[b] -= ratio * pivot[b]
			}
		}
	}
	return side
}

// invert sets the coefficients and the inverse of the chosen variables' covariance.
func (r *regressor) invert(i int, chosen []int) bool {
	d := len(chosen)
	r.factor = matrix.Resize(r.factor, d*d)
	r.inverse = matrix.Resize(r.inverse, d*d)
	r.beta = matrix.Resize(r.beta, d)
	for a, j := range chosen {
		row := r.s.Row(j)
		for b, m := range chosen[:a+1] {
			r.factor[a*d+b] = row[m]
		}
		r.beta[a] = row[i]
	}
	if !matrix.FactorSmall(r.factor, r.factor, d, r.ridge) {
		return false
	}
	matrix.SolveSmall(r.factor, r.beta)
	matrix.InvertFactorSmall(r.factor, d)
	for a := range d {
		for b := range a + 1 {
			sum := 0.0
			for m := a; m < d; m++ {
				sum += r.factor[m*d+a] * r.factor[m*d+b]
			}
			r.inverse[a*d+b], r.inverse[b*d+a] = sum, sum
		}
	}
	return true
}
