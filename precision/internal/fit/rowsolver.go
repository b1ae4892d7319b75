// Package fit solves covariance selection: the best Θ on a given graph, which is the paper's h̃(Z) (section 4).
//
// It has the five methods that the paper compares in section 4.4, Newton's method, and the row-wise method,
// on which the search and the relaxation are built.
package fit

import (
	"math"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/precision/internal/factor"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// RowSolver is the row-wise method on a graph that may change between sweeps.
// It is the regression algorithm for a known graph of Hastie, Tibshirani and Friedman, extended to the regularizers.
//
// It keeps W, which tends to Θ⁻¹, and regresses one variable at a time on its neighbours. It never touches
// Θ's zeros, and W stays positive definite however inexact a row is. A row is solved again only when a neighbour's
// row of W has changed, so a small change of graph costs a small refit.
type RowSolver struct {
	Adjacency
	Problem *problem.Problem
	W       matrix.Dense
	// Drift adds up how far each row of W has moved. Its user resets it.
	Drift []float64
	// Work counts the units of work spent, which are the same on every run.
	Work int

	threads int
	// residual estimates how far each row is from its optimum, and scale is √θᵢᵢ.
	residual, scale []float64
	rowProblems     []rowProblem
	batch           kernels.Batch
	pending         []int
	outcomes        [kernels.BatchRows]rowOutcome
	changes         [][kernels.BatchRows]float64
	blocked         []bool
}

// NewRowSolver starts from the graph without edges.
func NewRowSolver(p *problem.Problem, threads int) *RowSolver {
	n := p.Entries().Dim()
	threads = max(1, min(threads, 2*n/threadsFrom))
	r := &RowSolver{Problem: p, Drift: make([]float64, n), threads: threads,
		residual: make([]float64, n), scale: make([]float64, n), blocked: make([]bool, n),
		rowProblems: make([]rowProblem, threads), changes: make([][kernels.BatchRows]float64, threads)}
	r.Adjacency = Adjacency{Neighbours: make([][]Neighbour, n), Diagonal: make([]float64, n)}
	r.Restart(p.Unfitted(nil))
	return r
}

// Threads returns the number of threads that this problem's size repays.
func (r *RowSolver) Threads() int { return r.threads }

// Restart forgets everything and starts from Θ, or from its graph if Θ is not positive definite.
func (r *RowSolver) Restart(theta matrix.Sparse) {
	if !factor.Inverse(theta, &r.W, &r.rowProblems[0].scratch) {
		r.Restart(r.Problem.Unfitted(theta.Graph()))
		return
	}
	for i := range r.Neighbours {
		r.Neighbours[i] = r.Neighbours[i][:0]
		r.Diagonal[i] = theta.Diagonal[i]
		r.scale[i] = math.Sqrt(theta.Diagonal[i])
		r.residual[i], r.Drift[i] = 0, math.Inf(1)
		if theta.Diagonal[i] != r.Problem.Isolated(i) {
			r.residual[i] = math.Inf(1)
		}
	}
	r.edges = 0
	for _, e := range theta.Edges {
		r.Add(e)
	}
	r.Work += restartWork(r.W.N)
}

// SetProblem changes the regularizer, keeping W and the graph as a warm start.
func (r *RowSolver) SetProblem(p *problem.Problem) {
	r.Problem = p
	for i := range r.residual {
		r.residual[i], r.Drift[i] = math.Inf(1), math.Inf(1)
	}
}

// Add adds a new edge, with a first guess at its entry.
func (r *RowSolver) Add(e matrix.Entry) {
	r.Adjacency.Add(e)
	observed := r.Problem.At(e.I, e.J)
	for _, i := range [2]int{e.I, e.J} {
		r.Neighbours[i][len(r.Neighbours[i])-1].observed = observed
	}
	r.touch(e.Pair, math.Inf(1))
}

// Drop removes an edge.
func (r *RowSolver) Drop(e matrix.Pair) {
	if r.Neighbour(e.I, e.J).Theta != 0 || r.Neighbour(e.J, e.I).Theta != 0 {
		r.touch(e, math.Inf(1))
	}
	r.Adjacency.Drop(e)
	r.Drift[e.I], r.Drift[e.J] = math.Inf(1), math.Inf(1)
}

func (r *RowSolver) touch(e matrix.Pair, amount float64) {
	r.residual[e.I] += amount
	r.residual[e.J] += amount
	r.Drift[e.I] += amount
	r.Drift[e.J] += amount
}

// SetGraph changes the graph to Θ's, keeping W as a warm start. Θ's edges must be sorted.
func (r *RowSolver) SetGraph(theta matrix.Sparse) {
	ChangeGraph(r.Theta().Edges, theta.Edges, r.Add, r.Drop)
}

// SetThresholds gives every edge a threshold.
func (r *RowSolver) SetThresholds(threshold func(matrix.Pair) float64) {
	for i, neighbours := range r.Neighbours {
		for at := range neighbours {
			l := &neighbours[at]
			next := threshold(matrix.NewPair(i, l.To))
			r.residual[i] += math.Abs(next-l.Threshold) * r.scale[i] * r.scale[l.To]
			l.Threshold = next
		}
	}
}
