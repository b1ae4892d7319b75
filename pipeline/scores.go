package pipeline

import (
	"context"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/pipeline/internal/cohort"
	"github.com/thetacut/thetacut/pipeline/internal/prepare"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/progress"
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
	// or if folds show that it predicts no better than independent genes, Θ is that of precision.FitPredictive.
	TestLoss Number `json:"test_negative_log_likelihood"`
}

// score returns nil if there is neither a true graph nor test samples. The measures are the paper's (section 5.1).
func (s *study) score(ctx context.Context, p plan, set *prepare.Set, n *Network,
	test *cohort.External) (*Scores, error) {
	t, truth := s.task(set, p.Threads), p.Truth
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
	var refitted *precision.Predictive
	if n.NormalScores || p.guardsTest && n.Fitted.Factors == 0 {
		folds := s.subsampler(p, set, n.Fitted, graph)
		refitted, err = t.Predictive(ctx, graph, func(samples []int) ([][2]int, error) {
			return folds.graphOf(progress.Untracked(ctx), samples, p.Threads)
		})
	}
	switch {
	case err != nil:
		return nil, err
	case refitted != nil && (n.NormalScores || !refitted.HelpsAsItIs):
		scores.TestLoss = Number(refitted.Loss(covariance))
	case n.factors != nil:
		scores.TestLoss = Number(n.factors.Loss(n.Estimate, covariance))
	default:
		scores.TestLoss = Number(n.Estimate.Loss(covariance))
	}
	return scores, nil
}
