package tune

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/precision/internal/baseline"
	"github.com/thetacut/thetacut/precision/internal/problem"
)

// PenaltyOutcome is a baseline at its best penalty λ.
type PenaltyOutcome struct {
	Theta    matrix.Sparse
	Value    float64
	Path     []Trial
	Warnings []string
}

// scaledFamily fits a family on a covariance's correlations, and scales the estimate back.
type scaledFamily struct {
	baseline.Family
	scale []float64
}

func newScaledFamily(c *problem.Covariance, newFamily baseline.Maker, threads int) scaledFamily {
	correlation, scale := problem.Correlation(c.Dense())
	return scaledFamily{newFamily(correlation, c.N, threads), scale}
}

// PenaltyPath fits a baseline roughly at each penalty in turn.
func PenaltyPath(ctx context.Context, c *problem.Covariance, newFamily baseline.Maker, penalties []float64,
	threads int) ([]matrix.Sparse, error) {
	family := newScaledFamily(c, newFamily, threads)
	var thetas []matrix.Sparse
	for _, lambda := range penalties {
		theta, err := family.at(ctx, lambda, pathTolerance)
		if err != nil {
			return nil, err
		}
		thetas = append(thetas, theta)
	}
	return thetas, nil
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
	Scorer
	PenaltyOutcome
	ctx context.Context
	// families has one for each training covariance.
	families []scaledFamily
	best     Trial
}

// Penalty tunes a baseline. Its λ is the best on a path, or among the grid's values, or among those that come nearest
// to the grid's numbers of edges.
func Penalty(ctx context.Context, scorer *Scorer, newFamily baseline.Maker, grid Grid,
	threads int) (*PenaltyOutcome, error) {
	b := &penaltyPath{Scorer: *scorer, ctx: ctx}
	if len(grid.Edges) == 1 || len(grid.Edges) == 0 && len(grid.Values) == 1 {
		b.Folds = nil // there is nothing to choose
	}
	familyOf := func(c *problem.Covariance) scaledFamily { return newScaledFamily(c, newFamily, threads) }
	for _, c := range b.Training() {
		b.families = append(b.families, familyOf(c))
	}
	whole := b.families[0]
	if !b.FitsWhole() {
		whole = familyOf(b.Whole)
	}
	values := slices.Clone(grid.Values)
	for _, k := range grid.Edges {
		lambda, err := b.nearest(whole, k)
		if err != nil {
			return nil, err
		}
		values = append(values, lambda)
	}
	if err := b.tryAll(values); err != nil {
		return nil, err
	}
	b.Value = b.best.Value
	var err error
	b.Theta, err = whole.at(ctx, b.Value, finalTolerance)
	return &b.PenaltyOutcome, err
}

// PenaltyByRefits is Penalty with each graph scored by its maximum-likelihood estimate,
// as EBIC is defined (Foygel and Drton, 2010). On the shrunken estimates themselves,
// the edges of strongly correlated genes may never gain more than EBIC's penalty.
func PenaltyByRefits(ctx context.Context, scorer *Scorer, newFamily baseline.Maker, grid Grid,
	threads int) (*PenaltyOutcome, error) {
	outcome, err := Penalty(ctx, scorer, baseline.Refitted(newFamily), grid, threads)
	if err != nil {
		return nil, err
	}
	shrunken, err := Penalty(ctx, scorer, newFamily, Grid{Values: []float64{outcome.Value}}, threads)
	if err != nil {
		return nil, err
	}
	outcome.Theta = shrunken.Theta
	return outcome, nil
}

// tryAll goes from the sparsest fit down, or searches freely if there are no values.
func (b *penaltyPath) tryAll(values []float64) error {
	if len(values) == 0 {
		return b.descend()
	}
	slices.Sort(values)
	for _, lambda := range slices.Backward(values) {
		if _, err := b.try(lambda); err != nil {
			return err
		}
	}
	return nil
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
	trial := Trial{lambda, len(thetas[0].Edges), b.Score(thetas...)}
	b.Path = append(b.Path, trial)
	if len(b.Path) == 1 || trial.Score < b.best.Score {
		b.best = trial
	}
	return trial, nil
}

// descend lowers λ until the score has worsened a few times, and then looks on both sides of the best.
func (b *penaltyPath) descend() error {
	p := b.Whole.Dim()
	for lambda, misses := 1.0, 0; misses < mostWorsePenalties; lambda *= penaltyRatio {
		trial, err := b.try(lambda)
		if err != nil {
			return err
		}
		misses++
		isDense := p > mostPathVariables && trial.Edges > denseEdges*p
		isShrunken := lambda > heavyPenalty && !isDense || trial.Edges < p/2 && lambda > moderatePenalty
		if trial.Score <= b.best.Score || isShrunken {
			misses = 0
		}
		if lambda < lowestPenalty || trial.Edges >= b.mostEdges() && b.mostEdges() < matrix.CountPairs(p) {
			if trial == b.best {
				b.Warnings = append(b.Warnings, fmt.Sprintf("the best penalty, %.3g, lies at the end of its path",
					lambda))
			}
			break
		}
	}
	centre := b.best.Value
	for _, factor := range []float64{math.Sqrt(penaltyRatio), 1 / math.Sqrt(penaltyRatio)} {
		if _, err := b.try(centre * factor); err != nil {
			return err
		}
	}
	return nil
}

// nearest bisects for the λ whose number of edges comes nearest to k.
func (b *penaltyPath) nearest(f scaledFamily, k int) (float64, error) {
	low, high := 0.0, 1.0
	best, distance := 1.0, k
	for range mostBisections {
		lambda := (low + high) / 2
		if low == 0 {
			lambda = cautiousRatio * high
		}
		if distance == 0 || high-low < relativeWidth*high || high < lowestBisected {
			break
		}
		theta, err := f.at(b.ctx, lambda, countTolerance)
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
