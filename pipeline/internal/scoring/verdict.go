package scoring

import (
	"cmp"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/notes"
	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/pipeline/internal/metrics"
	"github.com/thetacut/thetacut/table"
)

// Verdict is what a Predictor has to say about all its samples.
type Verdict struct {
	Samples int `json:"samples"`
	// Predicted counts the samples put into each class.
	Predicted []int  `json:"predicted"`
	Positive  string `json:"positive"`
	// Threshold is the probability from which the positive class was called, as in Model.Threshold.
	Threshold table.Number `json:"threshold"`
	// Labelled counts the samples behind Metrics, which is nil without any.
	Labelled int `json:"labelled"`
	// InTraining counts the samples that trained the model, which are not among those.
	InTraining int `json:"in_training"`
	*metrics.Metrics
	// Intervals has one for each of the metrics, by its key in JSON.
	Intervals map[string]metrics.Interval `json:"intervals,omitempty"`
	// Comparison is nil unless a column was compared.
	Comparison *Comparison `json:"comparison,omitempty"`
	// Drift has an entry for each batch. WeightLost is the share of the classifier's weight whose genes were absent.
	Drift      []Drift      `json:"drift,omitempty"`
	WeightLost table.Number `json:"weight_lost"`
	// MissingCodes are the numbers that were taken for missing values.
	MissingCodes []float64 `json:"missing_codes,omitempty"`
	notes.Log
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
	metrics.Figures
	Difference metrics.Figures `json:"difference"`
}

func (p *Predictor) compare(all metrics.Tested) (*Comparison, error) {
	name := p.options.Compare
	if len(all.Classes) == 0 {
		return nil, errs.Data("no new sample has a label, so nothing can be compared with %q: "+
			"name the classes' column with %s", name, option.Label)
	}
	rival, err := metrics.NewRival(name, p.rivalCells, p.labelled.Samples, p.model.Classes, p.log)
	if err != nil {
		return nil, err
	}
	ours, theirs := rival.Beside(all, lists.UpTo(len(all.Classes)))
	c := &Comparison{Name: name, Samples: len(ours.Classes), Figures: theirs.Figures(1),
		Difference: metrics.PairedDifference(ours, theirs, 1)}
	metrics.WarnIfReversed(name, c.AUC.Mean, p.options.Positive, p.log)
	return c, nil
}

// Combine adds up a model's verdicts on separate tables. It leaves undefined what needs each sample's scores.
func Combine(model *Model, verdicts []Verdict) *Verdict {
	all := &Verdict{Predicted: make([]int, len(model.Classes)), Positive: model.Classes[model.Positive],
		Threshold: model.Threshold()}
	var logLosses, briers table.Number
	log := notes.NewLogger(nil)
	confusion := lda.CountCalls(len(model.Classes), nil, nil)
	for _, v := range verdicts {
		all.Samples += v.Samples
		all.Labelled += v.Labelled
		all.InTraining += v.InTraining
		all.Positive = cmp.Or(v.Positive, all.Positive)
		all.Threshold = v.Threshold
		all.Drift = append(all.Drift, v.Drift...)
		all.WeightLost = max(all.WeightLost, v.WeightLost)
		all.addCodes(v.MissingCodes)
		if v.Metrics != nil {
			logLosses += table.Number(v.Labelled) * v.LogLoss
			briers += table.Number(v.Labelled) * v.Brier
		}
		for a, count := range v.Predicted {
			all.Predicted[a] += count
			for b := 0; v.Metrics != nil && b < len(confusion); b++ {
				confusion[a][b] += v.Confusion[a][b]
			}
		}
		for _, warning := range v.Warnings {
			log.Warn("%s", warning)
		}
	}
	all.Log = log.Log
	if all.Labelled > 0 {
		positive := slices.Index(model.Classes, all.Positive)
		all.Metrics = new(metrics.OfCalls(confusion, positive))
		all.Intervals = metrics.IntervalsOfCalls(*all.Metrics, positive, 1).ByKey()
		all.LogLoss = logLosses / table.Number(all.Labelled)
		all.Brier = briers / table.Number(all.Labelled)
	}
	return all
}
