package report

import (
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// thresholdSentence is empty if no single threshold is in force.
func thresholdSentence(threshold pipeline.Number, positive string) string {
	return callSentence(positive, threshold)
}

func callSentence(positive string, thresholds ...pipeline.Number) string {
	text := thresholdsText(thresholds)
	if text == "" {
		return ""
	}
	return fmt.Sprintf("A sample is called %s from a probability of %s.", positive, text)
}

// splitThresholds returns the first estimator's threshold in each split.
func splitThresholds(e *pipeline.Evaluation) (thresholds []pipeline.Number) {
	for _, unit := range e.Units {
		threshold := unit.Split.Outcomes[0].Decision.Threshold(e.Positive, len(e.ClassNames))
		thresholds = append(thresholds, pipeline.Number(threshold))
	}
	return thresholds
}

// thresholdsText gives the thresholds' common value, or else their range. It is empty if any is undefined.
func thresholdsText(thresholds []pipeline.Number) string {
	if len(thresholds) == 0 || !slices.Min(thresholds).Defined() {
		return ""
	}
	least, most := fmt.Sprintf("%.3g", slices.Min(thresholds)), fmt.Sprintf("%.3g", slices.Max(thresholds))
	if least == most {
		return least
	}
	return least + " to " + most + ", depending on the split"
}

func splitThresholdsSentence(e *pipeline.Evaluation) string {
	return callSentence(e.ClassNames[e.Positive], splitThresholds(e)...)
}

// permutationSentence is empty without permutations.
func permutationSentence(e *pipeline.Evaluation, first pipeline.Performance) string {
	if first.PermutationP == nil {
		return ""
	}
	return fmt.Sprintf("Against %s of the labels, its MCC has p = %.3g.",
		words.Count(len(e.Permutations), "permutation"), float64(*first.PermutationP))
}

// comparisonSentence states our metric minus theirs. The metric is MCC, or AUC if they give scores and no calls.
func comparisonSentence(ours, theirs string, difference pipeline.Figures) string {
	metric, figure := "MCC", difference.MCC
	if !figure.Mean.Defined() {
		metric, figure = "AUC", difference.AUC
	}
	return fmt.Sprintf("%s of %s minus %s: %s (95%% interval: %s).",
		metric, ours, theirs, textNumber(figure.Mean, "%+.3f"), textInterval(figure))
}
