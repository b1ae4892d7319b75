package pipeline

import (
	"errors"

	"github.com/thetacut/thetacut/precision"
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

// subsample refits half of each class, with the genes, the budget and the regularizer of the whole network.
func (t *task) subsample(network *Network, number, threads int) (*Subsample, error) {
	graph, err := t.refitHalf(network, number, threads)
	if errors.Is(err, ErrData) {
		return &Subsample{Failure: err.Error()}, nil
	}
	return &Subsample{Found: shared(network.Estimate.Graph(), graph)}, err
}

func (t *task) refitHalf(network *Network, number, threads int) ([][2]int, error) {
	d, err := t.holdOut(t.random(subsampleStream, number), t.samples, 0.5)
	if err != nil {
		return nil, err
	}
	fold, err := t.fold(t.prepared, division{train: d.train}, threads)
	if err != nil {
		return nil, err
	}
	fixed, half := *t.study, *t.prepared
	fixed.Edges, fixed.Values, fixed.Select, fixed.tuning = []int{network.Fitted.K}, nil, SelectEBIC, nil
	fixed.Solver, fixed.StartGraph, fixed.StartFrom = precision.Settings{NoCertificate: true, Effort: 0.05}, nil, ""
	if value := network.Fitted.Regularizer.Value; value.Defined() {
		fixed.Regularizer.Value = float64(value)
	} else if fixed.Regularizer.Auto {
		fixed.Regularizer = precision.Regularizer{Kind: precision.None}
	}
	if network.Fitted.Penalty.Defined() {
		fixed.Penalties = []float64{float64(network.Fitted.Penalty)}
	}
	half.covariance = fold.Train
	e, err := (&task{study: &fixed, prepared: &half, ctx: t.ctx, threads: threads}).estimate(network.Estimator)
	if err != nil {
		return nil, err
	}
	return e.Graph(), nil
}
