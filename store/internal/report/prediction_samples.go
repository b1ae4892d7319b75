package report

import (
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/plot"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// mostListed is far above a clinical cohort, and keeps the page and the memory of a long stream small.
const mostListed = 2000

// Listed holds the first samples of a prediction, for its page. The zero value is empty.
type Listed struct{ samples []listedSample }

type listedSample struct {
	name   string
	scores []float64
	// class is -1 without a label.
	class, called       int
	distance            float64
	outlier, inTraining bool
}

// Add keeps predictions until mostListed samples are held.
func (l *Listed) Add(p *pipeline.Predictions) {
	for at, name := range p.Samples[:min(len(p.Samples), mostListed-len(l.samples))] {
		sample := listedSample{name, slices.Clone(p.Scores[at]), -1, p.Called[at], p.Distances[at], p.Outliers[at],
			p.InTraining[at]}
		if p.Classes != nil {
			sample.class = p.Classes[at]
		}
		l.samples = append(l.samples, sample)
	}
}

// shownProbability is that of the positive class or, with more classes than two, of the class that was called.
func (s Scoring) shownProbability(sample listedSample) float64 {
	class := sample.called
	if len(s.Model.Classes) == 2 {
		class = s.positive()
	}
	return lda.Probabilities(sample.scores)[class]
}

func (s Scoring) probabilityTitle() string {
	if len(s.Model.Classes) == 2 {
		return "Probability of " + s.Verdict.Positive
	}
	return "Probability of the call"
}

func (s Scoring) positive() int { return slices.Index(s.Model.Classes, s.Verdict.Positive) }

// samplesListing has the outliers first, and otherwise the table's order.
func (s Scoring) samplesListing() (l listing, note string) {
	l.Head = []string{"Sample", "Called", s.probabilityTitle(), "Distance"}
	if s.Verdict.Labelled > 0 {
		l.Head = append(l.Head, "True class")
	}
	for _, outliers := range []bool{true, false} {
		for _, sample := range s.Listed.samples {
			if sample.outlier == outliers {
				l.Rows = append(l.Rows, s.sampleRow(sample))
			}
		}
	}
	if listed := len(s.Listed.samples); listed < s.Verdict.Samples {
		note = fmt.Sprintf("The list and the pictures show the first %s, of %s in all. "+
			"The predictions table has every one.",
			words.Count(listed, "sample"), words.Whole(s.Verdict.Samples))
	}
	return l, note
}

func (s Scoring) sampleRow(sample listedSample) listingRow {
	distance := listingCell{Text: words.Fixed(sample.distance, 2)}
	if sample.outlier {
		distance.Detail = "outlier"
	}
	row := listingRow{Name: sample.name, Cells: []listingCell{{Text: s.Model.Classes[sample.called]},
		{Text: words.Fixed(s.shownProbability(sample), 3)}, distance}}
	switch {
	case sample.class >= 0 && sample.class != sample.called:
		row.Cells = append(row.Cells, listingCell{Text: s.Model.Classes[sample.class] + " (missed)"})
	case sample.class >= 0:
		row.Cells = append(row.Cells, listingCell{Text: s.Model.Classes[sample.class]})
	case s.Verdict.Labelled > 0:
		row.Cells = append(row.Cells, listingCell{})
	}
	return row
}

// distancePanel plots each sample's probability against its distance from the training data.
func (s Scoring) distancePanel() *panel {
	if len(s.Listed.samples) == 0 {
		return nil
	}
	limit := s.Model.OutlierLimit()
	top := limit
	byCall := make([]plot.Series, len(s.Model.Classes))
	rings := plot.Series{Radius: 6, Ring: true}
	for _, sample := range s.Listed.samples {
		point := plot.Point{X: s.shownProbability(sample), Y: sample.distance}
		dots := &byCall[sample.called]
		*dots = plot.Series{Name: "called " + s.Model.Classes[sample.called],
			Class: plot.Colour(sample.called) + " soft", Radius: 3.5, Points: append(dots.Points, point)}
		if sample.outlier {
			rings.Points = append(rings.Points, point)
		}
		top = max(top, sample.distance)
	}
	top *= 1.08 // leaves room for a ring
	guides := []plot.Series{{Class: "guide", Line: true, Points: []plot.Point{{X: 0, Y: limit}, {X: 1, Y: limit}}}}
	caption := "A sample above the level line is an outlier, unlike any in training. Outliers have a ring."
	if threshold := float64(s.Verdict.Threshold); len(s.Model.Classes) == 2 && s.Verdict.Threshold.Defined() {
		guides = append(guides, plot.Series{Class: "guide", Line: true,
			Points: []plot.Point{{X: threshold, Y: 0}, {X: threshold, Y: top}}})
		caption += " The upright line is the threshold."
	}
	chart := plot.Chart{Title: "Each sample's call and distance", X: plot.Axis{Label: s.probabilityTitle(), High: 1},
		Y:      plot.Axis{Label: "Distance from the training data", High: top},
		Series: slices.Concat(guides, byCall, []plot.Series{rings})}
	return &panel{chart.Draw(), "samples", caption}
}

// curvePanels returns nil unless the listed samples have more than one class.
func (s Scoring) curvePanels() (roc, calibration *panel) {
	j := labelledCalls{name: "this model"}
	for _, sample := range s.Listed.samples {
		if sample.class >= 0 && !sample.inTraining {
			j.classes = append(j.classes, sample.class)
			j.called = append(j.called, sample.called)
			j.scores = append(j.scores, sample.scores)
		}
	}
	if j.classes == nil || slices.Min(j.classes) == slices.Max(j.classes) {
		return nil, nil
	}
	return curvePanels([]labelledCalls{j}, s.Model.Classes, s.positive(),
		words.Count(len(j.classes), "labelled sample"))
}
