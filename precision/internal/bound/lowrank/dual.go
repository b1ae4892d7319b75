package lowrank

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// dual approximates the bound as a function of the shrinkages.
type dual struct {
	gamma   float64
	threads int
	// axes holds the principal axes in its rows, sizes their eigenvalues, and scores each variable's y.
	axes      matrix.Dense
	sizes     []float64
	scores    covariance.Samples
	shrinkage []float64

	// There are only n shrinkages to choose, so a random sample of the variables is enough to choose them.
	// The k largest residuals are represented by the `counted` largest in the sample, each with this weight.
	sample []int
	// squares holds the sample's y².
	squares covariance.Samples
	product []float64
	counted int
	weight  float64
}

func newDual(p *problem.Problem, threads int) (*dual, bool) {
	x := p.Covariance.Factor()
	d := &dual{gamma: p.Gamma, threads: threads, axes: matrix.NewDense(x.N),
		shrinkage: slices.Repeat([]float64{1}, x.N)}
	lapack.AddOuterProducts(d.axes, 1/float64(x.N), x.X)
	var ok bool
	d.sizes, ok = lapack.Eigen(d.axes)
	for a, size := range d.sizes {
		d.sizes[a] = max(0, size)
	}
	d.scores = covariance.Samples{X: make([]float64, len(x.X)), N: x.N}
	lapack.Products(1/math.Sqrt(float64(x.N)), x.X, d.axes.Data, x.N, d.scores.X)

	share := math.Sqrt(wantedResiduals / float64(max(1, p.Constraints.MaxEdges)))
	sampled := min(x.Dim(), mostSampled, max(fewestSampled, int(share*float64(x.Dim()))))
	// The sample is random, since even steps would never take two adjacent probes of one gene.
	d.sample = rand.New(rand.NewPCG(0, 0)).Perm(x.Dim())[:sampled]
	slices.Sort(d.sample)
	d.squares = covariance.Samples{N: x.N, X: make([]float64, sampled*x.N)}
	for at, i := range d.sample {
		floats.MulTo(d.squares.X[at*x.N:][:x.N], d.scoresOf(i), d.scoresOf(i))
	}
	d.product = make([]float64, x.N)
	expected := float64(p.Constraints.MaxEdges) * float64(matrix.CountPairs(sampled)) /
		float64(max(1, matrix.CountPairs(x.Dim())))
	d.counted = int(math.Ceil(expected))
	d.weight = float64(p.Constraints.MaxEdges) / float64(max(1, d.counted))
	return d, ok
}

func (d *dual) scoresOf(i int) []float64 {
	return d.scores.Values(covariance.Range{From: i, To: i + 1})
}

// bestDiagonal returns the best dᵢ for a variable with these y², if the low-rank part has this share of W⁻¹'s diagonal.
func (d *dual) bestDiagonal(squares []float64, leverage float64) float64 {
	taken := floats.Dot(d.shrinkage, squares)
	return (taken + math.Sqrt(taken*taken+4*(1-leverage)/d.gamma)) / 2
}

// evaluation is the bound up to a constant. Its derivative by each component's shrinkage is gains less costs.
type evaluation struct {
	value        float64
	gains, costs []float64
}

// evaluate returns log det W less what the ridge charges for the diagonal and for the largest residuals.
// It takes the components to stay orthogonal when they are scaled by D, which is nearly so among many variables.
func (d *dual) evaluate(largest []matrix.Pair) evaluation {
	e := evaluation{gains: make([]float64, len(d.shrinkage)), costs: make([]float64, len(d.shrinkage))}
	standsFor := float64(d.scores.Dim()) / float64(len(d.sample))
	for squares := range slices.Chunk(d.squares.X, d.squares.N) {
		// At the best dᵢ, the residual on the diagonal is 1/γdᵢ.
		best := d.bestDiagonal(squares, 0)
		e.value += standsFor * (math.Log(best) - 1/(2*d.gamma*best*best))
		floats.AddScaled(e.gains, standsFor/best, squares)
	}
	for a, whitened := range e.gains {
		kept := (1 - d.shrinkage[a]) * whitened
		e.value += math.Log1p(kept)
		e.gains[a] -= whitened / (1 + kept)
	}
	for _, pair := range largest {
		residual := floats.Dot(d.shrinkage, floats.MulTo(d.product, d.scoresOf(pair.I), d.scoresOf(pair.J)))
		e.value -= d.weight * d.gamma * residual * residual
		floats.AddScaled(e.costs, 2*d.weight*d.gamma*residual, d.product)
	}
	return e
}

