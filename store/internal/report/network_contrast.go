package report

import (
	"fmt"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/plot"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// contrastView has only its Sentence if no pair differs, and not even that without a contrast.
type contrastView struct {
	Sentence, Note        string
	Panel                 *panel
	Pairs, Genes, Modules listing
}

func contrastSentence(c *pipeline.Contrast) string {
	pairs := "No pair of genes was found to differ"
	if c.Count > 0 {
		pairs = countWith(c.Count, "pair", "of genes differs", "of genes differ")
	}
	return fmt.Sprintf("%s in correlation between %s = %s (%s) and %s (%s), at q ≤ %g.", pairs, c.Column, c.Levels[0],
		words.Count(c.Sizes[0], "sample"), c.Levels[1], words.Count(c.Sizes[1], "sample"), network.DifferingQValue)
}

func viewContrast(n *pipeline.Network, modules []pipeline.Module) (view contrastView) {
	c, v := n.Contrast, variablesOf(n)
	if c == nil {
		return view
	}
	view.Sentence = contrastSentence(c)
	if len(c.Differences) == 0 {
		return view
	}
	view.Panel = contrastPanel(c)
	view.Pairs.Head = []string{"Pair", "Correlation in " + c.Levels[0], "Correlation in " + c.Levels[1], "q-value"}
	for _, d := range c.Differences[:min(len(c.Differences), listedEdges)] {
		ends := v.links(d.I, d.J)
		ends.Separator = " – "
		view.Pairs.addGenes(ends, 0, words.Signed(d.Correlations[0], 2), words.Signed(d.Correlations[1], 2),
			qValueText(d.QValue))
	}
	view.Genes.Head = []string{"Gene", "Module", "Pairs that differ"}
	counts := n.DifferencesByGene()
	genes := mostCounted(counts)
	for _, gene := range genes {
		view.Genes.addGenes(v.links(gene), float64(counts[gene])/float64(counts[genes[0]]),
			moduleText(n.Modules[gene]), words.Whole(counts[gene]))
	}
	view.Modules.Head = []string{"Module", "Genes", "Pairs that differ"}
	changed := lists.Pick(modules,
		mostCounted(lists.Map(modules, func(m pipeline.Module) int { return m.Differences })))
	for _, m := range changed {
		view.Modules.add(fmt.Sprint("Module ", m.Number), float64(m.Differences)/float64(changed[0].Differences),
			words.Whole(len(m.Genes)), words.Whole(m.Differences))
	}
	view.Note = "A pair counts for a module if either gene is in it, so a large module gathers more."
	if len(c.Differences) < c.Count {
		view.Note += fmt.Sprintf(" The counts are of the %s most changed pairs.", words.Whole(len(c.Differences)))
	}
	return view
}

// mostCounted returns the places of the few largest counts that are not 0.
func mostCounted(counts []int) (places []int) {
	const listed = 10
	for _, at := range largest(lists.Map(counts, func(count int) float64 { return float64(count) }), listed) {
		if counts[at] > 0 {
			places = append(places, at)
		}
	}
	return places
}

func contrastPanel(c *pipeline.Contrast) *panel {
	// More dots would only cover each other.
	const mostDots = 2000
	dots := plot.Series{Class: plot.Colour(0) + " soft", Radius: 2}
	for _, d := range c.Differences[:min(len(c.Differences), mostDots)] {
		dots.Points = append(dots.Points, plot.Point{X: d.Correlations[0], Y: d.Correlations[1]})
	}
	axis := func(level string) plot.Axis { return plot.Axis{Label: "Correlation in " + level, Low: -1, High: 1} }
	equal := plot.Series{Class: "guide", Line: true, Points: []plot.Point{{X: -1, Y: -1}, {X: 1, Y: 1}}}
	chart := plot.Chart{Title: "The pairs that differ by " + c.Column, X: axis(c.Levels[0]), Y: axis(c.Levels[1]),
		Height: 380, Series: []plot.Series{equal, dots}}
	caption := "Each dot is a pair of genes. On the dashed line its two correlations would be equal."
	if len(dots.Points) < c.Count {
		caption += fmt.Sprintf(" The %s most changed are drawn.", words.Whole(len(dots.Points)))
	}
	return &panel{chart.Draw(), "contrast", caption}
}
