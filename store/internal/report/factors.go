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
	"github.com/thetacut/thetacut/table"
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
	return fmt.Sprintf(" The %s is for the network given the loadings of %s, not for the two together.",
		subject, words.Count(f.Factors, "hidden factor"))
}

// rivalColumns names the column that a factor goes with best, and then those that explain nearly as much of it.
func rivalColumns(f pipeline.Factor) (names []string) {
	// A column with many levels fits whatever a coarser one fits, and a little more, so a small lead shows nothing.
	const nearly = 0.8
	for _, a := range f.Columns {
		if a.RSquared >= nearly*f.Columns[0].RSquared {
			names = append(names, a.Column)
		}
	}
	return names
}

func columnsText(f pipeline.Factor) string {
	var parts []string
	listed := max(min(len(f.Columns), listedColumns), len(rivalColumns(f)))
	for _, a := range f.Columns[:listed] {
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
			out.WriteString(", and goes with " + table.Printable(columnsText(f)))
		}
		out.WriteString(".\n")
	}
	if h.Blend > 0 {
		fmt.Fprintf(&out, "For the likelihood of new samples, the model is blended with the sample covariance, "+
			"which gets the weight %g.\n", h.Blend)
	}
	return out.String()
}

func factorsListing(n *pipeline.Network) (l listing) {
	if n.Hidden == nil {
		return l
	}
	l.Head = []string{"Factor", "Variance", "Goes with", "Genes with the largest loadings"}
	unmatched := "not tested"
	if wasTested(n.Hidden) {
		unmatched = "no column"
	}
	for _, f := range n.Hidden.Factors {
		l.add(f.Name, 0, words.Percent(f.VarianceShare), cmp.Or(columnsText(f), unmatched))
		l.endRowWith(variablesOf(n).links(largest(f.Loadings, listedLoadings)...))
	}
	return l
}

// wasTested allows for a shard of release 2, which records only the columns that passed the test.
func wasTested(h *pipeline.Hidden) bool {
	return h.Tested || slices.ContainsFunc(h.Factors, func(f pipeline.Factor) bool { return len(f.Columns) > 0 })
}

// factorDoubts has a sentence for each factor that no single column accounts for best.
func factorDoubts(h *pipeline.Hidden) (doubts []string) {
	if h == nil {
		return nil
	}
	for _, f := range h.Factors {
		if rivals := rivalColumns(f); len(rivals) > 1 {
			const doubt = "%s fit %s about equally well, so none can be singled out as its source."
			doubts = append(doubts, fmt.Sprintf(doubt, words.List(rivals), f.Name))
		}
	}
	return doubts
}

// factorsNote says how far the columns tell what a factor is.
func factorsNote(n *pipeline.Network) string {
	const what = "A factor acts on many genes at once, and the edges show what is left beside the factors. "
	const unknown = "so nothing here tells a technical factor from a biological one."
	switch {
	case n.Hidden == nil:
		return ""
	case wasTested(n.Hidden):
		return what + "A column that goes with a factor need not be its cause. Where batches differ in their cell " +
			"types or treatments, a factor that goes with the batch can be technical, biological or both. " +
			"So can one that goes with no column."
	case len(n.Samples) == 0:
		return what + "A covariance matrix has no samples, " + unknown
	}
	return what + "No column about the samples was tested, " + unknown +
		" To test some, give --samples a sheet with columns such as the batch and the cell type."
}

// factorPanels draws the scores of the strongest factors that go with a column, each against its closest one.
func factorPanels(n *pipeline.Network) (panels []*panel) {
	const mostPanels = 6
	if n.Hidden == nil {
		return nil
	}
	for _, f := range n.Hidden.Factors {
		if f.ClosestCells != nil && len(panels) < mostPanels {
			caption := fmt.Sprintf("Each dot is a sample. The column explains %s of this factor's variance.",
				words.Percent(f.Columns[0].RSquared))
			if rivals := rivalColumns(f); len(rivals) > 1 {
				caption += " Nearly as much is explained by " + strings.Join(rivals[1:], ", and by ") + "."
			}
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
	chart := plot.Chart{Title: f.Name + " against " + column, X: plot.Axis{Label: "Score of " + f.Name},
		Y: plot.Axis{Label: column}}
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
