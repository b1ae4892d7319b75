package report

import (
	"cmp"
	"maps"
	"slices"

	"github.com/thetacut/thetacut/internal/report/plot"
	"github.com/thetacut/thetacut/internal/report/words"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
)

// separationCriterion marks the trials that chose a classifier's regularizer. Their score is the negated separation.
const separationCriterion = "separation"

func valueSymbol(n *pipeline.Network) string {
	return cmp.Or(map[precision.Kind]string{precision.Ridge: "γ", precision.BigM: "M"}[n.Fitted.Regularizer.Kind], "λ")
}

func curveThrough(points []plot.Point, colour int) plot.Series {
	slices.SortStableFunc(points, func(a, b plot.Point) int { return cmp.Compare(a.X, b.X) })
	return plot.Series{Class: plot.Colour(colour), Line: true, Radius: 2.2, Points: points}
}

func ringAround(p plot.Point) plot.Series {
	return plot.Series{Points: []plot.Point{p}, Radius: 7, Ring: true}
}

// tuningPanel draws the score against the edges, for each value of the regularizer, or against the value if the edges were given.
func tuningPanel(n *pipeline.Network) *panel {
	trials := slices.DeleteFunc(slices.Clone(n.Path), func(t pipeline.Trial) bool { return t.Criterion == separationCriterion || !t.Score.Defined() })
	if len(trials) < 2 {
		return nil
	}
	chart := plot.Chart{Title: "Tuning", X: plot.Axis{Label: "Edges", Whole: true}, Y: plot.Axis{Label: "Held-out loss"}}
	if trials[0].Criterion == string(pipeline.SelectEBIC) {
		chart.Y.Label = "EBIC"
	}
	byValue := n.Estimator == pipeline.L0 && !n.Protocol.TunedEdges
	point := func(t pipeline.Trial) plot.Point {
		if byValue {
			return plot.Point{X: float64(t.Value), Y: float64(t.Score)}
		}
		return plot.Point{X: float64(t.Edges), Y: float64(t.Score)}
	}
	if byValue {
		chart.X = plot.Axis{Label: valueSymbol(n), Log: true}
	}
	curves := map[pipeline.Number][]plot.Point{}
	for _, trial := range trials {
		var value pipeline.Number
		if n.Estimator == pipeline.L0 && !byValue && trial.Value.Defined() {
			value = trial.Value
		}
		curves[value] = append(curves[value], point(trial))
	}
	for at, value := range slices.Sorted(maps.Keys(curves)) {
		curve := curveThrough(curves[value], at)
		if value > 0 {
			curve.Name = valueSymbol(n) + " = " + words.Digits(value, 3)
		}
		chart.Series = append(chart.Series, curve)
	}
	best := slices.MinFunc(trials, func(a, b pipeline.Trial) int { return cmp.Compare(a.Score, b.Score) })
	chart.Series = append(chart.Series, ringAround(point(best)))
	return &panel{chart.Draw(), "tuning", "Each dot is a model that was tried. Lower is better, and the ring marks the lowest."}
}

func separationPanel(n *pipeline.Network) *panel {
	var points []plot.Point
	for _, trial := range n.Path {
		if trial.Criterion == separationCriterion {
			points = append(points, plot.Point{X: float64(trial.Value), Y: -float64(trial.Score)})
		}
	}
	if len(points) < 2 {
		return nil
	}
	best := slices.MaxFunc(points, func(a, b plot.Point) int { return cmp.Compare(a.Y, b.Y) })
	chart := plot.Chart{Title: "Choosing the regularizer", X: plot.Axis{Label: valueSymbol(n) + " (larger is weaker)", Log: true},
		Y: plot.Axis{Label: "Separation of the classes"}, Series: []plot.Series{curveThrough(points, 0), ringAround(best)}}
	return &panel{chart.Draw(), "regularizer", "How far apart the classes are in cross-validation, in standard deviations. The ring marks the choice."}
}

// boundPanel draws the proof's progress. A proof that ended where it began has none to show.
func boundPanel(n *pipeline.Network) *panel {
	if len(n.Trace) < 2 || !n.Fitted.LowerBound.Defined() {
		return nil
	}
	objective, bound := plot.Series{Name: "best graph found", Class: plot.Colour(0), Line: true}, plot.Series{Name: "lower bound", Class: plot.Colour(1), Line: true}
	for at, m := range n.Trace {
		if at%(1+len(n.Trace)/mostCurvePoints) == 0 || at == len(n.Trace)-1 {
			objective.Points = append(objective.Points, plot.Point{X: float64(m.Nodes), Y: m.Objective})
			bound.Points = append(bound.Points, plot.Point{X: float64(m.Nodes), Y: m.LowerBound})
		}
	}
	chart := plot.Chart{Title: "The bound closing on the objective", X: plot.Axis{Label: "Nodes explored", Whole: true}, Y: plot.Axis{Label: "Objective"},
		Series: []plot.Series{objective, bound}}
	return &panel{chart.Draw(), "bound", "The best possible objective lies between the two lines."}
}
