package covariance

import (
	"context"
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
)

// Scanner finds the pairs of variables whose correlation is large. It needs no p×p matrix.
type Scanner struct {
	s Matrix
	// scales holds the reciprocal of each standard deviation.
	scales []float64
	// units holds the samples in single precision, each variable scaled to length 1. It is nil for a Dense.
	units  []float32
	length int
}

// NewScanner prepares a covariance for scans.
func NewScanner(s Matrix) *Scanner {
	c := &Scanner{s: s, scales: s.Variances()}
	for i, variance := range c.scales {
		c.scales[i] = 1 / math.Sqrt(variance)
	}
	if samples, ok := s.(Samples); ok {
		c.length = samples.N
		c.units = make([]float32, len(samples.X))
		toUnit := 1 / math.Sqrt(float64(samples.N))
		for i, scale := range c.scales {
			for at, v := range samples.Values(Range{i, i + 1}) {
				c.units[i*samples.N+at] = float32(v * scale * toUnit)
			}
		}
	}
	return c
}

// Correlation is that of one pair, in double precision.
func (c *Scanner) Correlation(e matrix.Pair) float64 {
	return c.s.At(e.I, e.J) * (c.scales[e.I] * c.scales[e.J])
}

// Scan passes each tile's pairs with a correlation of at least floor() in size to found, which must copy what it keeps.
// Several goroutines call both functions at once. The floor may rise during the scan.
func (c *Scanner) Scan(ctx context.Context, threads int, floor func() float64, found func([]matrix.Entry)) error {
	// A product of two unit vectors in single precision is wrong by less than (length + 2) units of rounding, in any
	// order of summation, while that is far below 1. Twice as much leaves room for the rounding of the floor itself.
	margin := 2 * float64(c.length+2) * 0x1p-24
	products := make([][]float32, threads)
	hits := make([][]matrix.Entry, threads)
	return Visit(ctx, Tiles(len(c.scales)), threads, func(worker int, t Tile) {
		least := floor()
		products[worker] = matrix.Resize(products[worker], t.Rows.Len()*t.Columns.Len())
		c.multiply(t, products[worker])
		roughFloor := float32(least - margin)
		hits[worker] = hits[worker][:0]
		for i := t.Rows.From; i < t.Rows.To; i++ {
			above := t.Above(i)
			end := (i - t.Rows.From + 1) * t.Columns.Len()
			for at, rough := range products[worker][end-above.Len() : end] {
				if rough < roughFloor && -rough < roughFloor {
					continue
				}
				e := matrix.Pair{I: i, J: above.From + at}
				if r := c.Correlation(e); math.Abs(r) >= least {
					hits[worker] = append(hits[worker], matrix.Entry{Pair: e, Value: r})
				}
			}
		}
		found(hits[worker])
	})
}

// multiply writes a tile's correlations in single precision.
func (c *Scanner) multiply(t Tile, out []float32) {
	if c.units != nil {
		of := func(r Range) []float32 { return c.units[r.From*c.length : r.To*c.length] }
		lapack.Products32(of(t.Rows), of(t.Columns), c.length, out)
		return
	}
	for at := range out {
		i, j := t.Rows.From+at/t.Columns.Len(), t.Columns.From+at%t.Columns.Len()
		out[at] = float32(c.Correlation(matrix.Pair{I: i, J: j}))
	}
}
