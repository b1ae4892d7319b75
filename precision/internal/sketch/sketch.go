// Package sketch lets the search run without any p×p matrix, under a ridge.
//
// It holds S as the samples, and W as a short random vector zᵢ for each variable, with Wᵢⱼ = ⟨zᵢ,zⱼ⟩.
// The vectors behave like a sample from the fitted model whose products are exact on the diagonal and on the edges.
// Any other entry has sampling noise. Nothing here is exact, and nothing needs to be:
// a result's objective comes from a sparse factor of Θ.
package sketch

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/sparse"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/precision/internal/anneal"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// Sketch is a graph with a rough fit.
type Sketch struct {
	ctx     context.Context
	problem *problem.Problem
	threads int
	graph   fit.Adjacency

	// samples and fitted are divided by each variable's standard deviation, so that single precision suits any scale.
	samples, fitted kernels.Vectors
	deviations      []float64
	// correlated lists each variable's most correlated others, with their correlations' sizes.
	correlated shortlists
	// candidates lists each variable's allowed partners. It is nil if all pairs may be edges.
	candidates [][]int

	rows     []rowSolver
	scanners []scanner
	// sweeps counts the sweeps so far, and seeds each one's random numbers.
	sweeps   uint64
	factor   sparse.Factor
	annealer *anneal.Annealer
}

// New starts from the required edges. It reads all allowed pairs once, and stops early only if ctx ends.
func New(ctx context.Context, p *problem.Problem, threads int) *Sketch {
	x, _ := p.Covariance.Samples()
	size := x.Dim()
	s := &Sketch{ctx: ctx, problem: p, threads: threads, samples: kernels.NewVectors(size, x.N),
		fitted: kernels.NewVectors(size, Length), deviations: make([]float64, size), rows: make([]rowSolver, threads),
		scanners: make([]scanner, threads)}
	s.graph = fit.Adjacency{Neighbours: make([][]fit.Neighbour, size), Diagonal: p.Unfitted(nil).Diagonal}
	s.factor.Threads = threads
	for i := range size {
		s.deviations[i] = math.Sqrt(p.Variance(i))
		scale := 1 / (s.deviations[i] * math.Sqrt(float64(x.N)))
		target := s.samples.At(i)
		for at, v := range x.Values(covariance.Range{From: i, To: i + 1}) {
			target[at] = float32(scale * v)
		}
	}
	for _, e := range p.Constraints.Required {
		s.graph.Add(matrix.Entry{Pair: e})
	}
	s.projectSamples()
	if p.Constraints.Candidates == nil {
		s.correlated = s.scanCorrelations()
	} else {
		s.listCandidates()
	}
	return s
}

// uniformVariance is the variance of kernels.Randomize's numbers.
const uniformVariance = 1.0 / 3

// projectSamples sets W to about S plus what the ridge adds to the diagonal, which is a fair start for any graph.
func (s *Sketch) projectSamples() {
	projection := kernels.NewVectors(Length, s.samples.Length)
	random := rand.New(rand.NewPCG(0, 0))
	for at := range projection.Data {
		projection.Data[at] = float32(random.NormFloat64() / math.Sqrt(Length))
	}
	lapack.Products32(s.samples.Data, projection.Data, projection.Length, s.fitted.Data)
	noise := kernels.NewVectors(1, Length)
	for i, t := range s.graph.Diagonal {
		// With less noise, the vectors of more neighbours than samples would be collinear in single precision.
		const leastNoise, mostNoise = 1e-3, 1e6
		variance := max(leastNoise, min(mostNoise, t*s.problem.Ridge(i, i)/s.problem.Variance(i)))
		weight := float32(math.Sqrt(variance / (uniformVariance * Length)))
		noise.Randomize(0, random.Uint64())
		for at, v := range noise.Data {
			s.fitted.At(i)[at] += weight * v
		}
	}
}

// Annealer returns the annealer that works on this graph.
func (s *Sketch) Annealer() *anneal.Annealer {
	if s.annealer == nil {
		s.annealer = anneal.New(s.ctx, s.problem, s, s.threads)
	}
	return s.annealer
}

// SetPenalty changes the ridge and keeps the graph.
func (s *Sketch) SetPenalty(penalty problem.Penalty) {
	changed := *s.problem
	changed.Penalty = penalty
	s.problem = &changed
	s.Annealer().SetProblem(s.problem)
}

// Graph implements anneal.Model.
func (s *Sketch) Graph() *fit.Adjacency { return &s.graph }

// Add implements anneal.Model.
func (s *Sketch) Add(e matrix.Entry) { s.graph.Add(e) }

// Drop implements anneal.Model.
func (s *Sketch) Drop(e matrix.Pair) { s.graph.Drop(e) }

// Noisy implements anneal.Model.
func (s *Sketch) Noisy() bool { return true }

// Among implements anneal.Model.
func (s *Sketch) Among(members []int, out []float64) {
	s.fitted.Gram(members, out)
	s.rescale(members, members, out)
}

// Fitted implements anneal.Model.
func (s *Sketch) Fitted(rows, columns []int, out []float64) {
	s.fitted.Dots(rows, columns, out)
	s.rescale(rows, columns, out)
}

// Observed implements anneal.Model.
func (s *Sketch) Observed(rows, columns []int, out []float64) {
	s.samples.Dots(rows, columns, out)
	s.rescale(rows, columns, out)
}

func (s *Sketch) rescale(rows, columns []int, out []float64) {
	for a, i := range rows {
		row := out[a*len(columns):]
		for b, j := range columns {
			row[b] *= s.deviations[i] * s.deviations[j]
		}
	}
}
