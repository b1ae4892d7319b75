package report

import (
	"math"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/plot"
)

// mostSplitDots keeps the page small.
const mostSplitDots = 200

// spreadPanels draws each estimator's MCC and AUC in each split.
func spreadPanels(e *pipeline.Evaluation, s pipeline.Summary) (mcc, auc *panel) {
	var labels []string
	for _, name := range e.Estimators {
		labels = append(labels, estimatorLabel(name))
	}
	newChart := func(metric string, least float64) plot.Chart {
		return plot.Chart{Title: metric + " in each split", X: plot.Axis{Label: metric, Least: least, Most: 1},
			Y: plot.Axis{Names: labels}, Height: 56 + 52*float64(len(labels))}
	}
	mccChart := newChart("MCC", -1)
	aucChart := newChart("AUC", 0)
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
		dots.Points = append(dots.Points, plot.Point{X: float64(value), Y: float64(row) + 0.05 - 0.4*jitter(at)})
	}
	return []plot.Series{dots,
		{Class: colour, Line: true, Points: []plot.Point{{X: float64(figure.Low), Y: y},
			{X: float64(figure.High), Y: y}}},
		{Class: colour, Radius: 5, Points: []plot.Point{{X: float64(figure.Mean), Y: y}}}}
}

// jitter returns an offset between 0 and 1 for a dot. Multiples of the golden ratio spread the dots evenly.
func jitter(place int) float64 {
	_, fraction := math.Modf(float64(place) * math.Phi)
	return fraction
}
