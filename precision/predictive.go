package precision

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/constraints"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/parallel"
	"github.com/thetacut/thetacut/internal/sparse"
	"github.com/thetacut/thetacut/precision/internal/fit"
	"github.com/thetacut/thetacut/precision/internal/problem"
	"github.com/thetacut/thetacut/progress"
)

// Predictive is a Gaussian model for new samples: Σ = (1 − Blend)·Θ⁻¹ + Blend·S.
type Predictive struct {
	Estimate
	// Gamma is the ridge of Θ. It is 0 for independent variables.
	Gamma, Blend float64

	root [][]float64
}

// FitPredictive fits a graph to a covariance, with the ridge and the blend that predict the folds' test sides best.
// Unless that beats independent variables on every fold, it returns the model of independent variables.
func FitPredictive(ctx context.Context, c *Covariance, graph [][2]int, folds []Fold, threads int) (*Predictive, error) {
	progress.Of(ctx).Begin("refitting for the test samples")
	// Each fold has a loss for each ridge and blend, less that of independent variables.
	excess := make([][]float64, len(folds))
	parallel.For(threadsOrAll(threads), len(folds), func(_, at int) {
		fold := folds[at]
		root := fold.Train.Root()
		for _, gamma := range predictiveGammas {
			e := fold.Train.fitGraph(ctx, graph, gamma)
			excess[at] = append(excess[at], blendedLosses(e, nil, root, fold.Test, predictiveBlends)...)
		}
		floats.AddConst(-fold.Train.independent().Loss(fold.Test), excess[at])
	})
	// A smaller gain for each variable may be chance, and is of no use if it is not.
	const leastGain = 1e-3
	best, least := &Predictive{}, -leastGain*float64(c.Variables()*len(folds))
	for model := 0; folds != nil && model < len(excess[0]); model++ {
		byFold := lists.Map(excess, func(losses []float64) float64 { return losses[model] })
		if sum := floats.Sum(byFold); floats.Max(byFold) < 0 && sum < least {
			least = sum
			best.Gamma = predictiveGammas[model/len(predictiveBlends)]
			best.Blend = predictiveBlends[model%len(predictiveBlends)]
		}
	}
	best.Estimate = c.independent()
	if best.Gamma > 0 {
		best.Estimate, best.root = c.fitGraph(ctx, graph, best.Gamma), c.Root()
	}
	return best, ctx.Err()
}

// Loss is Estimate.Loss for the whole model.
func (m *Predictive) Loss(test *Covariance) float64 {
	return blendedLosses(m.Estimate, nil, m.root, test, []float64{m.Blend})[0]
}

func (c *Covariance) independent() Estimate {
	return Estimate{Diagonal: lists.Map(c.Variances(), func(variance float64) float64 { return 1 / variance })}
}

// fitGraph fits a graph under a ridge, without a p×p matrix.
func (c *Covariance) fitGraph(ctx context.Context, graph [][2]int, gamma float64) Estimate {
	p := problem.New(c.checked.MatrixFree(), problem.Penalty{Gamma: gamma}, nil)
	start := p.Unfitted(constraints.Pairs(graph))
	var factor sparse.Factor
	factor.Analyse(start)
	work := predictiveSteps * fit.SelectedWork(&factor, start)
	fitted, _ := fit.BySelectedInverse(ctx, p, &factor, start, predictiveGap*float64(c.Variables()), work)
	return estimateOf(fitted.Theta)
}
