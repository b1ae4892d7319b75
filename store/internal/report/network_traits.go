package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/network"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/plot"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// traitsPanel draws the modules against the sheet's columns. It is nil if no column was tested.
func traitsPanel(n *pipeline.Network, modules []pipeline.Module) *panel {
	// So many rows and columns fill a printed page.
	const mostRows, mostColumns = 40, 8
	if len(n.ModuleTraits) == 0 {
		return nil
	}
	numbers, columns := clearestFirst(n.ModuleTraits)
	caption := fmt.Sprintf("The deeper the colour, the more of the module's score the column explains (R²). A tile "+
		"with q ≤ %g names the level with the highest score or, for numbers, says whether that is at high or at low "+
		"ones. Columns that go with each other share their modules, so a match need not be a cause.",
		network.SignificantQValue)
	if len(numbers) > mostRows || len(columns) > mostColumns {
		caption += fmt.Sprintf(" Of %s and %s, those with the clearest matches are drawn.",
			words.Count(len(numbers), "module"), words.Count(len(columns), "column"))
	}
	numbers = slices.Sorted(slices.Values(numbers[:min(len(numbers), mostRows)]))
	heat := plot.HeatMap{Title: "The modules against the sheet's columns",
		Columns: columns[:min(len(columns), mostColumns)],
		Legend: []plot.Key{{Label: "goes with the column", Class: plot.Colour(0), Dot: true},
			{Label: "not shown to", Class: "other", Dot: true}}}
	for _, number := range numbers {
		m := modules[number-1]
		name := n.Genes[m.Genes[0]]
		if m.Set != nil {
			name = m.Set.Set
		}
		heat.Rows = append(heat.Rows, fmt.Sprintf("%d: %s", number, name))
		heat.Cells = append(heat.Cells, make([]plot.Cell, len(heat.Columns)))
	}
	for _, t := range n.ModuleTraits {
		if row, column := slices.Index(numbers, t.Module), slices.Index(heat.Columns, t.Column); min(row, column) >= 0 {
			heat.Cells[row][column] = traitTile(t)
		}
	}
	return &panel{heat.Draw(), "module_traits", caption}
}

// clearestFirst orders the modules and the columns by their least p-value.
func clearestFirst(traits []pipeline.ModuleTrait) (modules []int, columns []string) {
	pValues := lists.Map(traits, func(t pipeline.ModuleTrait) pipeline.Number {
		if !t.PValue.Defined() {
			return 1
		}
		return t.PValue
	})
	for _, t := range lists.Pick(traits, lists.Order(pValues)) {
		if !slices.Contains(modules, t.Module) {
			modules = append(modules, t.Module)
		}
		if !slices.Contains(columns, t.Column) {
			columns = append(columns, t.Column)
		}
	}
	return modules, columns
}

func traitTile(t pipeline.ModuleTrait) plot.Cell {
	tile := plot.Cell{Share: t.RSquared, Class: "other",
		Tooltip: fmt.Sprintf("Module %d and %s: R² %.2f, highest at %s, ", t.Module, t.Column, t.RSquared, t.Highest)}
	if !t.QValue.Defined() {
		tile.Text = "not tested"
		tile.Tooltip += "not tested, since the column chose the genes or was adjusted for"
		return tile
	}
	tile.Tooltip += qText(float64(t.QValue))
	if t.QValue <= network.SignificantQValue {
		tile.Class, tile.Text = plot.Colour(0), t.Highest
	}
	return tile
}

// scoreViews are the plots of the modules' scores. The page shows the First, and folds the Rest away.
type scoreViews struct {
	First, Rest []*panel
	Omission    string
}

// moduleScoreViews plots each module's scores against its best column, the best modules first.
func moduleScoreViews(n *pipeline.Network, modules []pipeline.Module) (views scoreViews) {
	// So many dots take about 600 kB.
	const unfolded, mostPanels, mostDots = 6, 60, 10_000
	matched := slices.DeleteFunc(bestModules(modules, len(modules)), func(m pipeline.Module) bool {
		return m.Trait == nil
	})
	room := min(mostPanels, max(1, mostDots/max(1, len(n.Samples))))
	panels := lists.Map(matched[:min(len(matched), room)], func(m pipeline.Module) *panel {
		chart := scoreChart(fmt.Sprint("Module ", m.Number), n.ModuleScores[m.Number-1], m.Trait.Column,
			cellsOf(n, m.Trait.Column))
		set := cmp.Or(m.Set, &pipeline.Enrichment{}).Set
		if set != "" {
			set = " The module is enriched for " + set + "."
		}
		return &panel{chart.Draw(), pipeline.ModuleName(m.Number), fmt.Sprintf("Highest %s (R² %.2f, %s).%s",
			highestText(n, m.Trait), m.Trait.RSquared, qText(float64(m.Trait.QValue)), set)}
	})
	views.First, views.Rest = panels[:min(len(panels), unfolded)], panels[min(len(panels), unfolded):]
	if len(panels) < len(matched) {
		views.Omission = fmt.Sprintf("Of the %s that go with a column, the best %d are drawn.",
			words.Count(len(matched), "module"), len(panels))
	}
	return views
}