// largestResiduals returns the pairs of the sample that stand for the k largest.
func (d *dual) largestResiduals() (largest []matrix.Pair) {
	if d.counted == 0 {
		return nil
	}
	shrunk := kernels.NewVectors(len(d.sample), d.scores.N)
	// This unit keeps the values within the range of single precision.
	unit := 1 / math.Sqrt(slices.Max(d.sizes)*slices.Max(d.shrinkage))
	for at, i := range d.sample {
		for a, y := range d.scoresOf(i) {
			shrunk.At(at)[a] = float32(unit * y * math.Sqrt(d.shrinkage[a]))
		}
	}
	for _, e := range largestProducts(shrunk, d.counted, d.threads) {
		largest = append(largest, matrix.Pair{I: d.sample[e.I], J: d.sample[e.J]})
	}
	return largest
}

// largestProducts returns the `count` pairs of vectors whose products are largest in size, whatever the threads.
func largestProducts(v kernels.Vectors, count, threads int) []matrix.Entry {
	type worker struct {
		products []float32
		places   []int32
		found    []matrix.Entry
		floor    float32
	}
	workers := make([]worker, threads)
	_ = covariance.Visit(context.Background(), covariance.Tiles(len(v.Data)/v.Length), threads,
		func(id int, t covariance.Tile) {
			w := &workers[id]
			w.products = matrix.Resize(w.products, t.Rows.Len()*t.Columns.Len())
			w.places = matrix.Resize(w.places, t.Columns.Len())
			lapack.Products32(v.Range(t.Rows.From, t.Rows.To), v.Range(t.Columns.From, t.Columns.To), v.Length,
				w.products)
			for i := t.Rows.From; i < t.Rows.To; i++ {
				above := t.Above(i)
				row := w.products[(i-t.Rows.From+1)*t.Columns.Len()-above.Len():][:above.Len()]
				for _, at := range kernels.Reaching(row, w.floor, nil, w.places) {
					w.found = append(w.found, matrix.Entry{Pair: matrix.Pair{I: i, J: above.From + int(at)},
						Value: math.Abs(float64(row[at]))})
				}
				if len(w.found) > 2*count {
					w.found = matrix.Largest(w.found, count)
					w.floor = float32(w.found[count-1].Value)
				}
			}
		})
	var found []matrix.Entry
	for _, w := range workers {
		found = append(found, w.found...)
	}
	matrix.SortDescending(found)
	return found[:min(count, len(found))]
}

// evidence returns the dual point W at the present shrinkages, as a certificate stores it.
func (d *dual) evidence() *proof.LowRank {
	p, n := d.scores.Dim(), d.scores.N
	w := &proof.LowRank{Diagonal: make([]float64, p)}
	for i := range p {
		squares := floats.MulTo(d.product, d.scoresOf(i), d.scoresOf(i))
		w.Diagonal[i] = d.bestDiagonal(squares, min(mostLeverage, float64(n)/float64(p)))
	}
	// Only as many components as variables have any variance, and they come last.
	for a := max(0, n-p); a < n; a++ {
		axis := slices.Clone(d.axes.Row(a))
		for at := range axis {
			axis[at] *= math.Sqrt((1 - d.shrinkage[a]) / float64(n))
		}
		w.Basis = append(w.Basis, axis)
	}
	return w
}
