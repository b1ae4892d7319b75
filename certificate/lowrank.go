package certificate

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/internal/roundoff"
	"github.com/thetacut/thetacut/progress"
)

// lowRank is W = L·Lᵀ + D. L is the computed product X·Bᵀ.
// Its rounding error does no harm, since any L gives a valid dual point.
type lowRank struct {
	*verifier
	rank, samples int
	// loadings holds L, and weights the aᵢ = Bᵀlᵢ − xᵢ/n, with which W − S is ⟨aᵢ,xⱼ⟩ off the diagonal.
	loadings, weights []float64
	// The error of such a product is below errors[i]·errors[j].
	errors []float64
}

// boundByLowRank is Theorem 3 at that W: p + log det W − Σ c(Rᵢᵢ), less the most that k allowed pairs can weigh.
func (c *verifier) boundByLowRank(ctx context.Context) (float64, error) {
	w, err := c.newLowRank()
	if err != nil {
		return 0, err
	}
	logDet, err := w.logDet()
	if err != nil {
		return 0, err
	}
	sizes, err := w.largestResiduals(ctx, c.Constraints.Resolve(c.P, c.K))
	if err != nil {
		return 0, err
	}
	paid := 0.0
	for _, size := range sizes {
		paid += 2 * c.conjugate(0, 1, size)
	}
	for i, d := range c.LowRank.Diagonal {
		l := w.loadings[i*w.rank:][:w.rank]
		variance := floats.Dot(l, l) + d
		size := math.Abs(variance-c.variances[i]) + roundoff.OfSum(variance+c.variances[i], 2*w.samples)
		paid += c.conjugate(i, i, size)
	}
	c.report.LowRank = true
	p := float64(c.P)
	return p + logDet - paid - roundoff.OfSum(p+math.Abs(logDet)+paid, c.P+len(sizes)), nil
}

func (c *verifier) newLowRank() (*lowRank, error) {
	stated := c.LowRank
	if c.Samples == nil || c.Regularizer.Kind != proof.Ridge || c.Regularizer.FreeDiagonal {
		return nil, errs.Unverified("a dual point of low rank needs the samples, and a ridge on all entries")
	}
	x, n, rank := c.Samples.X, c.Samples.N, len(stated.Basis)
	if rank < 1 || rank > n || len(stated.Diagonal) != c.P ||
		slices.ContainsFunc(stated.Basis, func(b []float64) bool { return len(b) != n }) {
		return nil, errs.Unverified("the sizes of the dual point of low rank do not fit the samples")
	}
	basis := slices.Concat(stated.Basis...)
	basisSquare := floats.Dot(basis, basis)
	if !(basisSquare <= mostBasisSquare) ||
		slices.ContainsFunc(stated.Diagonal, func(d float64) bool { return !isModerate(d, mostEntry) }) {
		return nil, errs.Unverified("the dual point of low rank has an entry that is not valid")
	}
	transposed := make([]float64, len(basis))
	for at, v := range basis {
		transposed[at%n*rank+at/n] = v
	}
	w := &lowRank{verifier: c, rank: rank, samples: n, loadings: make([]float64, c.P*rank),
		weights: make([]float64, len(x))}
	lapack.Products(1, x, basis, n, w.loadings)
	lapack.Products(1, w.loadings, transposed, rank, w.weights)
	floats.AddScaled(w.weights, -1/float64(n), x)
	// Three sums of at most n terms lie between the samples and a product.
	relative := roundoff.OfSum(basisSquare+1/float64(n), 3*n)
	for _, variance := range c.variances {
		w.errors = append(w.errors, math.Sqrt(relative*float64(n)*variance))
	}
	return w, nil
}

