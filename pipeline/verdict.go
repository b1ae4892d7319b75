package pipeline

import (
	"cmp"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/lda"
)

// Verdict is what a Predictor has to say about all its samples.
type Verdict struct {
	Samples int `json:"samples"`
	// Predicted counts the samples put into each class.
	Predicted []int  `json:"predicted"`
	Positive  string `json:"positive"`
	// Threshold is the probability from which the positive class was called, as in Model.Threshold.
	Threshold Number `json:"threshold"`
	// Labelled counts the samples behind Metrics, which is nil without any.
	Labelled int `json:"labelled"`
	*Metrics
	// Intervals has one for each of the metrics, by its key in JSON.
	Intervals map[string]Interval `json:"intervals,omitempty"`
	// Comparison is nil unless a column was compared.
	Comparison *Comparison `json:"comparison,omitempty"`
	// Drift has an entry for each batch. WeightLost is the share of the classifier's weight whose genes were absent.
	Drift      []Drift `json:"drift,omitempty"`
	WeightLost Number  `json:"weight_lost"`
	Log
}

// Drifted lists the batches that have drifted.
func (v *Verdict) Drifted() (batches []string) {
	for _, d := range v.Drift {
		if d.Drifted {
			batches = append(batches, d.Batch)
		}
	}
	return batches
}

// Outliers counts them in all batches.
func (v *Verdict) Outliers() (count int) {
	for _, d := range v.Drift {
		if d.Column == "" {
			count += d.Outliers
		}
	}
	return count
}

// Comparison holds a model against another classifier, on the labelled samples that both have judged.
type Comparison struct {
	Name    string `json:"name"`
	Samples int    `json:"samples"`
	// Figures are the other classifier's, and Difference the model's less those.
	Figures
	Difference Figures `json:"difference"`
}

func (p *Predictor) compare(all judged) (*Comparison, error) {
	name := p.options.Compare
	if len(all.classes) == 0 {
		return nil, errs.Data("no sample has a label, so nothing can be compared with %q: name the classes' column with Options.Label", name)
	}
	rival, err := newRival(name, p.rivalCells, p.labelled.Samples, p.model.Classes, p.log)
	if err != nil {
		return nil, err
	}
	ours, theirs := rival.beside(all, upTo(len(all.classes)))
	c := &Comparison{Name: name, Samples: len(ours.classes), Figures: theirs.figures(1), Difference: pairedDifference(ours, theirs, 1)}
	warnIfReversed(name, c.AUC.Mean, p.options.Positive, p.log)
	return c, nil
}

// Combine adds up a model's verdicts on separate tables. The AUC and the intervals of the two losses are undefined,
// since they need the scores, and there is no comparison.
func Combine(model *Model, verdicts []Verdict) *Verdict {
	all := &Verdict{Predicted: make([]int, len(model.Classes)), Positive: model.Classes[model.Positive], Threshold: model.Threshold()}
	var logLosses, briers Number
	log := newLogger(nil)
	confusion := lda.NewConfusion(len(model.Classes), nil, nil)
	for _, v := range verdicts {
		all.Samples += v.Samples
		all.Labelled += v.Labelled
		all.Positive = cmp.Or(v.Positive, all.Positive)
		all.Threshold = v.Threshold
		all.Drift = append(all.Drift, v.Drift...)
		all.WeightLost = max(all.WeightLost, v.WeightLost)
		if v.Metrics != nil {
			logLosses += Number(v.Labelled) * v.LogLoss
			briers += Number(v.Labelled) * v.Brier
		}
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
		positive := slices.Index(model.Classes, all.Positive)
		all.Metrics = new(metricsOfCalls(confusion, positive))
		all.Intervals = intervalsOfCalls(*all.Metrics, positive, 1).byKey()
		all.LogLoss = logLosses / Number(all.Labelled)
		all.Brier = briers / Number(all.Labelled)
	}
	return all
}
