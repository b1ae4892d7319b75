package precision

import (
	"context"
	"slices"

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
	// HelpsAsItIs says that the graph beat independent variables on every fold even under the weakest ridge, unblended.
	HelpsAsItIs bool

	root [][]float64
}

// GraphFold is a fold with the graph that was found on its training side. The whole table's graph has seen the test
// side, and would seem to predict it.
type GraphFold struct {
	Fold
	Graph [][2]int
}

// FitPredictive fits a graph to a covariance, with the ridge and the blend that predict the folds' test sides best.
// Unless that beats independent variables on every fold, it returns the model of independent variables.
func FitPredictive(ctx context.Context, c *Covariance, graph [][2]int, folds []GraphFold,
	threads int) (*Predictive, error) {
	progress.Of(ctx).Begin("refitting for the test samples")
	// Each fold has a loss for each ridge and blend, less that of independent variables.
	excess := make([][]float64, len(folds))
	parallel.For(threadsOrAll(threads), len(folds), func(_, at int) {
		fold := folds[at]
		root := fold.Train.Root()
		// A ridge also widens the variances, which helps with few samples. The graph gets no credit for that.
		independent := fold.Train.independent().Loss(fold.Test)
		for _, gamma := range predictiveGammas {
			independent = min(independent, fold.Train.fitGraph(ctx, nil, gamma).Loss(fold.Test))
			e := fold.Train.fitGraph(ctx, fold.Graph, gamma)
			excess[at] = append(excess[at], blendedLosses(e, nil, root, fold.Test, predictiveBlends)...)
		}
		floats.AddConst(-independent, excess[at])
	})
	// A smaller gain for each variable may be chance, and is of no use if it is not.
	const leastGain = 1e-3
	best, least := &Predictive{}, -leastGain*float64(c.Variables()*len(folds))
	for model := 0; len(folds) > 0 && model < len(excess[0]); model++ {
		byFold := lists.Map(excess, func(losses []float64) float64 { return losses[model] })
		if !(floats.Max(byFold) < 0) {
			continue
		}
		gamma, blend := predictiveGammas[model/len(predictiveBlends)], predictiveBlends[model%len(predictiveBlends)]
		best.HelpsAsItIs = best.HelpsAsItIs || gamma == slices.Max(predictiveGammas) && blend == 0
		if sum := floats.Sum(byFold); sum < least {
			least, best.Gamma, best.Blend = sum, gamma, blend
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
