package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// Scoring is a finished prediction.
type Scoring struct {
	Model   *pipeline.Model
	Options pipeline.PredictOptions
	Verdict *pipeline.Verdict
	Listed  Listed
	// Parts are those of an incremental run.
	Parts []Part
	// FailedParts lists the parts that an incremental run could not score.
	FailedParts []string
}

type predictionBody struct {
	Samples                     listing
	SamplesNote                 string
	Distances, ROC, Calibration *panel

	Drift     listing
	Predicted listing
	Parts     listing
	Confusion *confusionTable
	// Metrics and Probabilities have no rows without labels.
	Metrics, Probabilities listing
	Threshold              string
}

// verdictFigures joins the metrics of labelled samples to their intervals.
func verdictFigures(v *pipeline.Verdict) pipeline.Figures {
	null := pipeline.Number(math.NaN())
	figure := func(key string, mean pipeline.Number) pipeline.Figure {
		interval, ok := v.Intervals[key]
		if !ok {
			interval = pipeline.Interval{Low: null, High: null}
		}
		return pipeline.Figure{Mean: mean, SE: null, Low: interval.Low, High: interval.High}
	}
	return pipeline.Figures{Specificity: figure("specificity", v.Specificity),
		Sensitivity: figure("sensitivity", v.Sensitivity), MCC: figure("mcc", v.MCC), AUC: figure("auc", v.AUC),
		PPV: figure("ppv", v.PPV), NPV: figure("npv", v.NPV), LogLoss: figure("log_loss", v.LogLoss),
		Brier: figure("brier", v.Brier)}
}

func (b *predictionBody) measure(v *pipeline.Verdict) {
	figures := verdictFigures(v)
	b.Metrics.Head = []string{"Classifier", "MCC", "AUC", "Sensitivity", "Specificity"}
	b.Metrics.Rows = []listingRow{{Name: "this model", Cells: figureCells(figures, words.Fixed)}}
	if c := v.Comparison; c != nil {
		b.Metrics.Rows = append(b.Metrics.Rows, listingRow{Name: c.Name, Cells: figureCells(c.Figures, words.Fixed)},
			listingRow{Name: "this model − " + c.Name, Cells: figureCells(c.Difference, words.Signed)})
	}
	b.Probabilities = probabilitiesListing([]pipeline.Performance{{Name: "this model", Figures: figures}})
}

// Prediction returns report.html and the plots of a prediction.
func Prediction(run Run, s Scoring) ([]File, error) {
	model, v := s.Model, s.Verdict
	p := page[predictionBody]{Run: run, Kind: "Prediction", Log: v.Log, Methods: predictionMethods(run, s)}
	if s.FailedParts != nil {
		p.Partial = fmt.Sprintf("%s could not be scored, so this result is not complete.",
			words.Count(len(s.FailedParts), "part"))
	}
	p.Body.Samples, p.Body.SamplesNote = s.samplesListing()
	p.Body.Distances = s.distancePanel()
	p.Body.ROC, p.Body.Calibration = s.curvePanels()
	p.Body.Predicted.Head = []string{"Class", "Samples", "Share"}
	var counts []string
	for class, count := range v.Predicted {
		share := float64(count) / float64(max(1, v.Samples))
		p.Body.Predicted.add(model.Classes[class], share, words.Whole(count), words.Percent(share))
		counts = append(counts, words.Whole(count)+" as "+model.Classes[class])
	}
	p.Answer = fmt.Sprintf("The model classified %s: %s.", words.Count(v.Samples, "sample"), words.List(counts))
	p.Caveat = "The samples have no labels, so this run cannot tell how often the model is right."
	if v.InTraining > 0 {
		p.Caveat = "No new sample has a label, so this run cannot tell how often the model is right."
		p.Alerts = []string{inTrainingSentence(v)}
	}
	p.Body.Threshold = thresholdSentence(v.Threshold, v.Positive)
	p.Body.Drift = driftListing(v)
	p.Body.Parts = partsListing(s.Parts)
	if v.Metrics != nil {
		p.Caveat = fmt.Sprintf("On the %s it has an MCC of %s%s. "+
			"That measures the model only if they were not used to train it.",
			words.Count(v.Labelled, "labelled sample"), words.Fixed(v.MCC, 2), bracketedInterval(verdictFigures(v).MCC))
		if !v.MCC.Defined() {
			p.Caveat = "All labelled samples are of one class, so there is no MCC and no AUC."
		}
		p.Body.measure(v)
		p.Cards = metricCards(verdictFigures(v), model.Classes, v.Positive)
		p.Body.Confusion = newConfusionTable(model.Classes, v.Confusion)
	}
	if v.Against != nil {
		p.Caveat += " " + agreementSentence(v)
	}
	if v.Drifted() != nil || v.Outliers() > 0 {
		p.Alerts = append(p.Alerts, driftSentence(v))
	} else {
		p.Caveat += " " + driftSentence(v)
	}
	return p.files("prediction", p.Body.Distances, p.Body.ROC, p.Body.Calibration)
}

// driftSentence says what was tested, and is empty without samples.
func driftSentence(v *pipeline.Verdict) string {
	outliers := fmt.Sprintf("Outliers: %s of %s.", words.Whole(v.Outliers()), words.Count(v.Samples, "sample"))
	consequence := "so the calls may be wrong"
	if !slices.ContainsFunc(v.Drift, func(d pipeline.Drift) bool { return d.Drifted && !d.Recentered }) {
		consequence = "and recentring mends that only if the classes are mixed as in training"
	}
	switch drifted := v.Drifted(); {
	case v.Samples == 0:
		return ""
	case drifted == nil && len(v.Drift) == 1:
		return "Taken as one batch, the samples have not drifted from the training data. " + outliers
	case drifted == nil:
		return fmt.Sprintf("None of the %d batches that were tested has drifted from the training data. %s",
			len(v.Drift), outliers)
	case len(v.Drift) == 1:
		return fmt.Sprintf("The samples have drifted from the training data, %s. %s", consequence, outliers)
	default:
		return fmt.Sprintf("Drift from the training data was found in %d of the %d batches that were tested, %s. %s",
			len(drifted), len(v.Drift), consequence, outliers)
	}
}

// driftListing lists the batches with the largest ratio of drift to limit.
func driftListing(v *pipeline.Verdict) (l listing) {
	const mostRows = 20
	l.Head = []string{"Batch", "Samples", "Outliers", "Drift", "Limit", "Drifted"}
	batches := slices.SortedStableFunc(slices.Values(v.Drift), func(a, b pipeline.Drift) int {
		return cmp.Compare(b.Shift/b.Limit, a.Shift/a.Limit)
	})
	for _, d := range batches[:min(len(batches), mostRows)] {
		l.add(d.Batch, 0, words.Whole(d.Samples), words.Whole(d.Outliers), words.Fixed(d.Shift, 2),
			words.Fixed(d.Limit, 2), yesOrNo(d.Drifted))
	}
	if len(batches) > mostRows {
		l.Omission = fmt.Sprintf("Of %s batches, these %d come first by their drift against their limit.",
			words.Whole(len(batches)), mostRows)
	}
	return l
}

// agreementSentence is empty without a second model.
func agreementSentence(v *pipeline.Verdict) string {
	if v.Against == nil {
		return ""
	}
	return fmt.Sprintf("The second model, %s, calls %s otherwise.", v.Against.ModelID,
		words.Count(v.Against.CallsDiffer, "sample"))
}

func yesOrNo(holds bool) string {
	if holds {
		return "yes"
	}
	return "no"
}
