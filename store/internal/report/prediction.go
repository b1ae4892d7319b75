package report

import (
	"fmt"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

type predictionBody struct {
	Predicted listing
	Confusion *confusionTable
}

// Prediction returns report.html for a prediction.
func Prediction(run Run, model *pipeline.Model, v *pipeline.Verdict) ([]File, error) {
	p := page[predictionBody]{Run: run, Kind: "Prediction", Log: v.Log, Partial: run.partial(0, 0, ""), Methods: predictionMethods(run, model, v)}
	p.Body.Predicted.Head = []string{"Class", "Samples", "Share"}
	var counts []string
	for class, count := range v.Predicted {
		share := float64(count) / float64(max(1, v.Samples))
		p.Body.Predicted.add(model.Classes[class], share, words.Whole(count), words.Percent(share))
		counts = append(counts, words.Whole(count)+" as "+model.Classes[class])
	}
	p.Answer = fmt.Sprintf("The model classified %s: %s.", words.Count(v.Samples, "sample"), words.List(counts))
	p.Caveat = "The samples have no labels, so this run cannot tell how often the model is right."
	if v.Metrics != nil {
		p.Caveat = fmt.Sprintf("On the %s it has an MCC of %s. That measures the model only if they were not used to train it.",
			words.Count(v.Labelled, "labelled sample"), words.Fixed(v.MCC, 2))
		sensitivity, specificity := rateMeanings(model.Classes, v.Positive)
		p.Cards = []card{{"MCC", words.Fixed(v.MCC, 2), "0 is chance, 1 is perfect"}, {"AUC", words.Fixed(v.AUC, 2), "0.5 is chance, 1 is perfect"},
			{"Sensitivity", words.Percent(v.Sensitivity), sensitivity}, {"Specificity", words.Percent(v.Specificity), specificity}}
		p.Body.Confusion = newConfusionTable(model.Classes, v.Confusion)
	}
	return p.files("prediction")
}
