package pipeline

import (
	"context"
	"errors"

	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/pipeline/internal/estimation"
	"github.com/thetacut/thetacut/pipeline/internal/prepare"
)

// Subsample is the graph found on half of the samples.
type Subsample struct {
	// Found lists the edges of the network, by index, that the subsample has too.
	Found []int `json:"found"`
	// Failure says why the subsample could not be fitted, if it could not.
	Failure string `json:"failure,omitempty"`
}

// Stability returns, for each edge, the share of the fitted subsamples that have it, and how many subsamples failed.
// The shares are nil if no subsamples were asked for.
func (n *Network) Stability() (shares []float64, failed int) {
	if n.Protocol.Stability == 0 {
		return nil, 0
	}
	shares = make([]float64, len(n.Estimate.Edges))
	for _, unit := range n.Units {
		if unit.Subsample.Failure != "" {
			failed++
		}
		for _, edge := range unit.Subsample.Found {
			shares[edge]++
		}
	}
	for edge := range shares {
		shares[edge] /= float64(len(n.Units) - failed)
	}
	return shares, failed
}

// subsampler refits half of each class, with the genes, the budget and the regularizer of the whole network.
type subsampler struct {
	whole     estimation.Task
	graph     [][2]int
	estimator estimation.Estimator
}

func (s *study) subsampler(p plan, set *prepare.Set, f Fitted, graph [][2]int) subsampler {
	return subsampler{whole: s.task(set.With(p.fitted), p.Threads), graph: graph,
		estimator: p.estimators()[0].FixedAt(f)}
}

func (s subsampler) unit(ctx context.Context, number, threads int) (Unit, error) {
	graph, err := s.refit(ctx, number, threads)
	if errors.Is(err, ErrData) {
		return Unit{Subsample: &Subsample{Failure: err.Error()}}, nil
	}
	return Unit{Subsample: &Subsample{Found: network.SharedEdges(s.graph, graph)}}, err
}

// draw returns half of the samples or, where adjustment would leave those too little, enough for half of the degrees of
// freedom.
func (s subsampler) draw(number int) ([]int, error) {
	// The share that is left out falls in small steps, so that the subsample grows little more than it must.
	const half, step = 0.5, 0.02
	sampler, preparer := s.whole.Tuner.Sampler, s.whole.Tuner.Preparer
	for leftOut := half; ; leftOut -= step {
		samples, err := sampler.Subsample(number, leftOut)
		if err != nil || len(preparer.Data.Covariates) == 0 || leftOut < step {
			return samples, err
		}
		// A plain half pays for its own mean, too.
		if 2*(preparer.DegreesOfFreedom(samples)+1) >= preparer.DegreesOfFreedom(s.whole.Samples) {
			return samples, nil
		}
	}
}

func (s subsampler) refit(ctx context.Context, number, threads int) ([][2]int, error) {
	samples, err := s.draw(number)
	if err != nil {
		return nil, err
	}
	return s.graphOf(ctx, samples, threads)
}

func (s subsampler) graphOf(ctx context.Context, samples []int, threads int) ([][2]int, error) {
	covariance, err := s.whole.Tuner.Preparer.Subsample(s.whole.Set, samples, threads)
	if err != nil {
		return nil, err
	}
	e, err := s.estimator.Fit(ctx, s.whole.On(covariance, threads))
	if err != nil {
		return nil, err
	}
	return e.Graph(), nil
}
