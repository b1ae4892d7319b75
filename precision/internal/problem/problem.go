// Package problem states what the solver's packages work on: a covariance, a regularizer and the allowed graphs.
package problem

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
)

// Penalty is the regularizer Ω. The zero value is none.
type Penalty struct {
	Gamma        float64      // of the ridge, or 0
	M            float64      // the bound on every entry, or 0
	Bounds       matrix.Dense // a bound for each entry, or empty
	FreeDiagonal bool
	// freeAt, if it is not nil, marks single entries of the diagonal that the ridge leaves alone.
	freeAt []bool
	// Auto says that the Bounds cut off no Θ that is as good as the best one known.
	Auto bool
}

// Boxed reports whether entries are bounded.
func (o Penalty) Boxed() bool { return o.M > 0 || o.Bounds.Data != nil }

// None reports whether there is no regularizer.
func (o Penalty) None() bool { return o.Gamma == 0 && !o.Boxed() }

// IsFree reports whether entry (i, j) is left alone.
func (o Penalty) IsFree(i, j int) bool { return o.None() || i == j && o.FreeDiagonal }

// IsSlack reports whether the regularizer does not act on an entry of this size.
// At the optimum, its residual is then 0.
func (o Penalty) IsSlack(i, j int, theta float64) bool {
	return o.Ridge(i, j) == 0 && math.Abs(theta) < proof.Inside*o.Bound(i, j)
}

// Ridge returns 1/γ for entry (i, j), or 0.
func (o Penalty) Ridge(i, j int) float64 {
	if o.Gamma == 0 || i == j && (o.FreeDiagonal || o.freeAt != nil && o.freeAt[i]) {
		return 0
	}
	return 1 / o.Gamma
}

// Bound returns the bound on entry (i, j), or +Inf.
func (o Penalty) Bound(i, j int) float64 {
	switch {
	case i == j && o.FreeDiagonal:
	case o.M > 0:
		return o.M
	case o.Bounds.Data != nil:
		return o.Bounds.At(i, j)
	}
	return math.Inf(1)
}

// Conjugate returns c(r), what the dual pays for the residual r in entry (i, j). It is +Inf for r ≠ 0 in a free entry.
func (o Penalty) Conjugate(i, j int, r float64) float64 {
	switch {
	case r == 0:
		return 0
	case o.Ridge(i, j) > 0:
		return o.Gamma * r * r / 2
	}
	return o.Bound(i, j) * math.Abs(r)
}

// Of returns Ω(Θ) for a Θ within the bounds.
func (o Penalty) Of(theta matrix.Sparse) float64 {
	if o.Gamma == 0 {
		return 0
	}
	sum := 0.0
	for i, t := range theta.Diagonal {
		sum += o.Ridge(i, i) * t * t / 2
	}
	for _, e := range theta.Edges {
		sum += e.Value * e.Value / o.Gamma
	}
	return sum
}

// Problem is to minimize ⟨S,Θ⟩ − log det Θ + Ω(Θ) over the allowed graphs: the paper's min h̃(Z) of section 3.3.
type Problem struct {
	Covariance *Covariance
	// S is the covariance held whole. It is empty on the matrix-free path.
	S matrix.Dense
	Penalty
	Constraints *constraints.Set
}

// New states a problem. Fitting a given graph needs no constraints, which may then be nil.
func New(c *Covariance, penalty Penalty, allowed *constraints.Set) *Problem {
	p := &Problem{Covariance: c, Penalty: penalty, Constraints: allowed}
	if !c.IsMatrixFree() {
		p.S = c.Dense()
	}
	return p
}

// IsMatrixFree reports whether the problem is to be solved without any p×p matrix.
func (p *Problem) IsMatrixFree() bool { return p.S.Data == nil }

// Entries returns S on either path.
func (p *Problem) Entries() covariance.Matrix {
	if p.IsMatrixFree() {
		return p.Covariance.Matrix
	}
	return covariance.Dense{S: p.S}
}

// Variance returns Sᵢᵢ on either path.
func (p *Problem) Variance(i int) float64 {
	if p.IsMatrixFree() {
		return p.Covariance.variances[i]
	}
	return p.S.At(i, i)
}

// At returns an entry of S off the diagonal, on either path.
func (p *Problem) At(i, j int) float64 {
	if p.IsMatrixFree() {
		return p.Covariance.At(i, j)
	}
	return p.S.At(i, j)
}

