package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/store/internal/report/plot"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// A factor is described by so many of its columns and of its genes.
const listedColumns, listedLoadings = 3, 5

// givenLoadings limits what Proof says. It is empty without factors.
func givenLoadings(f pipeline.Fitted) string {
	if f.Factors == 0 {
		return ""
	}
	subject := "certificate"
	if !f.LowerBound.Defined() {
		subject = "objective"
	}
	return fmt.Sprintf(" The %s is for the network given the loadings of %s, not for the two together.", subject, words.Count(f.Factors, "hidden factor"))
}

func columnsText(f pipeline.Factor) string {
	var parts []string
	for _, a := range f.Columns[:min(len(f.Columns), listedColumns)] {
		parts = append(parts, fmt.Sprintf("%s (R² %.2f)", a.Column, a.RSquared))
	}
	return strings.Join(parts, ", ")
}

// factorsText is the part of the summary that is about hidden factors.
func factorsText(h *pipeline.Hidden) string {
	if h == nil {
		return ""
	}
	var out strings.Builder
	if len(h.Factors) == 0 {
		out.WriteString("No hidden factor was chosen.\n")
	}
	for _, f := range h.Factors {
		fmt.Fprintf(&out, "%s has %.1f%% of the variance", f.Name, 100*f.VarianceShare)
		if len(f.Columns) > 0 {
			out.WriteString(", and goes with " + columnsText(f))
		}
		out.WriteString(".\n")
	}
	if h.Blend > 0 {
		fmt.Fprintf(&out, "For the likelihood of new samples, the model is blended with the sample covariance, which gets the weight %g.\n", h.Blend)
	}
	return out.String()
}

func factorsListing(n *pipeline.Network) (l listing) {
	if n.Hidden == nil {
		return l
	}
	l.Head = []string{"Factor", "Variance", "Goes with", "Genes with the largest loadings"}
	for _, f := range n.Hidden.Factors {
		var names []string
		for _, g := range largest(f.Loadings, listedLoadings) {
			names = append(names, n.Genes[g])
		}
		l.add(f.Name, 0, words.Percent(f.VarianceShare), cmp.Or(columnsText(f), "no column"), strings.Join(names, ", "))
	}
	return l
}

// factorPanels draws the scores of the strongest factors that go with a column, each against its closest one.
func factorPanels(n *pipeline.Network) (panels []*panel) {
	const mostPanels = 6
	if n.Hidden == nil {
		return nil
	}
	for _, f := range n.Hidden.Factors {
		if f.ClosestCells != nil && len(panels) < mostPanels {
			caption := fmt.Sprintf("Each dot is a sample. The column explains %s of this factor's variance.", words.Percent(f.Columns[0].RSquared))
			panels = append(panels, &panel{factorChart(f).Draw(), f.Name, caption})
		}
	}
	return panels
}

// factorChart reads the column as the test of association did: as levels, or as a number.
func factorChart(f pipeline.Factor) plot.Chart {
	column := f.Columns[0].Column
	var cells []string
	var scores []float64
	for sample, cell := range f.ClosestCells {
		if cell != "" {
			cells, scores = append(cells, cell), append(scores, f.Scores[sample])
		}
	}
	covariate := screen.NewCovariate(column, cells)
	chart := plot.Chart{Title: f.Name + " against " + column, X: plot.Axis{Label: "Score of " + f.Name}, Y: plot.Axis{Label: column}}
	heights := covariate.Numbers
	if covariate.Levels != nil {
		levels := slices.Compact(slices.Sorted(slices.Values(covariate.Levels)))
		chart.Y, chart.Height = plot.Axis{Names: levels}, max(160, 56+20*float64(len(levels)))
		heights = nil
		for sample, level := range covariate.Levels {
			heights = append(heights, float64(slices.Index(levels, level))+0.5*(jitter(sample)-0.5))
		}
	}
	dots := plot.Series{Class: plot.Colour(0) + " soft", Radius: 3}
	for sample, score := range scores {
		dots.Points = append(dots.Points, plot.Point{X: score, Y: heights[sample]})
	}
	chart.Series = []plot.Series{dots}
	return chart
}
