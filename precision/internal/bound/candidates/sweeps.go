package candidates

import (
	"context"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/covariance"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/internal/sparse"
	"github.com/thetacut/thetacut/precision/internal/fit"
)

// sweeper is the relaxer that holds a block's W as a dense matrix, and sweeps it by the row-wise method.
// It solves one region after another, each from the W of the last.
type sweeper struct {
	part
	rows   *fit.RowSolver
	factor sparse.Factor
	// work is what all its relaxations may spend.
	work int
}

// newSweeper starts from W = S.
func newSweeper(own part, work, threads int) *sweeper {
	s := &sweeper{part: own, rows: fit.NewRowSolver(own.Problem, threads), work: work}
	s.factor.Threads = threads
	s.factor.Analyse(own.observed)
	all := covariance.Range{To: s.rows.W.N}
	own.Entries().Panel(all, all, s.rows.W.Data)
	for i, entry := range own.observed.Diagonal {
		s.rows.W.Set(i, i, entry)
	}
	for _, e := range own.observed.Edges {
		s.rows.Add(matrix.Entry{Pair: e.Pair})
	}
	return s
}

func (s *sweeper) relax(ctx context.Context, region *node, price float64) *point {
	// No residual reaches this, in units of a variance.
	const never = 1e6
	thresholds := [...]float64{free: s.threshold(price), in: 0, out: never * slices.Max(s.observed.Diagonal)}
	s.rows.SetThresholds(func(pair matrix.Pair) float64 {
		at, _ := s.observed.Find(pair)
		return thresholds[region.states[at]]
	})
	tolerance, mostSweeps := relaxedTolerance, relaxedSweeps
	if region.isOneGraph() {
		tolerance, mostSweeps = exactTolerance, exactSweeps
	}
	deadline := s.rows.Work + (s.work-s.rows.Work)/2
	for sweep := 0; sweep < leastSweeps || sweep < mostSweeps && s.rows.Work < deadline; sweep++ {
		// Under a ridge the only error is ctx's, and W is a dual point wherever the sweeps end.
		if converged, err := s.rows.Refit(ctx, tolerance, 1); converged || err != nil {
			break
		}
	}
	return s.point()
}

// point rescales W at the fixed vertices, where it has their diagonal only in the limit.
func (s *sweeper) point() *point {
	w := s.rows.W
	diagonal := slices.Clone(s.observed.Diagonal)
	scales := make([]float64, w.N)
	for i := range diagonal {
		if !s.isFixed[i] {
			diagonal[i] = w.At(i, i)
		}
		scales[i] = math.Sqrt(diagonal[i] / w.At(i, i))
	}
	numbers := s.factor.Gather(diagonal, func(i, j int) float64 { return w.At(i, j) * scales[i] * scales[j] })
	s.factor.Scatter(numbers)
	atPairs := lists.Map(s.observed.Edges, func(e matrix.Entry) float64 { return s.factor.At(e.I, e.J) })
	logDet, ok := s.factor.CompletionLogDet()
	if !ok {
		logDet = math.Inf(-1)
	}
	p := s.pointOf(numbers, atPairs, logDet)
	p.theta = lists.Map(s.rows.Theta().Edges, func(e matrix.Entry) float64 { return e.Value })
	return p
}

func (s *sweeper) isSpent() bool { return s.rows.Work >= s.work }

func (s *sweeper) layout() proof.Block {
	return proof.Block{Order: s.factor.Order(), Core: s.factor.CoreSize()}
}
