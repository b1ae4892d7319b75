// Package simulate draws Gaussian data from a known sparse precision matrix, by the recipe of the paper's section 5.1:
// Θ = δI + Z/2 for a graph Z, with δ set by the condition number.
package simulate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lanczos"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/memlimit"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/precision"
)

// largestComponent limits the dense factor that sampling needs to 0.8 GB.
const largestComponent = 10_000

// Model is a true precision matrix and a source of samples from it.
type Model struct {
	theta  matrix.Sparse
	rng    *rand.Rand
	blocks []matrix.Component
	// roots holds each block's Cholesky factor, and loadings each hidden factor's effect on the genes.
	roots    []matrix.Dense
	loadings [][]float64
}

// NewModel draws a graph of k edges among p genes. A condition number of 0 stands for the paper's, which is p.
func NewModel(seed uint64, design string, p, k int, condition float64) (*Model, error) {
	return newModel(seed, design, p, k, condition, 0)
}

// checkMemory counts the edges, the blocks' dense factors,
// and a table of n samples in the three forms that drawing and writing hold.
func checkMemory(p, k, n int, blocks []matrix.Component) error {
	const bytesPerEdge = 150
	bytes := 3*8*float64(p)*float64(n) + bytesPerEdge*float64(k)
	for _, b := range blocks {
		bytes += 8 * float64(len(b.Vertices)) * float64(len(b.Vertices))
	}
	return memlimit.Check(bytes, "the simulation", fmt.Sprintf("lower %s, %s or %s, or use %s block",
		option.Genes, option.Samples, option.TestSize, option.Design))
}

// newModel refuses a model from which n samples could not be drawn in the memory at hand.
func newModel(seed uint64, design string, p, k int, condition float64, n int) (*Model, error) {
	if p < 2 || k < 0 || k > matrix.CountPairs(p) {
		return nil, errs.Usage("%d genes cannot have %d edges; "+
			"give at least 2 genes and at most one edge for each pair", p, k)
	}
	if condition == 0 {
		condition = float64(p)
	}
	const mostCondition = 1e9 // beyond it the samples would be mostly rounding
	if !(condition > 1 && condition <= mostCondition) {
		return nil, errs.Usage("the condition number must lie above 1 and at most at 1e9, not %g", condition)
	}
	if err := checkMemory(p, k, n, nil); err != nil {
		return nil, err
	}
	m := &Model{rng: rand.New(rand.NewPCG(seed, 0x5eed))}
	graph, err := drawGraph(m.rng, design, p, k)
	if err != nil {
		return nil, err
	}
	m.theta.Diagonal = make([]float64, p)
	for _, e := range graph {
		m.theta.Edges = append(m.theta.Edges, matrix.Entry{Pair: e, Value: 0.5})
	}
	low, high := 0.0, 0.0
	blocks := m.theta.Components()
	for _, b := range blocks {
		if len(b.Vertices) > largestComponent {
			return nil, errs.Usage("the graph connects %d genes, and at most %d can be sampled together; use %s block",
				len(b.Vertices), largestComponent, option.Design)
		}
		least, most := extremeEigenvalues(m.rng, b.Sparse)
		low = min(low, least)
		high = max(high, most)
	}
	if err := checkMemory(p, k, n, blocks); err != nil {
		return nil, err
	}
	delta := 1.0
	if k > 0 {
		delta = (high - condition*low) / (condition - 1)
	}
	floats.AddConst(delta, m.theta.Diagonal)
	return m, m.factorize()
}

func (m *Model) factorize() error {
	m.blocks = m.theta.Components()
	m.roots = make([]matrix.Dense, len(m.blocks))
	for at, b := range m.blocks {
		b.Expand(&m.roots[at])
		if _, ok := lapack.Cholesky(m.roots[at]); !ok {
			return errs.Usage("this graph is singular at that condition number; lower %s", option.Condition)
		}
	}
	return nil
}

// extremeEigenvalues runs Lanczos's method on a matrix with a zero diagonal. It is exact up to 400 vertices.
func extremeEigenvalues(rng *rand.Rand, a matrix.Sparse) (least, most float64) {
	const mostSteps = 400 // the extreme eigenvalues converge long before
	start := make([]float64, len(a.Diagonal))
	for i := range start {
		start[i] = rng.NormFloat64()
	}
	return lanczos.Extremes(start, mostSteps, func(product, x []float64) {
		for _, e := range a.Edges {
			product[e.I] += e.Value * x[e.J]
			product[e.J] += e.Value * x[e.I]
		}
	})
}

// Sample draws n samples and returns them gene by gene.
func (m *Model) Sample(n int) []float64 {
	values := make([]float64, len(m.theta.Diagonal)*n)
	for at := range values {
		values[at] = m.rng.NormFloat64() / math.Sqrt(m.theta.Diagonal[0])
	}
	for at, b := range m.blocks {
		noise := make([]float64, len(b.Vertices)*n)
		for a, i := range b.Vertices {
			floats.ScaleTo(noise[a*n:(a+1)*n], math.Sqrt(m.theta.Diagonal[0]), values[i*n:(i+1)*n])
		}
		lapack.SolveUpper(m.roots[at], noise, n)
		for a, i := range b.Vertices {
			copy(values[i*n:(i+1)*n], noise[a*n:])
		}
	}
	m.addFactorsTo(values, n)
	return values
}

// Precision returns the true precision matrix.
func (m *Model) Precision() precision.Estimate {
	truth := precision.Estimate{Diagonal: slices.Clone(m.theta.Diagonal)}
	for _, e := range m.theta.Edges {
		truth.Edges = append(truth.Edges, precision.Edge{I: e.I, J: e.J, Precision: e.Value})
	}
	return truth
}

// Correlation draws n samples and returns their correlation matrix.
func (m *Model) Correlation(n int) *mat.SymDense {
	values := m.Sample(n)
	for g := range m.theta.Diagonal {
		gene := values[g*n : (g+1)*n]
		floats.AddConst(-floats.Sum(gene)/float64(n), gene)
		floats.Scale(1/floats.Norm(gene, 2), gene)
	}
	correlation := lapack.Gram(1, values, n, 1)
	return mat.NewSymDense(correlation.N, correlation.Data)
}
