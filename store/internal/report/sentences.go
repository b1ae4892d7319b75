package report

import (
	"fmt"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// thresholdSentence is empty if no single threshold is in force.
func thresholdSentence(threshold pipeline.Number, positive string) string {
	if !threshold.Defined() {
		return ""
	}
	return fmt.Sprintf("A sample is called %s from a probability of %.3g.", positive, float64(threshold))
}

// permutationSentence is empty without permutations.
func permutationSentence(e *pipeline.Evaluation, first pipeline.Performance) string {
	if first.PermutationP == nil {
		return ""
	}
	return fmt.Sprintf("Against %s of the labels, its MCC has p = %.3g.", words.Count(len(e.Permutations), "permutation"), float64(*first.PermutationP))
}

// comparisonSentence gives the difference in MCC to a call, or in AUC to a score. Each is ours less theirs.
func comparisonSentence(ours, theirs string, difference pipeline.Figures) string {
	metric, figure := "MCC", difference.MCC
	if !figure.Mean.Defined() {
		metric, figure = "AUC", difference.AUC
	}
	return fmt.Sprintf("%s of %s minus %s: %s (95%% interval: %s).", metric, ours, theirs, textNumber(figure.Mean, "%+.3f"), textInterval(figure))
}
