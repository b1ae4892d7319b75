package dropcost

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/sparse"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/precision/internal/factor"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// inverse gives blocks of W = Θ⁻¹.
type inverse interface {
	// Gram writes W among the members into out, row by row.
	Gram(members []int, out []float64)
}

// invert returns an inverse for each thread, or nil if Θ is not positive definite.
func invert(p *problem.Problem, theta matrix.Sparse, graph *fit.Adjacency, threads int) []inverse {
	// Big-M needs the exact inverse, since the refit then compares it with the true S.
	if p.IsMatrixFree() || len(theta.Diagonal) > mostInverted && !p.Boxed() {
		return draw(theta, graph, threads)
	}
	var w, scratch matrix.Dense
	if !factor.Inverse(theta, &w, &scratch) {
		return nil
	}
	return slices.Repeat([]inverse{whole{w}}, threads)
}

type whole struct{ matrix.Dense }

func (w whole) Gram(members []int, out []float64) { w.Gather(members, members, out) }

// drawn estimates blocks of W from samples of the fitted model. A block's covariance given the other variables is known
// exactly, so only the rest is estimated. With A the inverse of Θ's block, and yᵢ = Σ θᵢₒxₒ over the others,
//
//	W = A + A·cov(y)·A.
type drawn struct {
	graph *fit.Adjacency
	// samples has each variable in units of 1/√θᵢᵢ, which suits single precision.
	// The places from `own` on are for the y.
	samples kernels.Vectors
	own     int

	places, mixed    []int
	weights          []float32
	conditional      matrix.Dense
	outside, halfway []float64
}

func draw(theta matrix.Sparse, graph *fit.Adjacency, threads int) (inverses []inverse) {
	p := len(theta.Diagonal)
	cholesky := sparse.Factor{Threads: threads}
	if _, ok := cholesky.LogDet(theta); !ok {
		return nil
	}
	samples := kernels.NewVectors(p+threads*mostMembers, draws)
	random := rand.New(rand.NewPCG(0, 0))
	// Random signs have constant squares, so they estimate W with less variance than Gaussian noise does.
	signs := func(noise []float64) {
		for at := range noise {
			noise[at] = float64(2*random.IntN(2) - 1)
		}
	}
	for from := 0; from < draws; from += drawsPerBatch {
		values := cholesky.Draw(drawsPerBatch, signs)
		for i, t := range theta.Diagonal {
			scale := math.Sqrt(t / draws)
			for at, v := range values[i*drawsPerBatch:][:drawsPerBatch] {
				samples.At(i)[from+at] = float32(scale * v)
			}
		}
	}
	for worker := range threads {
		inverses = append(inverses, &drawn{graph: graph, samples: samples, own: p + worker*mostMembers})
	}
	return inverses
}

func (d *drawn) Gram(members []int, out []float64) {
	n := len(members)
	d.divide(members)
	lapack.Invert(d.conditional)
	a := d.conditional.Data
	d.outside = matrix.Resize(d.outside, n*n)
	d.halfway = matrix.Resize(d.halfway, n*n)
	d.samples.Gram(d.places, d.outside)
	lapack.Products(1, a, d.outside, n, d.halfway)
	lapack.Products(1, d.halfway, a, n, out)
	for u, i := range members {
		for v, j := range members {
			out[u*n+v] = (out[u*n+v] + a[u*n+v]) / math.Sqrt(d.graph.Diagonal[i]*d.graph.Diagonal[j])
		}
	}
}

// divide puts each member's edges within the block into `conditional`, and sums those that leave it into its y.
func (d *drawn) divide(members []int) {
	d.conditional.Resize(len(members))
	d.places = d.places[:0]
	for u, i := range members {
		d.places = append(d.places, d.own+u)
		d.mixed = append(d.mixed[:0], d.own+u)
		d.weights = append(d.weights[:0], 0)
		d.conditional.Set(u, u, 1)
		for _, l := range d.graph.Neighbours[i] {
			entry := l.Theta / math.Sqrt(d.graph.Diagonal[i]*d.graph.Diagonal[l.To])
			if v := slices.Index(members, l.To); v >= 0 {
				d.conditional.Row(u)[v] = entry
			} else {
				d.mixed = append(d.mixed, l.To)
				d.weights = append(d.weights, float32(entry))
			}
		}
		d.samples.Mix(d.mixed, d.weights)
	}
}
