package report

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/plot"
)

// The most marks in a chart, which keep the page small.
const mostSplitDots, mostCurvePoints = 200, 400

var identityLine = plot.Series{Class: "guide", Line: true, Points: []plot.Point{{X: 0, Y: 0}, {X: 1, Y: 1}}}

// spreadPanels draws each estimator's MCC and AUC in each split.
func spreadPanels(e *pipeline.Evaluation, s pipeline.Summary) (mcc, auc *panel) {
	newChart := func(metric string) plot.Chart {
		return plot.Chart{Title: metric + " in each split", X: plot.Axis{Label: metric}, Y: plot.Axis{Names: e.Estimators}, Height: 56 + 52*float64(len(e.Estimators))}
	}
	mccChart := newChart("MCC")
	aucChart := newChart("AUC")
	for at, performance := range s.Estimators[:len(e.Estimators)] {
		var mccs, aucs []pipeline.Number
		for _, unit := range e.Units[:min(len(e.Units), mostSplitDots)] {
			m := e.Metrics(unit.Split, at)
			mccs = append(mccs, m.MCC)
			aucs = append(aucs, m.AUC)
		}
		mccChart.Series = append(mccChart.Series, spreadSeries(at, mccs, performance.MCC)...)
		aucChart.Series = append(aucChart.Series, spreadSeries(at, aucs, performance.AUC)...)
	}
	const caption = "A faint dot is one split. Below them are the mean and its 95% interval."
	return &panel{mccChart.Draw(), "mcc", caption}, &panel{aucChart.Draw(), "auc", caption}
}

func spreadSeries(row int, values []pipeline.Number, figure pipeline.Figure) []plot.Series {
	colour := plot.Colour(row)
	y := float64(row) + 0.26
	dots := plot.Series{Class: colour + " faint", Radius: 2.5}
	for at, value := range values {
		// Multiples of the golden ratio scatter the dots evenly.
		_, jitter := math.Modf(float64(at) * math.Phi)
		dots.Points = append(dots.Points, plot.Point{X: float64(value), Y: float64(row) + 0.05 - 0.4*jitter})
	}
	return []plot.Series{dots,
		{Class: colour, Line: true, Points: []plot.Point{{X: float64(figure.Low), Y: y}, {X: float64(figure.High), Y: y}}},
		{Class: colour, Radius: 5, Points: []plot.Point{{X: float64(figure.Mean), Y: y}}}}
}

// eachCurve calls draw for each estimator with the positive class or, with more classes than two, for each class with the first estimator.
func eachCurve(e *pipeline.Evaluation, draw func(odds []float64, hits []bool) plot.Series) []plot.Series {
	all := []plot.Series{identityLine}
	names := e.Estimators
	if len(e.ClassNames) > 2 {
		names = e.ClassNames
	}
	for at, name := range names {
		estimator, class := at, e.Positive
		if len(e.ClassNames) > 2 {
			estimator, class = 0, at
		}
		classes, scores := heldOut(e, estimator)
		odds := make([]float64, len(classes))
		hits := make([]bool, len(classes))
		for sample := range classes {
			odds[sample] = lda.LogOdds(scores[sample], class)
			hits[sample] = classes[sample] == class
		}
		stat.SortWeightedLabeled(odds, hits, nil)
		series := draw(odds, hits)
		series.Name = name
		series.Class = plot.Colour(at)
		series.Line = true
		all = append(all, series)
	}
	return all
}

func curveSubject(e *pipeline.Evaluation) string {
	if len(e.ClassNames) > 2 {
		return "each class"
	}
	return e.ClassNames[e.Positive]
}

func rocPanel(e *pipeline.Evaluation) *panel {
	chart := plot.Chart{Title: "ROC curves", X: plot.Axis{Label: "1 − specificity", High: 1}, Y: plot.Axis{Label: "Sensitivity", High: 1},
		Series: eachCurve(e, rocCurve)}
	return &panel{chart.Draw(), "roc", "For " + curveSubject(e) + ", with the test samples of all splits pooled. The dashed line is chance."}
}

func rocCurve(odds []float64, hits []bool) (curve plot.Series) {
	if !slices.IsSorted(odds) {
		return curve
	}
	sensitivity, falseRate, _ := stat.ROC(nil, odds, hits, nil)
	for at := range sensitivity {
		if at%(1+len(sensitivity)/mostCurvePoints) == 0 || at == len(sensitivity)-1 {
			curve.Points = append(curve.Points, plot.Point{X: falseRate[at], Y: sensitivity[at]})
		}
	}
	return curve
}

func calibrationPanel(e *pipeline.Evaluation) *panel {
	chart := plot.Chart{Title: "Calibration", X: plot.Axis{Label: "Predicted probability", High: 1}, Y: plot.Axis{Label: "Observed share", High: 1},
		Series: eachCurve(e, calibrationCurve)}
	return &panel{chart.Draw(), "calibration", "For " + curveSubject(e) + ", with the test samples in up to eight groups of equal size. " +
		"A curve flatter than the dashed line is overconfident: read its probabilities as a ranking, not as risks."}
}

// calibrationCurve groups by rank, since LDA's probabilities crowd at 0 and 1 and would leave fixed bins almost empty.
func calibrationCurve(odds []float64, hits []bool) plot.Series {
	curve := plot.Series{Radius: 3.5}
	groups := min(8, 1+len(odds)/10)
	for group := range groups {
		var mean plot.Point
		from := group * len(odds) / groups
		to := (group + 1) * len(odds) / groups
		for at := from; at < to; at++ {
			mean.X += 1 / (1 + math.Exp(-odds[at]))
			if hits[at] {
				mean.Y++
			}
		}
		curve.Points = append(curve.Points, plot.Point{X: mean.X / float64(to-from), Y: mean.Y / float64(to-from)})
	}
	return curve
}
