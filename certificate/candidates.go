package certificate

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
)

// checkCandidates works the candidates out again from their rule, and requires that the certificate lists those.
func (c *verifier) checkCandidates(ctx context.Context) error {
	// Another processor may put a pair this near to the limit on its other side.
	const borderline = 1e-10
	stated := c.Constraints.Candidates
	if stated == nil {
		return nil
	}
	listed := constraints.Pairs(stated.Pairs)
	// A rule without partners is the same as one whose partners must reach the common limit.
	partners := *cmp.Or(stated.Partners, &constraints.Partners{Count: 1, LeastCorrelation: stated.LeastCorrelation})
	isValid := partners.Count >= 1 && partners.LeastCorrelation >= 0 &&
		partners.LeastCorrelation <= stated.LeastCorrelation && stated.LeastCorrelation <= 1
	if !isValid || len(listed) != len(stated.Pairs) || c.Constraints.Only != nil {
		return errs.Unverified("the rule for the candidates is not valid")
	}
	scales := lists.Map(c.variances, func(variance float64) float64 { return 1 / math.Sqrt(variance) })
	size := func(e matrix.Pair) float64 { return math.Abs(c.entries.At(e.I, e.J)) * (scales[e.I] * scales[e.J]) }
	sizes := lists.Map(listed, size)
	floors := floorsOf(c.P, listed, sizes, partners, stated.LeastCorrelation)
	for at, e := range listed {
		if !(sizes[at] >= min(floors[e.I], floors[e.J])-borderline) {
			return errs.Unverified("the candidate (%d, %d) has a correlation of size %.6g, which is too weak",
				e.I, e.J, sizes[at])
		}
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	c.eachSuspect(ctx, scales, partners.LeastCorrelation, func(e matrix.Pair) {
		r := size(e)
		if r < min(floors[e.I], floors[e.J])+borderline {
			return
		}
		if _, isListed := slices.BinarySearchFunc(listed, e, matrix.Pair.Compare); !isListed {
			stop(errs.Unverified("the pair (%d, %d) has a correlation of size %.6g, and is not among the candidates",
				e.I, e.J, r))
		}
	})
	return context.Cause(ctx)
}

// floorsOf returns, for each variable, the size of correlation from which its pairs are candidates. It goes by the
// listed pairs. A pair that is wrongly left out can only lower these floors, and so cannot hide.
func floorsOf(variables int, listed []matrix.Pair, sizes []float64, partners constraints.Partners,
	allFrom float64) []float64 {
	byVariable := make([][]float64, variables)
	for at, e := range listed {
		byVariable[e.I] = append(byVariable[e.I], sizes[at])
		byVariable[e.J] = append(byVariable[e.J], sizes[at])
	}
	return lists.Map(byVariable, func(own []float64) float64 {
		if len(own) < partners.Count {
			return partners.LeastCorrelation
		}
		slices.Sort(own)
		return min(allFrom, max(partners.LeastCorrelation, own[len(own)-partners.Count]))
	})
}

// eachSuspect visits every pair whose correlation may reach the floor in size, from several goroutines, until ctx
// ends. It screens them in single precision, and so shares no arithmetic with the solver's scan.
func (c *verifier) eachSuspect(ctx context.Context, scales []float64, floor float64, visit func(matrix.Pair)) {
	samples, hasSamples := c.entries.(covariance.Samples)
	units := make([]float32, len(samples.X))
	toUnit := 1 / math.Sqrt(float64(samples.N))
	for at, v := range samples.X {
		units[at] = float32(v * scales[at/samples.N] * toUnit)
	}
	unitsOf := func(r covariance.Range) []float32 { return units[r.From*samples.N : r.To*samples.N] }
	// A product of two unit vectors in single precision is wrong by less than (length + 2) units of rounding, in any
	// order of summation, while that is far below 1. Twice as much leaves room for the rounding of the floor itself.
	roughFloor := float32(floor - 2*float64(samples.N+2)*0x1p-24)
	products := make([][covariance.TileSide * covariance.TileSide]float32, runtime.GOMAXPROCS(0))
	_ = covariance.Visit(ctx, covariance.Tiles(c.P), len(products), func(worker int, t covariance.Tile) {
		if hasSamples {
			lapack.Products32(unitsOf(t.Rows), unitsOf(t.Columns), samples.N, products[worker][:])
		}
		for i := t.Rows.From; i < t.Rows.To; i++ {
			above := t.Above(i)
			end := (i - t.Rows.From + 1) * t.Columns.Len()
			row := products[worker][end-above.Len() : end]
			if hasSamples && areBelow(row, roughFloor) {
				continue
			}
			for at, rough := range row {
				if !(rough < roughFloor && -rough < roughFloor) || !hasSamples {
					visit(matrix.Pair{I: i, J: above.From + at})
				}
			}
		}
	})
}

// areBelow reports whether all values are smaller in size than the floor. It has no branch for each, and so it is
// three times as fast as comparing them. Sizes are ordered as their bits are, and a borrow sets the highest bit.
func areBelow(values []float32, floor float32) bool {
	const sign = 1 << 31
	most, borrows := math.Float32bits(floor)-1, uint32(0)
	room := func(v float32) uint32 { return most - math.Float32bits(v)&^sign }
	for ; len(values) >= 4; values = values[4:] {
		borrows |= room(values[0]) | room(values[1]) | room(values[2]) | room(values[3])
	}
	for _, v := range values {
		borrows |= room(v)
	}
	return floor > 0 && borrows&sign == 0
}
