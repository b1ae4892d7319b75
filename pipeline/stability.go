package pipeline

import (
	"context"
	"errors"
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
	whole     training
	graph     [][2]int
	estimator estimator
}

func (s subsampler) unit(ctx context.Context, number, threads int) (Unit, error) {
	graph, err := s.refit(ctx, number, threads)
	if errors.Is(err, ErrData) {
		return Unit{Subsample: &Subsample{Failure: err.Error()}}, nil
	}
	return Unit{Subsample: &Subsample{Found: sharedEdges(s.graph, graph)}}, err
}

// draw returns half of the samples or, where adjustment would leave those too little, enough for half of the degrees of freedom.
func (s subsampler) draw(number int) ([]int, error) {
	const half, step = 0.5, 0.02
	sampler, preparer := s.whole.tuner.sampler, s.whole.tuner.preparer
	for leftOut := half; ; leftOut -= step {
		part, err := sampler.holdOut(sampler.random(subsampleStream, number), s.whole.samples, leftOut)
		if err != nil || len(preparer.data.Covariates) == 0 || leftOut < step {
			return part.train, err
		}
		// A plain half pays for its own mean, too.
		if 2*(preparer.degreesOfFreedom(part.train)+1) >= s.whole.covariance.DegreesOfFreedom() {
			return part.train, nil
		}
	}
}

func (s subsampler) refit(ctx context.Context, number, threads int) ([][2]int, error) {
	samples, err := s.draw(number)
	if err != nil {
		return nil, err
	}
	fold, err := s.whole.tuner.preparer.fold(s.whole.trainingSet, partition{train: samples}, threads)
	if err != nil {
		return nil, err
	}
	e, err := s.estimator.fit(ctx, s.whole.on(fold.Train, threads))
	if err != nil {
		return nil, err
	}
	return e.Graph(), nil
}
