// Package pairscan finds the pairs of variables whose correlation is large. It needs no p×p matrix.
//
// It is not part of the supported API: its types are internal.
package pairscan

import (
	"context"
	"math"

	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/kernels"
)

// Scanner screens the pairs of one covariance in low precision, and confirms its hits in double precision.
type Scanner struct {
	s covariance.Matrix
	// scales holds the reciprocal of each standard deviation.
	scales []float64
	// units holds the samples in low precision, each variable scaled to length 1. It is nil for a Dense.
	units *kernels.Units
}

// New prepares a covariance for scans.
func New(s covariance.Matrix) *Scanner {
	c := &Scanner{s: s, scales: s.Variances()}
	for i, variance := range c.scales {
		c.scales[i] = 1 / math.Sqrt(variance)
	}
	if samples, ok := s.(covariance.Samples); ok {
		c.units = new(kernels.NewUnits(samples.Dim(), samples.N))
		for i, scale := range c.scales {
			c.units.Set(i, samples.Values(covariance.Range{From: i, To: i + 1}), scale/math.Sqrt(float64(samples.N)))
		}
	}
	return c
}

// Correlation is that of one pair, in double precision.
func (c *Scanner) Correlation(e matrix.Pair) float64 {
	return c.s.At(e.I, e.J) * (c.scales[e.I] * c.scales[e.J])
}

// Scan passes each tile's pairs with a correlation of at least floor() in size to found, which must copy what it keeps.
// They come in no fixed order. Several goroutines call both functions at once. The floor may rise during the scan.
func (c *Scanner) Scan(ctx context.Context, threads int, floor func() float64, found func([]matrix.Entry)) error {
	suspects := make([][][2]int32, threads)
	hits := make([][]matrix.Entry, threads)
	return covariance.Visit(ctx, covariance.Tiles(len(c.scales)), threads, func(worker int, t covariance.Tile) {
		least := floor()
		suspects[worker] = c.suspects(t, least, suspects[worker])
		hits[worker] = hits[worker][:0]
		for _, ends := range suspects[worker] {
			e := matrix.Pair{I: int(ends[0]), J: int(ends[1])}
			if r := c.Correlation(e); math.Abs(r) >= least {
				hits[worker] = append(hits[worker], matrix.Entry{Pair: e, Value: r})
			}
		}
		found(hits[worker])
	})
}

// suspects lists the pairs of a tile whose correlation may reach the floor. They take the memory of out.
func (c *Scanner) suspects(t covariance.Tile, floor float64, out [][2]int32) [][2]int32 {
	if c.units != nil {
		return c.units.Reaching(t.Rows.From, t.Rows.To, t.Columns.From, t.Columns.To, floor, out)
	}
	out = out[:0]
	for i := t.Rows.From; i < t.Rows.To; i++ {
		for j := t.Above(i).From; j < t.Columns.To; j++ {
			out = append(out, [2]int32{int32(i), int32(j)})
		}
	}
	return out
}
