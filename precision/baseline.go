package precision

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/baseline"
	"github.com/thetacut/thetacut/precision/internal/model"
)

// Baselines lists the other estimators that Baseline fits.
func Baselines() []string { return append(slices.Sorted(maps.Keys(baseline.Families)), "diagonal") }

// The tolerances of a fit along a path, and of the one that is returned.
const pathTolerance, finalTolerance = 1e-3, 1e-6

// Baseline fits one of the estimators that the paper compares, on the correlation matrix, and scales it back.
// Its penalty is the best on a path, or among tuning.Values, or among those that come nearest to tuning.Edges.
// The result is Uncertified, and its objective is the unregularized one.
func Baseline(ctx context.Context, name string, c *Covariance, tuning Tuning, threads int) (*Selection, error) {
	s, err := newScorer(c, tuning)
	if err != nil {
		return nil, err
	}
	b := &penaltyPath{scorer: s, ctx: ctx, make: baseline.Families[name], threads: threadsOrAll(threads)}
	theta := (&model.Problem{S: c.s}).Unfitted(nil)
	switch {
	case name == "clime" && !highs.Available:
		return nil, errs.Usage("CLIME needs HiGHS, and %w", highs.ErrMissing)
	case slices.ContainsFunc(s.Values, func(v float64) bool { return !(v > 0 && v < math.Inf(1)) }):
		return nil, errs.Usage("a penalty must be positive and finite")
	case name == "diagonal":
		s.Folds = nil
		b.Path = []Trial{{Score: s.score([]matrix.Sparse{theta})}}
	case b.make == nil:
		return nil, errs.Usage("the estimator is %q; choose one of %v", name, Baselines())
	default:
		if theta, err = b.choose(); err != nil {
			return nil, err
		}
	}
	j, err := newJob(ctx, Problem{Covariance: c, Edges: len(theta.Edges)}, Settings{NoCertificate: true})
	if err != nil {
		return nil, err
	}
	if b.Result, err = j.prove(s.cholesky.Estimate(j.problem, theta)); err != nil {
		return nil, err
	}
	b.Reason = "the estimator " + name + " has no certificate"
	return &b.Selection, nil
}

// scaledFamily fits a family on a covariance's correlations.
type scaledFamily struct {
	baseline.Family
	scale []float64
}

func (f scaledFamily) at(ctx context.Context, lambda, tolerance float64) (matrix.Sparse, error) {
	theta, err := f.At(ctx, lambda, tolerance)
	for i := range theta.Diagonal {
		theta.Diagonal[i] *= f.scale[i] * f.scale[i]
	}
	for at, e := range theta.Edges {
		theta.Edges[at].Value *= f.scale[e.I] * f.scale[e.J]
	}
	return theta, errors.Join(err, ctx.Err())
}

type penaltyPath struct {
	*scorer
	ctx      context.Context
	make     func(s matrix.Dense, n, threads int) baseline.Family
	threads  int
	families []scaledFamily
	best     Trial
	Selection
}

func (b *penaltyPath) family(c *Covariance) scaledFamily {
	correlation, scale := model.Correlation(c.s)
	return scaledFamily{b.make(correlation, c.n, b.threads), scale}
}

func (b *penaltyPath) choose() (matrix.Sparse, error) {
	if len(b.Edges) == 1 || len(b.Edges) == 0 && len(b.Values) == 1 {
		b.Folds = nil
	}
	for _, c := range b.training() {
		b.families = append(b.families, b.family(c))
	}
	whole := b.families[0]
	if !b.fitsAll() {
		whole = b.family(b.covariance)
	}
	for _, k := range b.Edges {
		lambda, err := b.nearest(whole, k)
		if err != nil {
			return matrix.Sparse{}, err
		}
		b.Values = append(b.Values, lambda)
	}
	for _, lambda := range slices.Backward(slices.Sorted(slices.Values(b.Values))) {
		if _, err := b.try(lambda); err != nil {
			return matrix.Sparse{}, err
		}
	}
	if len(b.Values) == 0 {
		if err := b.descend(); err != nil {
			return matrix.Sparse{}, err
		}
	}
	b.Value = b.best.Value
	return whole.at(b.ctx, b.Value, finalTolerance)
}

func (b *penaltyPath) try(lambda float64) (Trial, error) {
	var thetas []matrix.Sparse
	for _, f := range b.families {
		theta, err := f.at(b.ctx, lambda, pathTolerance)
		if err != nil {
			return Trial{}, err
		}
		thetas = append(thetas, theta)
	}
	trial := Trial{lambda, len(thetas[0].Edges), b.score(thetas)}
	if b.Path = append(b.Path, trial); len(b.Path) == 1 || trial.Score < b.best.Score {
		b.best = trial
	}
	return trial, nil
}

// descend lowers λ until the score has worsened three times, and then looks on both sides of the best.
func (b *penaltyPath) descend() error {
	const ratio, lowest = 0.8, 1e-3
	for lambda, misses := 1.0, 0; misses < 3; lambda *= ratio {
		trial, err := b.try(lambda)
		if err != nil {
			return err
		}
		// The first few edges cost more than they bring while the lasso still shrinks them to almost nothing.
		if misses++; trial.Score <= b.best.Score || lambda > 0.3 || trial.Edges < b.covariance.s.N/2 && lambda > 0.1 {
			misses = 0
		}
		if lambda < lowest || trial.Edges >= b.mostEdges() && b.mostEdges() < matrix.CountPairs(b.covariance.s.N) {
			if trial == b.best {
				b.Warnings = append(b.Warnings, fmt.Sprintf("the best penalty, %.3g, lies at the end of its path", lambda))
			}
			break
		}
	}
	centre := b.best.Value
	for _, factor := range []float64{math.Sqrt(ratio), 1 / math.Sqrt(ratio)} {
		if _, err := b.try(centre * factor); err != nil {
			return err
		}
	}
	return nil
}

// nearest bisects for the λ whose number of edges comes nearest to k.
func (b *penaltyPath) nearest(f scaledFamily, k int) (float64, error) {
	low, high, best, distance := 0.0, 1.0, 1.0, k
	for range 45 {
		lambda := (low + high) / 2
		if low == 0 {
			lambda = 0.75 * high // a far too dense fit would be slow
		}
		if distance == 0 || high-low < 1e-5*high || high < 1e-4 {
			break
		}
		theta, err := f.at(b.ctx, lambda, 30*finalTolerance)
		if err != nil {
			return 0, err
		}
		if miss := max(len(theta.Edges)-k, k-len(theta.Edges)); miss < distance {
			best, distance = lambda, miss
		}
		if len(theta.Edges) > k {
			low = lambda
		} else {
			high = lambda
		}
	}
	return best, nil
}
