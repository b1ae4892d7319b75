package certificate

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
)

// mendEdges bounds the objective by mending W on all of a graph's edges, whichever they are.
func (r *Repairs) mendEdges(repair Repair) float64 {
	c, w, k := r.c, repair.W, r.edges
	mended := func(i, j int) float64 {
		if repair.Reach > 0 {
			return min(repair.Reach, r.distance(repair, i, j))
		}
		return r.distance(repair, i, j)
	}
	squares := topSums(pairs(c.P, func(i, j int) float64 { return mended(i, j) * mended(i, j) }), k)[k]
	bend := curvature(min(math.Sqrt(2*r.cliqueShare(k)*squares), r.largestRowSum(mended)))
	inverse := w.Clone()
	logDet, definite := lapack.LogDetBelow(w.Clone())
	if _, ok := lapack.Invert(inverse); !ok || !definite || math.IsInf(bend, 1) {
		return math.Inf(-1)
	}
	bound, conditioning := float64(c.P)+logDet, 0.0
	for i, l := range repair.Floor {
		bound -= c.conjugate(i, i, w.At(i, i)-c.S.At(i, i)) * up
		conditioning = max(conditioning, w.At(i, i)/l)
	}
	// This exceeds the rounding in an entry of W⁻¹, in units of the floor.
	blur := 4 * 0x1p-52 * float64(c.P*c.P) * conditioning
	costs := pairs(c.P, func(i, j int) float64 {
		unit, gap := math.Sqrt(repair.Floor[i]*repair.Floor[j]), c.S.At(i, j)-w.At(i, j)
		slope, whole := 2*(blur-math.Copysign(1, gap)*inverse.At(i, j)*unit), r.distance(repair, i, j)
		cost := func(part float64) float64 {
			return slope*part + 2*bend*part*part + 2*c.conjugate(i, j, (whole-part)*unit)
		}
		least := min(cost(0), cost(mended(i, j)))
		if c.Regularizer.Kind == Ridge {
			stiffness := c.strength(i, j) * unit * unit
			least = min(least, cost(max(0, min(mended(i, j), (2*stiffness*whole-slope)/(4*bend+2*stiffness)))))
		}
		return least
	})
	if bound -= topSums(costs, k)[k]; math.IsNaN(bound) {
		return math.Inf(-1)
	}
	return bound
}

// largestRowSum bounds a spectral radius where degrees are limited.
func (r *Repairs) largestRowSum(size func(i, j int) float64) float64 {
	p, largest := r.c.P, 0.0
	if r.degree >= min(p-1, r.edges) {
		return math.Inf(1)
	}
	row := make([]matrix.Entry, p)
	for i := range p {
		for j := range row {
			if row[j] = (matrix.Entry{Pair: matrix.Pair{J: j}}); j != i {
				row[j].Value = size(i, j)
			}
		}
		largest = max(largest, topSums(row, r.degree)[r.degree])
	}
	return largest
}

// mendCores bounds the gain for each shape of 2-core. Only the core is mended, since an edge on no cycle has an exact gain.
func (r *Repairs) mendCores(repair Repair) ([][]float64, error) {
	c, w, k := r.c, repair.W, r.edges
	order := slices.Sorted(slices.Values(repair.Order))
	for i := range c.P {
		if len(order) != c.P || order[i] != i || w.At(i, i) != c.S.At(i, i) {
			return nil, faultf("a repair for counting cycles needs an order of all variables, and the diagonal of S")
		}
	}
	// The factor is that of a matrix below W, so its conditional variances are no larger than W's.
	factor := w.Sub(repair.Order)
	if _, ok := lapack.LogDetBelow(factor); !ok {
		return nil, faultf("a repair is not positive definite")
	}
	explained := make([]matrix.Entry, c.P)
	for at, i := range repair.Order {
		explained[at] = matrix.Entry{Pair: matrix.Pair{J: at}, Value: 1e-15 - math.Log(factor.At(at, at)*factor.At(at, at)/w.At(i, i))}
	}
	vertices := topSums(explained, k)
	squares := topSums(pairs(c.P, func(i, j int) float64 { return math.Pow(r.distance(repair, i, j), 2) }), k)
	hanging := topSums(pairs(c.P, func(i, j int) float64 {
		return pairGain(c.S, i, j)*up + math.Log1p(-w.At(i, j)*w.At(i, j)/(w.At(i, i)*w.At(j, j))*(1-0x1p-50))
	}), k)
	cores := make([][]float64, len(r.cores))
	for x := range cores {
		cores[x] = make([]float64, len(r.cores[x]))
		radius := min(float64(r.degree), 0.5+math.Sqrt(2*float64(x)+2.25)) * math.Sqrt(squares[1])
		for u := smallestCore(x); u < len(cores[x]); u++ {
			norm := 2 * squares[u+x]
			bent := norm * curvature(min(radius, math.Sqrt(norm*r.cliqueShare(u+x))))
			cores[x][u] = (vertices[k-x-1] + (bent+math.Sqrt(bent*bent+float64(u)*norm))/2 + hanging[min(k-u-x, c.P-u)]) * up
			if math.IsNaN(cores[x][u]) {
				cores[x][u] = math.Inf(1)
			}
		}
	}
	return cores, nil
}
