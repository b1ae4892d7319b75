package blocks

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
)

// gainBounds bound what a variable gains from earlier ones.
// The first k variables, the head, are always counted among those.
type gainBounds struct {
	// fromAll is what each gains from all before it, and fromHead what it gains from the head.
	fromAll, fromHead []float64
	// shares[j][v] bounds the share of v's variance, given the head,
	// that an earlier j can explain beyond any other predictors. largest[v][m] is the sum of v's m largest shares.
	shares  matrix.Dense
	largest [][MostEdges]float64
	// ahead[v][m][more] bounds the gain, less λ each,
	// of adding `more` variables from v on to a set that has m variables outside the head.
	ahead [][MostEdges + 1][MostEdges + 1]float64
}

// gain bounds what v gains from the head, from variables whose shares add up to `known`, and from any m more.
func (c *gainBounds) gain(v int, known float64, m int) float64 {
	if share := known + c.largest[v][m]; share < 1 {
		if gain := c.fromHead[v] + share/(1-share); gain < c.fromAll[v] {
			return gain
		}
	}
	return c.fromAll[v]
}

func newGainBounds(r matrix.Dense, head int, lambda float64) *gainBounds {
	p := r.N
	factor := r.Clone()
	c := &gainBounds{fromAll: slices.Repeat([]float64{math.Inf(1)}, p), fromHead: make([]float64, p),
		shares: matrix.NewDense(p), largest: make([][MostEdges]float64, p),
		ahead: make([][MostEdges + 1][MostEdges + 1]float64, p+1)}
	// The margins exceed the rounding error of a gain and of an eigenvalue.
	const gainMargin, eigenvalueMargin = 1e-12, 1e-9
	_, definite := lapack.LogDetBelow(factor)
	for v := range p {
		if definite {
			c.fromAll[v] = gainMargin - 2*math.Log(factor.At(v, v))
		}
		for m := range MostEdges {
			c.largest[v][m] = 1 // without the shares, assume that all the variance can be explained
		}
	}
	if values, ok := lapack.Eigen(r.Clone()); ok && values[0] > usefulEigenvalue {
		c.share(r.Clone(), head, values[0]-eigenvalueMargin)
	}
	for v := p; v >= 0; v-- {
		for m := range MostEdges {
			for more := 1; m+more <= MostEdges; more++ {
				c.ahead[v][m][more] = math.Inf(-1)
				if v+more <= p {
					c.ahead[v][m][more] = max(c.ahead[v+1][m][more], c.gain(v, 0, m)-lambda+c.ahead[v+1][m+1][more-1])
				}
			}
		}
	}
	return c
}

// share fills in the shares. Predictors explain at most the sum of their squared covariances,
// divided by the least eigenvalue.
func (c *gainBounds) share(given matrix.Dense, head int, leastEigenvalue float64) {
	const margin = 1e-9 // for the rounding in the updates
	for v := range min(head, given.N) {
		lapack.RankOne(given, -1/given.At(v, v), slices.Clone(given.Row(v)))
	}
	for v := head; v < given.N; v++ {
		c.fromHead[v] = margin - math.Log(given.At(v, v))
		sorted := make([]float64, v+MostEdges)
		for j := head; j < v; j++ {
			sorted[j] = given.At(v, j) * given.At(v, j) / (given.At(v, v) * leastEigenvalue)
			c.shares.Set(j, v, sorted[j])
		}
		slices.Sort(sorted)
		c.largest[v][0] = 0
		for m := 1; m < MostEdges; m++ {
			c.largest[v][m] = c.largest[v][m-1] + sorted[len(sorted)-m]
		}
	}
}
