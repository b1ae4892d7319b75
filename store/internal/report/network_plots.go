package report

import (
	"cmp"
	"slices"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/store/internal/report/plot"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

var regularizerSymbols = map[precision.Kind]string{precision.Ridge: "γ", precision.BigM: "M"}

func valueSymbol(n *pipeline.Network) string {
	return cmp.Or(regularizerSymbols[n.Fitted.Regularizer.Kind], "λ")
}

// tuningPanels draws two plots. One has the tuning score against the number of edges, at the regularizer's best value.
// The other has the best score at each value of the regularizer.
func tuningPanels(n *pipeline.Network) (budget, regularizer *panel) {
	var trials, inner []pipeline.Trial
	for _, trial := range n.Path {
		switch {
		case trial.Criterion != pipeline.LogLossCriterion && trial.Score.Defined():
			trials = append(trials, trial)
		case trial.Genes == n.Fitted.P && trial.Value.Defined():
			inner = append(inner, trial)
		}
	}
	const lowest = "Lower is better, and the ring marks the lowest."
	values := plot.Axis{Label: valueSymbol(n), Log: true}
	value := func(t pipeline.Trial) float64 { return float64(t.Value) }
	if len(trials) > 0 {
		best := slices.MinFunc(trials, byScore)
		score := "Held-out loss"
		if best.Criterion == string(pipeline.SelectEBIC) {
			score = "EBIC"
		}
		caption := lowest
		// A baseline's λ only decides its edges, so one curve says it all.
		if n.Estimator == pipeline.L0 && best.Value.Defined() {
			regularizer = scorePanel("regularizer", "Choosing the regularizer", values, score, trials, best, value,
				"The best model at each value. "+lowest)
			trials = slices.DeleteFunc(trials, func(t pipeline.Trial) bool { return t.Value != best.Value })
			caption = "The models tried at " + values.Label + " = " + words.Digits(best.Value, 4) + ". " + lowest
		}
		budget = scorePanel("tuning", "Choosing the number of edges", plot.Axis{Label: "Edges", Whole: true}, score,
			trials, best, func(t pipeline.Trial) float64 { return float64(t.Edges) }, caption)
	}
	isChosen := func(t pipeline.Trial) bool {
		return t.Value == n.Fitted.Regularizer.Value || t.Value == n.Fitted.Penalty
	}
	if chosen := slices.IndexFunc(inner, isChosen); chosen >= 0 {
		regularizer = scorePanel("regularizer", "Choosing the regularizer", values, "Log loss in the inner folds",
			inner, inner[chosen], value, "Lower is better. The ring marks the choice: "+
				"the strongest regularizer within half a standard error of the best.")
	}
	return budget, regularizer
}

func byScore(a, b pipeline.Trial) int { return cmp.Compare(a.Score, b.Score) }

// scorePanel draws the best score at each x, with a ring round one trial.
// It is nil if there was nothing to choose between.
func scorePanel(name, title string, axis plot.Axis, score string, trials []pipeline.Trial, ringed pipeline.Trial,
	x func(pipeline.Trial) float64, caption string) *panel {
	var points []plot.Point
	for _, trial := range slices.SortedFunc(slices.Values(trials), byScore) {
		points = append(points, plot.Point{X: x(trial), Y: float64(trial.Score)})
	}
	ring := plot.Series{Points: []plot.Point{{X: x(ringed), Y: float64(ringed.Score)}}, Radius: 7, Ring: true}
	slices.SortStableFunc(points, func(a, b plot.Point) int { return cmp.Compare(a.X, b.X) })
	points = slices.CompactFunc(points, func(a, b plot.Point) bool { return a.X == b.X })
	if len(points) < 2 {
		return nil
	}
	chart := plot.Chart{Title: title, X: axis, Y: plot.Axis{Label: score},
		Series: []plot.Series{{Class: plot.Colour(0), Line: true, Radius: 2.5, Points: points}, ring}}
	return &panel{chart.Draw(), name, caption}
}

// boundPanel draws the proven share on a fixed scale from 0 to 100%, so that no gap is magnified or hidden.
func boundPanel(n *pipeline.Network) *panel {
	share := 100 * float64(n.Fitted.ProvenShare)
	if !n.Fitted.ProvenShare.Defined() {
		return nil
	}
	bar := func(name, class string, from, to float64) plot.Series {
		return plot.Series{Name: name, Class: class + " bar", Line: true, Points: []plot.Point{{X: from}, {X: to}}}
	}
	chart := plot.Chart{Title: "How much of the gain is proven", Height: 110, Y: plot.Axis{Names: []string{""}},
		X:      plot.Axis{Label: "Gain over the graph without edges, in % of the bound", High: 100},
		Series: []plot.Series{bar("this graph", plot.Colour(0), 0, share), bar("not ruled out", "other", share, 100)}}
	return &panel{chart.Draw(), "bound", "No graph gains more than the whole bar. " +
		"The best one lies somewhere between this graph and the bar's end."}
}
