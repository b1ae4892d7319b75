package sketch

import (
	"context"
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/kernels"
	"github.com/thetacut/thetacut/precision/internal/anneal"
)

// scanner holds one thread's tiles, and the best partners that it has seen.
type scanner struct {
	observed, fitted []float32
	places           []int32
	best             shortlists
}

// scan returns each variable's `count` best partners in some tiles, among those that reach the floor.
// Without ends, pairs are ranked by the size of their correlation, and otherwise by their gain.
func (s *Sketch) scan(ctx context.Context, tiles []covariance.Tile, ends *kernels.Ends, count int,
	floor float32) shortlists {
	const area = covariance.TileSide * covariance.TileSide
	scanners := s.scanners[:max(1, min(s.threads, len(tiles)))]
	for at := range scanners {
		c := &scanners[at]
		if c.observed == nil {
			c.observed, c.fitted = make([]float32, area), make([]float32, area)
			c.places = make([]int32, covariance.TileSide)
		}
		c.best.reset(len(s.deviations), count, floor)
	}
	// An ended ctx leaves the lists short, and the next sweep reports it.
	_ = covariance.Visit(ctx, tiles, len(scanners), func(worker int, t covariance.Tile) {
		scanners[worker].visit(s, t, ends)
	})
	for _, c := range scanners[1:] {
		scanners[0].best.merge(c.best)
	}
	return scanners[0].best
}

func (c *scanner) visit(s *Sketch, t covariance.Tile, ends *kernels.Ends) {
	multiply := func(v kernels.Vectors, out []float32) {
		lapack.Products32(v.Range(t.Rows.From, t.Rows.To), v.Range(t.Columns.From, t.Columns.To), v.Length, out)
	}
	multiply(s.samples, c.observed)
	if ends != nil {
		multiply(s.fitted, c.fitted)
	}
	for i := t.Rows.From; i < t.Rows.To; i++ {
		above := t.Above(i)
		end := (i - t.Rows.From + 1) * t.Columns.Len()
		scores := c.observed[end-above.Len() : end]
		if ends != nil {
			kernels.PairGains(&kernels.PairQuery{Observed: scores, Fitted: c.fitted[end-above.Len() : end], Ends: ends,
				Row: i, FirstColumn: above.From})
		}
		for _, at := range kernels.Reaching(scores, c.best.floors[i], c.best.floors[above.From:above.To], c.places) {
			j, score := above.From+int(at), float32(math.Abs(float64(scores[at])))
			c.best.offer(i, partner{int32(j), score})
			c.best.offer(j, partner{int32(i), score})
		}
	}
}

func (s *Sketch) scanCorrelations() shortlists {
	lists := s.scan(s.ctx, covariance.Tiles(len(s.deviations)), nil, anneal.SimilarCount, 0)
	clear(s.scanners) // so that the next scan leaves these lists alone
	return lists
}

// Similar implements anneal.Model.
func (s *Sketch) Similar(context.Context) [][]int {
	similar := make([][]int, len(s.deviations))
	for i := range similar {
		for _, other := range s.correlated.of(i) {
			similar[i] = append(similar[i], int(other.variable))
		}
	}
	return similar
}

// Scan implements anneal.Model.
func (s *Sketch) Scan(ctx context.Context, pass int, price float64, offer func(i, partner int)) {
	if s.candidates != nil {
		s.offerCandidates(pass, offer)
		return
	}
	p := len(s.deviations)
	parts := max(fewestParts, p/columnsPerPass)
	var tiles []covariance.Tile
	for _, t := range covariance.Tiles(p) {
		if (t.Rows.From/covariance.TileSide+t.Columns.From/covariance.TileSide+pass)%parts == 0 {
			tiles = append(tiles, t)
		}
	}
	best := s.scan(ctx, tiles, s.ends(), offeredPartners, float32(leastOfferShare*price))
	for i := range p {
		for _, other := range best.of(i) {
			offer(i, int(other.variable))
		}
	}
}

// ends returns what the scan needs to know of each variable, scaled to unit variance.
func (s *Sketch) ends() *kernels.Ends {
	p := len(s.deviations)
	e := &kernels.Ends{Variance: make([]float32, p), Residual: make([]float32, p), Reach: make([]float32, p),
		Ridge: make([]float32, p)}
	for i, t := range s.graph.Diagonal {
		ridge, observed := s.problem.Ridge(i, i), s.problem.Variance(i)
		variance := 1 + ridge*t/observed
		residual := 1 / (t * observed)
		e.Variance[i], e.Residual[i] = float32(variance), float32(residual)
		e.Ridge[i] = float32(math.Sqrt(ridge) / observed)
		if len(s.graph.Neighbours[i]) > 0 {
			e.Reach[i] = float32(1 / max(variance-residual, leastExplained))
		}
	}
	return e
}
