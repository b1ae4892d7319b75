package pipeline

import (
	"cmp"
	"math"
	"slices"

	"github.com/thetacut/thetacut/lda"
)

// Verdict is what a Predictor has to say about all its samples.
type Verdict struct {
	Samples int `json:"samples"`
	// Predicted counts the samples put into each class.
	Predicted []int  `json:"predicted"`
	Positive  string `json:"positive"`
	// Labelled counts the samples behind Metrics, which is nil without any.
	Labelled int `json:"labelled"`
	*Metrics
	Log
}

// Combine adds up a model's verdicts on separate tables. The AUC is undefined, since it needs the scores.
func Combine(model *Model, verdicts []Verdict) *Verdict {
	all := &Verdict{Predicted: make([]int, len(model.Classes)), Positive: model.Classes[model.Positive]}
	log := newLogger(nil)
	confusion := lda.NewConfusion(len(model.Classes), nil, nil)
	for _, v := range verdicts {
		all.Samples += v.Samples
		all.Labelled += v.Labelled
		all.Positive = cmp.Or(v.Positive, all.Positive)
		for a, count := range v.Predicted {
			all.Predicted[a] += count
			for b := 0; v.Metrics != nil && b < len(confusion); b++ {
				confusion[a][b] += v.Confusion[a][b]
			}
		}
		for _, warning := range v.Warnings {
			log.warn("%s", warning)
		}
	}
	all.Log = log.Log
	if all.Labelled > 0 {
		all.Metrics = new(metricsOf(confusion, slices.Index(model.Classes, all.Positive), func(int) float64 { return math.NaN() }))
	}
	return all
}