// logDet is at most log det W = Σ log dᵢ + log det(I + LᵀD⁻¹L).
func (w *lowRank) logDet() (float64, error) {
	const panel = 1024 // variables, so that no second L is held
	sum, magnitude := 0.0, 0.0
	small := matrix.NewDense(w.rank)
	whitened := make([]float64, 0, panel*w.rank)
	for i, d := range w.LowRank.Diagonal {
		sum += math.Log(d)
		magnitude += math.Abs(math.Log(d))
		whitened = append(whitened, w.loadings[i*w.rank:][:w.rank]...)
		floats.Scale(1/math.Sqrt(d), whitened[len(whitened)-w.rank:])
		if len(whitened) == cap(whitened) || i == w.P-1 {
			lapack.AddOuterProducts(small, 1, whitened)
			whitened = whitened[:0]
		}
	}
	// Scaled to its diagonal, each entry errs by less than a sum of p terms does, and the matrix by rank times that.
	lowering := roundoff.OfSum(float64(w.rank), w.P)
	for a := range w.rank {
		small.Set(a, a, (1+small.At(a, a))*(1-lowering))
	}
	rest, ok := lapack.LogDetBelow(small)
	if !ok {
		return 0, errs.Unverified("the dual point of low rank is too ill-conditioned to check")
	}
	return sum + rest - roundoff.OfSum(magnitude+math.Abs(rest), w.P), nil
}

// largestResiduals bounds |W − S| from above at the required pairs, and at the other allowed pairs where it is largest.
func (w *lowRank) largestResiduals(ctx context.Context, allowed *constraints.Set) ([]float64, error) {
	var sizes []float64
	for _, e := range allowed.Required {
		product := floats.Dot(w.weights[e.I*w.samples:][:w.samples], w.Samples.X[e.J*w.samples:][:w.samples])
		sizes = append(sizes, math.Abs(product)+w.errors[e.I]*w.errors[e.J])
	}
	count := allowed.MaxEdges - len(allowed.Required)
	if count <= 0 {
		return sizes, nil
	}
	tiles := covariance.Tiles(w.P)
	scans := make([]residualScan, runtime.GOMAXPROCS(0))
	var done atomic.Int64
	err := covariance.Visit(ctx, tiles, len(scans), func(worker int, t covariance.Tile) {
		scans[worker].visit(w, t, allowed, count)
		progress.Of(ctx).SetShare(float64(done.Add(1)) / float64(len(tiles)))
	})
	var all residualScan
	for _, scan := range scans {
		all.sizes = append(all.sizes, scan.sizes...)
	}
	all.keepLargest(count)
	return append(sizes, all.sizes...), err
}

// residualScan holds the largest sizes that one thread has seen. It has seen at least `count` that reach the floor.
type residualScan struct {
	products, sizes []float64
	floor           float64
}

func (s *residualScan) visit(w *lowRank, t covariance.Tile, allowed *constraints.Set, count int) {
	width := t.Columns.Len()
	s.products = matrix.Resize(s.products, t.Rows.Len()*width)
	lapack.Products(1, w.weights[t.Rows.From*w.samples:t.Rows.To*w.samples], w.Samples.Values(t.Columns), w.samples,
		s.products)
	for i := t.Rows.From; i < t.Rows.To; i++ {
		above := t.Above(i)
		row := s.products[(i-t.Rows.From+1)*width-above.Len():][:above.Len()]
		own, others, floor := w.errors[i], w.errors[above.From:][:len(row)], s.floor
		for at, product := range row {
			size := math.Abs(product) + own*others[at]
			if size <= floor {
				continue
			}
			if e := (matrix.Pair{I: i, J: above.From + at}); allowed.IsAllowed(e) && !allowed.IsRequired(e) {
				s.sizes = append(s.sizes, size)
			}
		}
		if len(s.sizes) > 2*count {
			s.keepLargest(count)
			s.floor = s.sizes[0]
		}
	}
}

// keepLargest leaves them in ascending order.
func (s *residualScan) keepLargest(count int) {
	slices.Sort(s.sizes)
	s.sizes = slices.Delete(s.sizes, 0, max(0, len(s.sizes)-count))
}
