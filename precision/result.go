package precision

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/certificate"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound/schedule"
	"github.com/thetacut/thetacut/precision/internal/dropcost"
	"github.com/thetacut/thetacut/precision/internal/factor"
	"github.com/thetacut/thetacut/precision/internal/problem"
	"github.com/thetacut/thetacut/precision/internal/search"
)

// Edge is an entry of Θ above the diagonal.
// Its JSON keys, like those of Estimate, are stored in shards and must not change.
type Edge struct {
	I         int     `json:"I"`
	J         int     `json:"J"`
	Precision float64 `json:"Precision"`
}

// Estimate is a sparse precision matrix.
type Estimate struct {
	Diagonal []float64 `json:"Diagonal"`
	// Edges are sorted, and have I < J.
	Edges []Edge `json:"Edges"`
}

func estimateOf(theta matrix.Sparse) Estimate {
	e := Estimate{Diagonal: theta.Diagonal, Edges: make([]Edge, len(theta.Edges))}
	for at, edge := range theta.Edges {
		e.Edges[at] = Edge{edge.I, edge.J, edge.Value}
	}
	return e
}

func (e Estimate) sparse() matrix.Sparse {
	theta := matrix.Sparse{Diagonal: e.Diagonal, Edges: make([]matrix.Entry, len(e.Edges))}
	for at, edge := range e.Edges {
		theta.Edges[at] = matrix.Entry{Pair: matrix.Pair{I: edge.I, J: edge.J}, Value: edge.Precision}
	}
	return theta
}

// Graph lists the edges' ends.
func (e Estimate) Graph() [][2]int {
	return lists.Map(e.Edges, func(edge Edge) [2]int { return [2]int{edge.I, edge.J} })
}

// PartialCorrelation returns the correlation of an edge's ends given all other variables.
func (e Estimate) PartialCorrelation(edge Edge) float64 {
	return 0 - edge.Precision/math.Sqrt(e.Diagonal[edge.I]*e.Diagonal[edge.J])
}

// Dense returns Θ as a dense matrix.
func (e Estimate) Dense() *mat.SymDense {
	var d matrix.Dense
	e.sparse().Expand(&d)
	return mat.NewSymDense(d.N, d.Data)
}

// Times returns Θx.
func (e Estimate) Times(x []float64) []float64 {
	product := make([]float64, len(x))
	for i, t := range e.Diagonal {
		product[i] = t * x[i]
	}
	for _, edge := range e.Edges {
		product[edge.I] += edge.Precision * x[edge.J]
		product[edge.J] += edge.Precision * x[edge.I]
	}
	return product
}

// Loss returns ⟨S,Θ⟩ − log det Θ, which is twice the negative log-likelihood of a sample up to a constant.
// It is +Inf if Θ is not positive definite.
func (e Estimate) Loss(c *Covariance) float64 {
	return new(factor.Cholesky).Loss(c.checked.Matrix, e.sparse())
}

// Status is the state of a proof.
type Status string

// The states of a proof.
const (
	// Optimal says that the gap closed, and that the proven share is at least 99% if there is a gain to prove.
	Optimal Status = proof.Optimal
	// Limit says that the proof stopped early. Its bound holds all the same.
	Limit Status = proof.Limit
	// Uncertified says that there is no bound.
	Uncertified Status = proof.Uncertified
)

// GivenGraph is the BoundKind of a problem that allows only one graph, so that the proof is about its values alone.
const GivenGraph = "given graph" // proof.GivenGraph, as an untyped constant

// Result is an estimate with what is proven about it.
type Result struct {
	Estimate
	// Budget is the most edges that were allowed.
	Budget    int
	Objective float64
	// LowerBound holds for every allowed graph. It and the three figures after it are NaN if Uncertified.
	LowerBound, Gap, RelativeGap float64
	// ProvenShare is the share of the best possible gain over the empty graph that this graph is proven to have.
	ProvenShare float64
	Status      Status
	// GapTolerance is the largest relative gap at which the status can be Optimal.
	GapTolerance float64
	// Stop is why the status is not Optimal, and Reason says it in words.
	Stop   Stop
	Reason string
	// Matrices is the path that ran, Dense or MatrixFree. It is empty for a baseline.
	Matrices Matrices
	// BoundKind names the argument behind the bound.
	BoundKind string
	// ActiveBounds counts the entries that sit at their bound M, on which the estimate then depends.
	ActiveBounds int
	Nodes, Cuts  int

	certificate *proof.Certificate
	cutPoints   []*proof.Point
	problem     *problem.Problem
	threads     int
}

// newResult completes the proof's certificate with its best graph, and derives the figures.
func newResult(p *problem.Problem, state *schedule.Proof) *Result {
	c, theta := state.Certificate, state.Best.Theta
	c.Objective = state.Best.Objective
	c.Kind = state.Kind
	c.Diagonal = theta.Diagonal
	c.Edges = proof.NewPoint(theta).Edges
	lowerBound := math.NaN()
	if !math.IsInf(state.LowerBound, -1) {
		lowerBound = min(state.LowerBound, c.Objective)
		c.LowerBound = new(lowerBound)
	}
	figures := certificate.FiguresOf(c)
	c.Status = figures.Status
	return &Result{
		Estimate:     estimateOf(theta.Clone()),
		Budget:       c.K,
		Objective:    c.Objective,
		LowerBound:   lowerBound,
		Gap:          figures.Gap,
		RelativeGap:  figures.RelativeGap,
		ProvenShare:  figures.ProvenShare,
		Status:       Status(figures.Status),
		GapTolerance: c.Tolerance,
		BoundKind:    string(state.Kind),
		ActiveBounds: countActiveBounds(p, theta),
		Nodes:        state.Nodes,
		Cuts:         state.Cuts,
		certificate:  c,
		cutPoints:    state.Points,
		problem:      p,
	}
}

func countActiveBounds(p *problem.Problem, theta matrix.Sparse) (count int) {
	// An entry that its bound M holds back is fitted to within this share of that bound.
	const atBound = 1 - 1e-6
	for i, t := range theta.Diagonal {
		if t >= p.Bound(i, i)*atBound {
			count++
		}
	}
	for _, e := range theta.Edges {
		if math.Abs(e.Value) >= p.Bound(e.I, e.J)*atBound {
			count++
		}
	}
	return count
}

// Verify rechecks the objective and the lower bound from the certificate alone.
func (r *Result) Verify(ctx context.Context) error {
	_, err := certificate.Check(ctx, r.certificate)
	return err
}

// SaveCertificate writes the problem and the proof into a new folder. The variables' names may be nil.
func (r *Result) SaveCertificate(dir string, names []string) error {
	named := *r.certificate
	named.Names = names
	return named.Save(dir)
}

// DropCosts returns, for each edge, by how much the objective rises when that edge alone is dropped.
// On the dense path it refits all of a small network without each edge, and exact is then true.
// Otherwise it refits only the edge's surroundings.
func (r *Result) DropCosts(ctx context.Context) (costs []float64, exact bool, err error) {
	if p, k := float64(len(r.Diagonal)), float64(len(r.Edges)); k*p*(p+2*k) > mostRefitWork ||
		r.problem.IsMatrixFree() {
		costs, err = dropcost.Locally(ctx, r.problem, r.sparse(), threadsOrAll(r.threads))
		return costs, false, err
	}
	costs, err = search.RefitWithoutEach(ctx, r.problem, problem.Estimate{Theta: r.sparse(), Objective: r.Objective})
	return costs, true, explain(err)
}
