// Package fit solves covariance selection: the best Θ on a given graph.
package fit

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/precision/internal/factor"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Link is one row's view of an edge.
type Link struct {
	To    int
	Theta float64
	// Threshold is the size that the residual must pass before the entry leaves zero, as in the lasso.
	Threshold float64
}

// Rows is the row-wise method on a graph that may change between sweeps.
//
// It keeps W, which tends to Θ⁻¹, and regresses one variable at a time on its neighbours. It never touches
// Θ's zeros, and W stays positive definite however inexact a row is. A row goes stale only when a neighbour's
// row of W changes, so a small change of graph costs a small refit.
type Rows struct {
	Problem *problem.Problem
	W       matrix.Dense
	Links   [][]Link
	// Diagonal is that of Θ.
	Diagonal []float64
	// Drift adds up how far each row of W has moved. Its user resets it.
	Drift []float64
	// Work estimates the nanoseconds spent, in a way that is the same on every run.
	Work int

	threads, edges int
	stale, scale   []float64
	solvers        []rowSolver
	batch          kernels.Batch
	pending        []int
	fresh          [kernels.BatchRows]rowOutcome
	changes        [][kernels.BatchRows]float64
	blocked        []bool
}

// threadsFrom is the number of variables from which threads repay their coordination.
const threadsFrom = 700

// NewRows starts from the graph without edges.
func NewRows(p *problem.Problem, threads int) *Rows {
	n := p.S.N
	threads = max(1, min(threads, 2*n/threadsFrom))
	r := &Rows{Problem: p, Links: make([][]Link, n), Diagonal: make([]float64, n), Drift: make([]float64, n), threads: threads,
		stale: make([]float64, n), scale: make([]float64, n), blocked: make([]bool, n),
		solvers: make([]rowSolver, threads), changes: make([][kernels.BatchRows]float64, threads)}
	r.Restart(p.Unfitted(nil))
	return r
}

// Threads returns the number of threads that this problem's size repays.
func (r *Rows) Threads() int { return r.threads }

// Restart forgets everything and starts from Θ, or from its graph if Θ is not positive definite.
func (r *Rows) Restart(theta matrix.Sparse) {
	if !factor.Inverse(theta, &r.W, &r.solvers[0].scratch) {
		r.Restart(r.Problem.Unfitted(theta.Graph()))
		return
	}
	for i := range r.Links {
		r.Links[i], r.Diagonal[i], r.scale[i] = r.Links[i][:0], theta.Diagonal[i], math.Sqrt(theta.Diagonal[i])
		r.stale[i], r.Drift[i] = 0, math.Inf(1)
		if theta.Diagonal[i] != r.Problem.Isolated(i) {
			r.stale[i] = math.Inf(1)
		}
	}
	r.edges = 0
	for _, e := range theta.Edges {
		r.Add(e)
	}
	r.Work += r.W.N * r.W.N / 4
}

// SetProblem changes the regularizer, keeping W and the graph as a warm start.
func (r *Rows) SetProblem(p *problem.Problem) {
	r.Problem = p
	for i := range r.stale {
		r.stale[i], r.Drift[i] = math.Inf(1), math.Inf(1)
	}
}

// Edges returns the number of edges.
func (r *Rows) Edges() int { return r.edges }

// Link returns row i's view of its edge to j, or nil.
func (r *Rows) Link(i, j int) *Link {
	for at := range r.Links[i] {
		if r.Links[i][at].To == j {
			return &r.Links[i][at]
		}
	}
	return nil
}

// Add adds a new edge, with a first guess at its entry.
func (r *Rows) Add(e matrix.Entry) {
	r.Links[e.I] = append(r.Links[e.I], Link{To: e.J, Theta: e.Value})
	r.Links[e.J] = append(r.Links[e.J], Link{To: e.I, Theta: e.Value})
	r.edges++
	r.touch(e.Pair, math.Inf(1))
}

// Drop removes an edge.
func (r *Rows) Drop(e matrix.Pair) {
	for _, ends := range [2][2]int{{e.I, e.J}, {e.J, e.I}} {
		r.Links[ends[0]] = slices.DeleteFunc(r.Links[ends[0]], func(l Link) bool {
			if l.To == ends[1] && l.Theta != 0 {
				r.touch(e, math.Inf(1))
			}
			return l.To == ends[1]
		})
	}
	r.Drift[e.I], r.Drift[e.J] = math.Inf(1), math.Inf(1)
	r.edges--
}

func (r *Rows) touch(e matrix.Pair, amount float64) {
	r.stale[e.I] += amount
	r.stale[e.J] += amount
	r.Drift[e.I] += amount
	r.Drift[e.J] += amount
}

// SetGraph changes the graph to Θ's, keeping W as a warm start. Θ's edges must be sorted.
func (r *Rows) SetGraph(theta matrix.Sparse) {
	next := theta.Edges
	for _, have := range r.Theta().Edges {
		for len(next) > 0 && next[0].Compare(have.Pair) < 0 {
			r.Add(next[0])
			next = next[1:]
		}
		if len(next) > 0 && next[0].Pair == have.Pair {
			next = next[1:]
		} else {
			r.Drop(have.Pair)
		}
	}
	for _, e := range next {
		r.Add(e)
	}
}

// SetThresholds gives every edge a threshold.
func (r *Rows) SetThresholds(threshold func(matrix.Pair) float64) {
	for i, links := range r.Links {
		for at := range links {
			l := &links[at]
			next := threshold(matrix.NewPair(i, l.To))
			r.stale[i] += math.Abs(next-l.Threshold) * r.scale[i] * r.scale[l.To]
			l.Threshold = next
		}
	}
}

// Theta returns Θ with its edges sorted. The two rows of an edge agree only in the limit, so it takes their mean.
func (r *Rows) Theta() matrix.Sparse {
	theta := matrix.Sparse{Diagonal: slices.Clone(r.Diagonal), Edges: make([]matrix.Entry, r.edges)}
	// Visiting j in order and appending to the run of each smaller neighbour i sorts by counting.
	next := make([]int, len(r.Links)+1)
	for i, links := range r.Links {
		next[i+1] = next[i]
		for _, l := range links {
			if l.To > i {
				next[i+1]++
			}
		}
	}
	for j, links := range r.Links {
		for _, l := range links {
			if i := l.To; i < j {
				theta.Edges[next[i]] = matrix.Entry{Pair: matrix.Pair{I: i, J: j}, Value: (l.Theta + r.Link(i, j).Theta) / 2}
				next[i]++
			}
		}
	}
	return theta
}
