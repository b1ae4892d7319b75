package pipeline

import (
	"context"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/pipeline/internal/estimation"
	"github.com/thetacut/thetacut/table"
)

// Scores hold a network against the true graph and against test samples.
type Scores struct {
	// Accuracy is the share of the true edges that were found, and FalseDetectionRate the share of found edges that are
	// false.
	Accuracy           Number `json:"accuracy"`
	FalseDetectionRate Number `json:"false_detection_rate"`
	// TestLoss is ⟨S,Θ⟩ − log det Θ for the test samples' S: the paper's negative log-likelihood.
	// With hidden factors, Θ is that of the whole model, blend included. If the network was fitted to normal scores,
	// Θ is that of its graph refitted to the plain values, as precision.FitPredictive describes.
	TestLoss Number `json:"test_negative_log_likelihood"`
}

// score returns nil if there is neither a true graph nor test samples. The measures are the paper's (section 5.1).
// The task has the plain covariance.
func (n *Network) score(ctx context.Context, t estimation.Task, truth [][2]string,
	test *cohort.External) (*Scores, error) {
	if truth == nil && test == nil {
		return nil, nil
	}
	scores := &Scores{table.Undefined(), table.Undefined(), table.Undefined()}
	graph := n.Estimate.Graph()
	if truth != nil {
		found := len(network.SharedEdges(graph, t.Pairs(truth)))
		// An edge between genes that screening dropped still counts as missed.
		trueEdges := len(lists.Places(t.Genes.All().Pairs(truth)))
		scores.Accuracy = Number(float64(found) / float64(trueEdges))
		scores.FalseDetectionRate = Number(float64(len(graph)-found) / float64(max(1, len(graph))))
	}
	if test == nil {
		return scores, nil
	}
	covariance, err := t.ExternalCovariance(test, t.Threads)
	if err != nil {
		return nil, err
	}
	switch {
	case n.NormalScores:
		model, err := t.Predictive(ctx, graph)
		if err != nil {
			return nil, err
		}
		scores.TestLoss = Number(model.Loss(covariance))
	case n.factors != nil:
		scores.TestLoss = Number(n.factors.Loss(n.Estimate, covariance))
	default:
		scores.TestLoss = Number(n.Estimate.Loss(covariance))
	}
	return scores, nil
}
