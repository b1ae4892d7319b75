package fit

import (
	"math"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// rowProblem minimizes, over one row's entries θ and its diagonal t,
//
//	Sᵢᵢt + 2sᵀθ − log t + θᵀGθ/t + the penalties,
//
// where s and G are S and W at the row's neighbours.
type rowProblem struct {
	// Coordinate descent keeps θ and Gθ in the regression's two vectors.
	Regression
	own                 []float64
	scratch             matrix.Dense
	at                  []int
	neighboursConverged bool
	expected            float64
}

type rowOutcome struct {
	variance float64 // the new Wᵢᵢ
	residual float64 // how far the row still is from its optimum
	work     int
}

// limit returns how far t may grow towards `wanted`. A jump while the neighbours' W is far from converged would leave W
// nearly singular, and stall the sweeps. So t may grow freely up to what the row's regression in S suggests,
// and quickly beyond that only once the neighbours have converged. Meanwhile Wᵢᵢ stays above Sᵢᵢ.
func (z *rowProblem) limit(p *problem.Problem, i int, neighbours []Neighbour, t, wanted float64) float64 {
	if wanted <= freeGrowth*t {
		return wanted
	}
	if z.expected == 0 {
		z.expected = z.expectedDiagonal(p, i, neighbours)
	}
	if z.neighboursConverged {
		return min(wanted, max(z.expected, convergedGrowth*t))
	}
	return min(wanted, max(z.expected, freeGrowth*t))
}

// expectedDiagonal is a little more than the inverse residual variance of i's regression on its neighbours in S.
func (z *rowProblem) expectedDiagonal(p *problem.Problem, i int, neighbours []Neighbour) float64 {
	d := len(neighbours) + 1
	z.own = matrix.Resize(z.own, d*d)
	for a := range d {
		member := i
		if a < len(neighbours) {
			member = neighbours[a].To
		}
		z.own[a*d+a] = p.Variance(member)
		for b, m := range neighbours[:a] {
			z.own[a*d+b] = p.At(member, m.To)
		}
	}
	if matrix.FactorSmall(z.own, z.own, d, 0) {
		if t := z.own[d*d-1] * z.own[d*d-1]; t*p.Variance(i) < problem.Divergence/2 {
			return expectedDiagonalMargin * t
		}
	}
	return math.SmallestNonzeroFloat64
}

// solve updates a row's entries and its diagonal t.
// The residual says how far its neighbours have moved since the last time.
func (z *rowProblem) solve(p *problem.Problem, w matrix.Dense, i int, neighbours []Neighbour, t *float64, residual,
	tolerance float64) rowOutcome {
	d := len(neighbours)
	z.neighboursConverged = residual < heldBack+convergedMove
	z.expected = 0
	if d == 0 {
		*t = p.Isolated(i)
		return rowOutcome{variance: 1 / *t, work: isolatedRowWork}
	}
	z.Resize(d)
	smooth := true
	boxed := p.Boxed()
	z.at = z.at[:0]
	for a, l := range neighbours {
		z.at = append(z.at, l.To)
		z.Observed[a] = l.observed
		smooth = smooth && l.Threshold == 0 && (!boxed || math.Abs(l.Theta) < p.Bound(i, l.To))
	}
	for a, j := range z.at {
		row, width := w.Row(j), d
		if smooth { // direct reads only the lower triangle
			width = a + 1
		}
		gather(z.Gram[a*d:a*d+width], row, z.at)
	}
	if smooth {
		if outcome, ok := z.direct(p, i, neighbours, t); ok {
			return outcome
		}
		for a, j := range z.at {
			gather(z.Gram[a*d:(a+1)*d], w.Row(j), z.at)
		}
	}
	return z.descend(p, i, neighbours, t, tolerance)
}

// direct solves a row on which no bound or threshold acts, for β = −θ/t, by factoring G + (t/γ)I.
func (z *rowProblem) direct(p *problem.Problem, i int, neighbours []Neighbour, diagonal *float64) (rowOutcome, bool) {
	d := len(neighbours)
	t := *diagonal
	beta := z.Beta
	ridge := p.Ridge(i, neighbours[0].To)
	outcome := rowOutcome{}
	for range mostRounds {
		outcome.work += factorWork(d)
		root, ok := z.round(t, p.Variance(i), ridge, p.Ridge(i, i))
		if !ok {
			return outcome, false
		}
		root = min(root, p.Bound(i, i))
		next := root
		if ridge == 0 || root > mostGrowth*(*diagonal) {
			next = z.limit(p, i, neighbours, *diagonal, root)
		}
		step := next - t
		t, outcome.residual = next, 0
		if next < root {
			outcome.residual = heldBack
		}
		if ridge == 0 {
			break
		}
		if relative := math.Abs(step) / t; relative < smallStep {
			z.follow(step, ridge)
			outcome.residual += relative * relative
			break
		}
	}
	if p.Boxed() {
		for a, l := range neighbours {
			if math.Abs(t*beta[a]) > p.Bound(i, l.To) {
				return outcome, false
			}
		}
	}
	for a := range neighbours {
		neighbours[a].Theta = -t * beta[a]
	}
	*diagonal = t
	outcome.variance = 1/t + z.quadratic(beta)
	return outcome, true
}

// descend solves any row by coordinate descent from its last solution.
func (z *rowProblem) descend(p *problem.Problem, i int, neighbours []Neighbour, diagonal *float64,
	tolerance float64) rowOutcome {
	d := len(neighbours)
	t := *diagonal
	theta := z.Beta
	product := z.damped
	passes := min(mostRowPasses, fewestRowPasses+spareUpdates/d)
	clear(product)
	for a, l := range neighbours {
		theta[a] = l.Theta
		if l.Theta != 0 {
			axpy(product, l.Theta, z.Gram[a*d:])
		}
	}
	highest := min(mostGrowth*t, p.Bound(i, i))
	outcome := rowOutcome{residual: math.Inf(1)}
	for pass := 0; pass < passes && outcome.residual > tolerance/2; pass++ {
		outcome.work += passWork(d)
		moved, inverse := 0.0, 1/t
		for a, l := range neighbours {
			curvature := z.Gram[a*d+a] * inverse
			slope := curvature*theta[a] - z.Observed[a] - product[a]*inverse
			next := 0.0
			if p.Gamma > 0 {
				next = RidgeEntry(slope, curvature, l.Threshold, p.Gamma)
			} else if excess := math.Abs(slope) - l.Threshold; excess > 0 {
				next = math.Copysign(min(excess/curvature, p.Bound(i, l.To)), slope)
			}
			if next != theta[a] {
				step := next - theta[a]
				moved += step * step * curvature
				theta[a] = next
				axpy(product, step, z.Gram[a*d:])
			}
		}
		before := t
		t = min(bestDiagonal(p.Variance(i), p.Ridge(i, i), max(0, dot(theta, product))), highest)
		t *= z.rescale(p, i, neighbours, t, highest)
		outcome.residual = math.Sqrt(moved) + math.Abs(t-before)/t
	}
	for a := range neighbours {
		neighbours[a].Theta = theta[a]
	}
	if t >= highest && highest < p.Bound(i, i) {
		outcome.residual = heldBack
	}
	*diagonal = t
	outcome.variance = (1 + max(0, dot(theta, product))/t) / t
	return outcome
}

// RidgeEntry is one step of coordinate descent under a relaxed ridge, which is the lasso with this threshold up to
// γ times the threshold, and the ridge beyond.
func RidgeEntry(slope, curvature, threshold, gamma float64) float64 {
	size := max(0, math.Abs(slope)-threshold) / curvature
	if size > gamma*threshold {
		size = math.Abs(slope) / (curvature + 1/gamma)
	}
	return math.Copysign(size, slope)
}

// rescale scales θ by the factor that is best for θ and t together, and returns it.
// Coordinate descent is very slow in that direction if the neighbours explain nearly all the variance.
func (z *rowProblem) rescale(p *problem.Problem, i int, neighbours []Neighbour, t, highest float64) float64 {
	theta, product := z.Beta, z.damped
	linear := p.Variance(i)*t + 2*dot(z.Observed, theta) + dot(theta, product)/t
	square := p.Ridge(i, i) * t * t
	most := highest / t
	for a, l := range neighbours {
		size := math.Abs(theta[a])
		if p.Gamma > 0 && size > p.Gamma*l.Threshold {
			square += 2 * size * size / p.Gamma
			continue
		}
		linear += 2 * l.Threshold * size
		// Stop at a bound, and where the ridge takes over from the threshold.
		limit := p.Bound(i, l.To)
		if p.Gamma > 0 {
			limit = p.Gamma * l.Threshold
		}
		if size*most > limit {
			most = limit / size
		}
	}
	const roundDown = 1 - 1e-15
	ratio := min(positiveRoot(square, linear), max(1, most*roundDown))
	for a := range theta {
		theta[a] *= ratio
		product[a] *= ratio
	}
	return ratio
}

// quadratic returns xᵀGx from G's lower triangle.
func (z *rowProblem) quadratic(x []float64) float64 {
	d, sum := len(x), 0.0
	for a, v := range x {
		sum += v * (2*dot(x[:a], z.Gram[a*d:]) + v*z.Gram[a*d+a])
	}
	return max(0, sum)
}

// positiveRoot solves a·t² + b·t = 1 for a ≥ 0, and returns +Inf if no positive t does.
func positiveRoot(a, b float64) float64 {
	if b > 0 {
		return 2 / (b + math.Sqrt(b*b+4*a))
	}
	if a == 0 {
		return math.Inf(1)
	}
	return (math.Sqrt(b*b+4*a) - b) / (2 * a)
}

// bestDiagonal solves ridge·t³ + s·t² − t − q = 0. Newton's method descends to it from the root without a ridge.
func bestDiagonal(s, ridge, q float64) float64 {
	// Convergence is quadratic, so after a relative step this small no digit is left to gain.
	const lastStep = 1e-9
	t := (1 + math.Sqrt(1+4*s*q)) / (2 * s)
	for step := t; ridge > 0 && step > lastStep*t; t -= step {
		step = (((ridge*t+s)*t-1)*t - q) / ((3*ridge*t+2*s)*t - 1)
	}
	return t
}