// Isolated returns the best θᵢᵢ of a vertex without edges.
func (p *Problem) Isolated(i int) float64 {
	s := p.Variance(i)
	return min(2/(s+math.Sqrt(s*s+4*p.Ridge(i, i))), p.Bound(i, i))
}

// EmptyObjective is f₀, the objective without edges.
func (p *Problem) EmptyObjective() float64 {
	theta := p.Unfitted(nil)
	objective := p.Of(theta)
	for i, t := range theta.Diagonal {
		objective += t*p.Variance(i) - math.Log(t)
	}
	return objective
}

// Unfitted returns the best Θ without edges, listing the graph's entries as zeros.
func (p *Problem) Unfitted(graph []matrix.Pair) matrix.Sparse {
	theta := matrix.Sparse{Diagonal: make([]float64, p.Entries().Dim()), Edges: make([]matrix.Entry, len(graph))}
	for i := range theta.Diagonal {
		theta.Diagonal[i] = p.Isolated(i)
	}
	for at, e := range graph {
		theta.Edges[at].Pair = e
	}
	return theta
}

// Sub returns the problem on some of the vertices, without its constraints.
func (p *Problem) Sub(vertices []int) *Problem {
	sub := &Problem{S: p.S, Penalty: p.Penalty}
	if len(vertices) < p.S.N {
		sub.S = p.S.Sub(vertices)
		if p.Bounds.Data != nil {
			sub.Bounds = p.Bounds.Sub(vertices)
		}
	}
	return sub
}

// WithDiagonal returns the ridge's problem on some of the vertices, without its constraints. W must have the given
// diagonal at the fixed ones, so S takes that there and the ridge leaves them alone.
// On the matrix-free path only Variance knows of the change.
func (p *Problem) WithDiagonal(vertices []int, given []float64, isFixed []bool) *Problem {
	// A dense S of up to so many vertices takes little memory, and is much faster to read.
	const mostDense = 1000
	sub := &Problem{Penalty: Penalty{Gamma: p.Gamma, freeAt: isFixed}}
	diagonal := slices.Clone(given)
	for at, i := range vertices {
		if !isFixed[at] {
			diagonal[at] = p.Variance(i)
		}
	}
	switch {
	case !p.IsMatrixFree():
		sub.S = p.S.Sub(vertices)
	case len(vertices) <= mostDense:
		sub.S = p.Covariance.Sub(vertices, 1).Dense()
	default:
		sub.Covariance = p.Covariance.Sub(vertices, 1).MatrixFree()
		sub.Covariance.variances = diagonal
		return sub
	}
	for i, entry := range diagonal {
		sub.S.Set(i, i, entry)
	}
	return sub
}

// Estimate is a positive definite Θ with its objective.
type Estimate struct {
	Theta     matrix.Sparse
	Objective float64
}

// NoEstimate says that the likelihood has no maximum, because some variables determine each other.
type NoEstimate struct{ Variables []int }

func (e *NoEstimate) Error() string {
	return fmt.Sprintf("no estimate exists: variables %v are linearly dependent", e.Variables)
}

// IsNoEstimate reports whether an error is a *NoEstimate.
func IsNoEstimate(err error) bool { return errors.As(err, new(*NoEstimate)) }

// Divergence is the size of θᵢᵢ·Sᵢᵢ at which a variable counts as determined by its neighbours.
const Divergence = 1e9

// PairGain is −log(1 − ρ²), what an edge on no cycle gains without a regularizer. It is +Inf if |ρ| reaches 1.
func PairGain(s matrix.Dense, i, j int) float64 {
	return -math.Log1p(-min(1, s.At(i, j)*s.At(i, j)/(s.At(i, i)*s.At(j, j))))
}

// Correlation returns the correlation matrix of a covariance, and the factor by which each variable was multiplied.
func Correlation(s matrix.Dense) (correlation matrix.Dense, scale []float64) {
	correlation = matrix.NewDense(s.N)
	scale = make([]float64, s.N)
	for i := range scale {
		scale[i] = 1 / math.Sqrt(s.At(i, i))
	}
	for i := range scale {
		row := correlation.Row(i)
		for j, v := range s.Row(i) {
			row[j] = v * (scale[i] * scale[j])
		}
		row[i] = 1
	}
	return correlation, scale
}
