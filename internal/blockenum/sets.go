package blockenum

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
)

// predictors bounds what a variable gains from earlier ones.
type predictors struct {
	// whole is its gain from all of them.
	whole []float64
	// left is its variance given the head. One more predictor j takes at most takes[j][v] of that,
	// and m of them at most most[v][m]. left is 0 where that argument fails.
	left  []float64
	takes matrix.Dense
	most  [][]float64
}

func newPredictors(r matrix.Dense, head int) predictors {
	p := r.N
	b := predictors{slices.Repeat([]float64{math.Inf(1)}, p), make([]float64, p), matrix.NewDense(p),
		make([][]float64, p)}
	factor := r.Clone()
	if _, definite := lapack.LogDetBelow(factor); !definite {
		return b
	}
	leastEigenvalue := eigenvalueBelow(r)
	given := func(i, j int) float64 {
		covariance := r.At(i, j)
		for h := range head {
			covariance -= factor.At(h, i) * factor.At(h, j)
		}
		return covariance
	}
	for v := range p {
		b.whole[v] = gainOf(factor.At(v, v) * factor.At(v, v))
		if v < head || leastEigenvalue == 0 {
			continue
		}
		// These two margins outweigh the rounding in `given`.
		const varianceMargin, roundUp = 1e-8, 1.001
		b.left[v] = given(v, v) - varianceMargin
		taken := make([]float64, MostEdges)
		for j := head; j < v; j++ {
			b.takes.Set(j, v, roundUp*given(j, v)*given(j, v)/leastEigenvalue)
			taken = append(taken, b.takes.At(j, v))
		}
		slices.Sort(taken)
		b.most[v] = []float64{0}
		for m := range MostEdges {
			b.most[v] = append(b.most[v], b.most[v][m]+taken[len(taken)-1-m])
		}
	}
	return b
}

// eigenvalueBelow returns a number below every eigenvalue, as a factorization confirms, or 0 if it would be small.
func eigenvalueBelow(r matrix.Dense) float64 {
	// Below `useful` the bound prunes nothing.
	// The value returned is below the one confirmed, for the rounding in the subtraction.
	const useful, confirmed, returned = 0.01, 0.9999, 0.9998
	values, ok := lapack.Eigen(r.Clone())
	if !ok || values[0] < useful {
		return 0
	}
	excess := r.Clone()
	for i := range r.N {
		excess.Set(i, i, r.At(i, i)-confirmed*values[0])
	}
	if _, ok := lapack.LogDetBelow(excess); !ok {
		return 0
	}
	return returned * values[0]
}

// gain bounds what v gains from the head, from predictors that take `taken`, and from m more.
func (b *predictors) gain(v int, taken float64, m int) float64 {
	if b.left[v] == 0 {
		return b.whole[v]
	}
	return min(b.whole[v], gainOf(b.left[v]-taken-b.most[v][m]))
}

// conditioned describes each later variable, given a set of vertices.
type conditioned struct {
	// loading is the newest row of the Cholesky factor, and attach the heaviest bottleneck to the set.
	loading, variance, attach, taken []float64
}

// listBlocks passes on every block that has the excess needed for its size.
func (c *enumeration) listBlocks() {
	levels := make([]conditioned, len(c.needs)+1)
	for at := range levels {
		levels[at] = conditioned{make([]float64, c.r.N), slices.Repeat([]float64{lowered}, c.r.N),
			make([]float64, c.r.N), make([]float64, c.r.N)}
	}
	if len(c.needs) > triangle {
		c.grow(levels, make([]int, 0, MostEdges), 0, 0)
	}
}

// grow adds each later variable to a set whose complete graph has this gain,
// and whose spanning tree under b this weight.
func (c *enumeration) grow(levels []conditioned, set []int, gain, spanned float64) {
	size := len(set)
	first := 0
	room := len(c.needs) - 1 - len(set)
	if size > 0 {
		first = set[size-1] + 1
	}
	// wanted[more] is what `more` further vertices must add, net of λ for one edge each.
	var wanted [MostEdges + 2]float64
	wanted[room+1] = math.Inf(1)
	for more := room; more > 0; more-- {
		wanted[more] = wanted[more+1] + c.Lambda
		if size+more >= triangle {
			wanted[more] = min(wanted[more], c.needs[size+more]+c.Lambda*float64(size)+spanned-gain)
		}
	}
	// best[m][more] bounds what `more` of the variables passed so far add, after m others have joined the set.
	var best [MostEdges + 1][MostEdges + 1]float64
	for m := 1; m <= room; m++ {
		for more := 1; m+more <= room; more++ {
			best[m][more] = math.Inf(-1)
		}
	}
	here := &levels[size]
	for v := c.r.N - 1; v >= first && c.spend(vertexWork(room)); v-- {
		own := gainOf(here.variance[v])
		if math.IsInf(own, 1) {
			c.err = ErrUnfinished
			return
		}
		larger := append(set, v)
		rise := own - here.attach[v] - c.Lambda
		promising := false
		if size >= 2 && rise > wanted[1] {
			c.listShapes(larger, spanned+here.attach[v])
		}
		for more := 1; more < room; more++ {
			promising = promising || rise+best[1][more] > wanted[1+more]
		}
		if promising {
			c.condition(levels[:size+2], v)
			c.grow(levels, larger, gain+own, spanned+here.attach[v])
		}
		for m := 1; m < room; m++ {
			most := c.gain(v, here.taken[v], m) - here.attach[v] - c.Lambda
			for more := 1; m+more <= room && !math.IsInf(best[m+1][more-1], -1); more++ {
				best[m][more] = max(best[m][more], most+best[m+1][more-1])
			}
		}
	}
}

// condition fills the last level, for the set with v added.
func (c *enumeration) condition(levels []conditioned, v int) {
	last := len(levels) - 1
	before := &levels[last-1]
	after := &levels[last]
	deviation := math.Sqrt(before.variance[v])
	c.spend(conditionWork(c.r.N-v, last))
	for w := v + 1; w < c.r.N; w++ {
		covariance := c.r.At(v, w)
		for at := 1; at < last; at++ {
			covariance -= levels[at].loading[v] * levels[at].loading[w]
		}
		after.loading[w] = covariance / deviation
		after.variance[w] = before.variance[w] - after.loading[w]*after.loading[w]
		after.attach[w] = max(before.attach[w], c.bottleneck.At(v, w))
		after.taken[w] = before.taken[w] + c.takes.At(v, w)
	}
}
