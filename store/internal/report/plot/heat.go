package plot

import (
	"fmt"
	"strings"

	"github.com/thetacut/thetacut/store/internal/report/words"
)

// Cell is a tile of a heat map. Share, from 0 to 1, is the depth of its colour.
type Cell struct {
	Share                float64
	Class, Text, Tooltip string
}

// HeatMap has a row of Cells for each of its Rows. A cell without a class stays blank.
type HeatMap struct {
	Title         string
	Rows, Columns []string
	Cells         [][]Cell
	Legend        []Key
}

// Draw draws the heat map.
func (m HeatMap) Draw() *Picture {
	const cellWidth, cellHeight, longestRow, longestCell = 124, 22, 40, 17
	// A deeper colour would hide the text on it.
	const deepest = 0.65
	left := 0.0
	for _, row := range m.Rows {
		left = max(left, capitalsWidth*textWidth(words.Clip(row, longestRow), labelSize)+10)
	}
	var out strings.Builder
	label := func(class string, x, y float64, text string, most int) {
		fmt.Fprintf(&out, `<text class="%s" font-size="%d" x="%.0f" y="%.0f">%s</text>`,
			class, labelSize, x, y+15, escape(words.Clip(text, most)))
	}
	for at, column := range m.Columns {
		label("middle", left+cellWidth*(float64(at)+0.5), 0, column, longestCell)
	}
	for row, cells := range m.Cells {
		y := float64(cellHeight * (row + 1))
		label("end", left-8, y, m.Rows[row], longestRow)
		for at, cell := range cells {
			if cell.Class == "" {
				continue
			}
			x := left + float64(cellWidth*at)
			fmt.Fprintf(&out, `<g><title>%s</title><rect class="tile %s" x="%.0f" y="%.0f" width="%d" height="%d" `+
				`fill-opacity="%.2f"/>`, escape(cell.Tooltip), cell.Class, x, y, cellWidth, cellHeight,
				deepest*cell.Share)
			label("middle", x+cellWidth/2, y, cell.Text, longestCell)
			out.WriteString(`</g>`)
		}
	}
	return &Picture{Title: m.Title, Width: left + float64(cellWidth*len(m.Columns)+1),
		Height: float64(cellHeight*(len(m.Rows)+1) + 1), Legend: m.Legend, body: out.String()}
}
