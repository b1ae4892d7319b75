package report

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/store/internal/report/plot"
)

// mostCurvePoints keeps the page small.
const mostCurvePoints = 400

var identityLine = plot.Series{Class: "guide", Line: true, Points: []plot.Point{{X: 0, Y: 0}, {X: 1, Y: 1}}}

// labelledCalls holds one classifier's scores and calls for some samples, with their true classes.
type labelledCalls struct {
	name            string
	classes, called []int
	scores          [][]float64
	// samples gives their places in an evaluation's cohort.
	samples []int
}

// curve holds the data for one class against the rest. The samples are sorted by rising log odds.
type curve struct {
	name string
	odds []float64
	hits []bool
	// operating is the point on the ROC curve at the threshold that was used.
	operating plot.Point
}

func (j labelledCalls) curve(name string, class, classCount int) curve {
	c := curve{name: name}
	for sample, scores := range j.scores {
		c.odds = append(c.odds, lda.LogOdds(scores, class))
		c.hits = append(c.hits, j.classes[sample] == class)
	}
	stat.SortWeightedLabeled(c.odds, c.hits, nil)
	counts := lda.CountCalls(classCount, j.classes, j.called).Against(class)
	c.operating = plot.Point{X: float64(counts.FP) / float64(counts.FP+counts.TN),
		Y: float64(counts.TP) / float64(counts.TP+counts.FN)}
	return c
}

// curvePanels draws the ROC and calibration curves. With two classes, each classifier gets a curve. With more, each
// class gets one, for the first classifier. samples describes the test samples in the captions.
func curvePanels(classifiers []labelledCalls, classes []string, positive int,
	samples string) (roc, calibration *panel) {
	var curves []curve
	subject := classes[positive]
	if len(classes) > 2 {
		subject = "each class"
		for class, name := range classes {
			curves = append(curves, classifiers[0].curve(name, class, len(classes)))
		}
	} else {
		for _, j := range classifiers {
			curves = append(curves, j.curve(j.name, positive, len(classes)))
		}
	}
	rocChart := plot.Chart{Title: "ROC curve", X: plot.Axis{Label: "1 − specificity", High: 1},
		Y: plot.Axis{Label: "Sensitivity", High: 1}, Series: []plot.Series{identityLine}}
	calibrationChart := plot.Chart{Title: "Calibration", X: plot.Axis{Label: "Predicted probability", High: 1},
		Y: plot.Axis{Label: "Observed share", High: 1}, Series: []plot.Series{identityLine}}
	// The first curve matters most, so it is drawn last.
	for at, c := range slices.Backward(curves) {
		styled := func(s plot.Series) plot.Series {
			s.Name, s.Class, s.Line = c.name, plot.Colour(at), true
			return s
		}
		rocChart.Series = append(rocChart.Series, styled(rocCurve(c.odds, c.hits)),
			plot.Series{Class: plot.Colour(at), Radius: 5, Points: []plot.Point{c.operating}})
		calibrationChart.Series = append(calibrationChart.Series, styled(calibrationCurve(c.odds, c.hits)))
	}
	about := "For " + subject + ", on " + samples + ". "
	roc = &panel{rocChart.Draw(), "roc", about + "The dot marks the calls that were made, at the threshold in force. " +
		"The dashed line is chance."}
	calibration = &panel{calibrationChart.Draw(), "calibration", about + "Each dot is one of up to eight groups of " +
		"equal size. Near the dashed line, the probabilities can be read as risks. A flatter curve is overconfident."}
	slices.Reverse(roc.Legend)
	slices.Reverse(calibration.Legend)
	return roc, calibration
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
