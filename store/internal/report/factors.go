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

// The report lists this many sample columns and this many genes for each factor.
const listedColumns, listedLoadings = 3, 5

// givenLoadings returns the caveat that a proof takes the factors' loadings as given. It is empty without factors.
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

// rivalColumns names the column that explains most of a factor's variance, and those that explain nearly as much.
func rivalColumns(f pipeline.Factor) (names []string) {
	// A finer grouping always explains a little more than a coarser one, so a small lead in R² means nothing.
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
	if n.Hidden.Tested {
		unmatched = "no column"
	}
	for _, f := range n.Hidden.Factors {
		l.add(f.Name, 0, words.Percent(f.VarianceShare), cmp.Or(columnsText(f), unmatched))
		l.endRowWith(variablesOf(n).links(largest(f.Loadings, listedLoadings)...))
	}
	return l
}

// factorDoubts returns a sentence for each factor that several columns explain about equally well.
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

// factorsNote explains what the associations with sample columns can and cannot say about a factor's cause.
func factorsNote(n *pipeline.Network) string {
	const what = "A factor acts on many genes at once, and the edges show what is left beside the factors. "
	const unknown = "so nothing here tells a technical factor from a biological one."
	switch {
	case n.Hidden == nil:
		return ""
	case n.Hidden.Tested:
		return what + "A column that goes with a factor need not be its cause. Where batches differ in their cell " +
			"types or treatments, a factor that goes with the batch can be technical, biological or both. " +
			"So can one that goes with no column."
	case len(n.Samples) == 0:
		return what + "A covariance matrix has no samples, " + unknown
	}
	return what + "No column about the samples was tested, " + unknown +
		" To test some, give --samples a sheet with columns such as the batch and the cell type."
}

// factorPanels plots the scores of the strongest factors, each against the column that explains it best.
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

func factorChart(f pipeline.Factor) plot.Chart {
	return scoreChart(f.Name, f.Scores, f.Columns[0].Column, f.ClosestCells)
}

// scoreChart plots the scores of a factor or a module against a column.
// It treats the column as categorical or as numeric, as the test of association did.
func scoreChart(name string, allScores []float64, column string, allCells []string) plot.Chart {
	var cells []string
	var scores []float64
	for sample, cell := range allCells {
		if cell != "" {
			cells, scores = append(cells, cell), append(scores, allScores[sample])
		}
	}
	covariate := screen.NewCovariate(column, cells)
	chart := plot.Chart{Title: name + " against " + column, X: plot.Axis{Label: "Score of " + name},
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
