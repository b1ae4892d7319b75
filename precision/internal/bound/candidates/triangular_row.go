package candidates

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/fit"
)

// rowBuilder finds one row of the triangular factor after another. It serves one goroutine.
//
// Let A hold the earlier neighbours' rows. Add up the later neighbours' rows, weighted by their pulls, and let g be
// that sum on the earlier columns and h on the row's own. With the multipliers θ on the pairs and t on the variance,
// the best row is −(Aᵀθ + g)/t, and its pivot x solves t·x² + h·x = 1.
type rowBuilder struct {
	*triangular
	// panel holds A and then g, on the columns that any of them has. slots has one more than each such column's place
	// among those while the panel is filled, and is 0 otherwise.
	panel          []float64
	columns, slots []int
	ownPull        float64
	// weights is θ and then 1. gram has the products of the panel's rows, and product is that times the weights.
	weights, thresholds, gram, product []float64
	values                             []float64
	// Builders lie side by side, and must not write to one cache line.
	_ [64]byte
}

// build solves twice: first to see which columns matter, and then on those alone, which keeps M sparse.
func (b *rowBuilder) build(i int, region *node, price float64) {
	b.weights, b.thresholds = b.weights[:0], b.thresholds[:0]
	for _, l := range b.earlier[i] {
		theta, threshold := 0.0, b.threshold(price)
		switch {
		case l.pair == guide:
			threshold += guideSlack * math.Sqrt(b.observed.Diagonal[i]*b.observed.Diagonal[l.to])
		case region.states[l.pair] == in:
			theta, threshold = b.theta[l.pair], 0
		default:
			theta = b.theta[l.pair]
		}
		b.weights, b.thresholds = append(b.weights, theta), append(b.thresholds, threshold)
	}
	b.weights = append(b.weights, 1)
	b.fillPanel(i)
	b.solve(i)
	b.keepColumns(leastEntry * math.Sqrt(b.observed.Diagonal[i]))
	b.solve(i)
	b.store(i)
	for a, l := range b.earlier[i] {
		if l.pair != guide {
			b.theta[l.pair], b.atPairs[l.pair] = b.weights[a], floats.Dot(b.panelRow(a), b.values)
		}
	}
}

func (b *rowBuilder) panelRow(a int) []float64 { return b.panel[a*len(b.columns):][:len(b.columns)] }

func (b *rowBuilder) fillPanel(i int) {
	own := float64(b.places[i])
	damping := min(1, mostPulling/float64(len(b.later[i])))
	// eachEntry visits the entries on the earlier columns, with their row in the panel.
	eachEntry := func(visit func(a, column int, value float64)) {
		for a, l := range b.earlier[i] {
			for row := b.rows[l.to]; len(row) >= 2; row = row[2:] {
				visit(a, int(row[0]), row[1])
			}
		}
		b.ownPull = 0
		for _, l := range b.later[i] {
			pull := damping * b.pulls[l.pair]
			for row := b.rows[l.to]; pull != 0 && len(row) >= 2 && row[0] <= own; row = row[2:] {
				if row[0] == own {
					b.ownPull += pull * row[1]
				} else {
					visit(len(b.earlier[i]), int(row[0]), pull*row[1])
				}
			}
		}
	}
	b.columns = b.columns[:0]
	eachEntry(func(_, column int, _ float64) {
		if b.slots[column] == 0 {
			b.columns = append(b.columns, column)
			b.slots[column] = len(b.columns)
		}
	})
	width := len(b.columns)
	b.panel = matrix.Resize(b.panel, len(b.weights)*width)
	clear(b.panel)
	eachEntry(func(a, column int, value float64) { b.panel[a*width+b.slots[column]-1] += value })
	for _, column := range b.columns {
		b.slots[column] = 0
	}
}

// solve finds θ by coordinate descent, and t in turn. It leaves the row's values.
func (b *rowBuilder) solve(i int) {
	// A neighbour may have nothing on the kept columns. This share of its variance keeps its weight finite.
	const jitter = 1e-6
	size := len(b.weights)
	b.gram, b.product = matrix.Resize(b.gram, size*size), matrix.Resize(b.product, size)
	clear(b.gram)
	if len(b.columns) > 0 {
		lapack.Products(1, b.panel, b.panel, len(b.columns), b.gram)
	}
	gramRow := func(a int) []float64 { return b.gram[a*size:][:size] }
	for a, l := range b.earlier[i] {
		gramRow(a)[a] += jitter * b.observed.Diagonal[l.to]
	}
	for a := range b.product {
		b.product[a] = floats.Dot(gramRow(a), b.weights)
	}
	t := b.diagonal[i]
	for range mostRowPasses {
		moved := 0.0
		for a, l := range b.earlier[i] {
			curvature := gramRow(a)[a] / t
			slope := curvature*b.weights[a] - l.observed - b.product[a]/t
			if step := fit.RidgeEntry(slope, curvature, b.thresholds[a], b.Gamma) - b.weights[a]; step != 0 {
				b.weights[a] += step
				floats.AddScaled(b.product, step, gramRow(a))
				moved += step * step * curvature
			}
		}
		before := t
		t = b.bestDiagonal(i, t, max(0, floats.Dot(b.weights, b.product)))
		if math.Sqrt(moved)+math.Abs(t-before)/t < rowTolerance {
			break
		}
	}
	b.diagonal[i] = t
	b.values = matrix.Resize(b.values, len(b.columns))
	clear(b.values)
	for a, weight := range b.weights {
		floats.AddScaled(b.values, -weight/t, b.panelRow(a))
	}
}

// bestDiagonal returns the t at which the row has its variance, by Newton's method. Squares is ‖Aᵀθ + g‖².
// A strong pull can ask for a lower t than a vertex without edges has, which no solution does.
func (b *rowBuilder) bestDiagonal(i int, t, squares float64) float64 {
	const mostSteps, lastStep = 40, 1e-3
	ridge, least := b.Ridge(i, i), b.Isolated(i)
	for range mostSteps {
		root := math.Sqrt(b.ownPull*b.ownPull + 4*t)
		pivot := (root - b.ownPull) / (2 * t)
		excess := squares/(t*t) + pivot*pivot - b.Variance(i) - ridge*t
		step := max(least-t, excess/(2*squares/(t*t*t)+2*pivot*pivot*pivot/root+ridge))
		t += step
		if math.Abs(step) < lastStep*t {
			break
		}
	}
	return t
}

// keepColumns narrows the panel to the columns at which the row's values reach a size, in ascending order.
func (b *rowBuilder) keepColumns(least float64) {
	var kept []int
	for at, v := range b.values {
		if math.Abs(v) >= least {
			kept = append(kept, at)
		}
	}
	slices.SortFunc(kept, func(x, y int) int { return b.columns[x] - b.columns[y] })
	for a := range b.weights {
		for place, at := range kept {
			b.values[place] = b.panelRow(a)[at]
		}
		copy(b.panel[a*len(kept):], b.values[:len(kept)])
	}
	b.panel, b.columns = b.panel[:len(b.weights)*len(kept)], lists.Pick(b.columns, kept)
}

// store completes the row with the pivot that gives it its variance.
func (b *rowBuilder) store(i int) {
	// The row is shorter than its variance allows by this share, which outweighs the verifier's margin for rounding.
	const spare = 1e-9
	if !b.isFixed[i] {
		b.variances[i] = b.Variance(i) + b.Ridge(i, i)*b.diagonal[i]
	}
	variance := b.variances[i] * (1 - spare)
	residual := variance - floats.Dot(b.values, b.values)
	if !(residual > spare*variance) { // the neighbours explain all of it, as far as the arithmetic can tell
		clear(b.values)
		residual = variance
	}
	row := slices.Grow(b.rows[i][:0], 2*len(b.values)+2)
	for at, v := range b.values {
		row = append(row, float64(b.columns[at]), v)
	}
	b.rows[i] = append(row, float64(b.places[i]), math.Sqrt(residual))
}
