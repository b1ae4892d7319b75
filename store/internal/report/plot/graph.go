package plot

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/thetacut/thetacut/store/internal/report/arrange"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

// Node is a dot in a network. ID becomes the data-node attribute of its dot and label.
type Node struct {
	ID           int
	Label, Class string
}

// Link joins two nodes, by their index.
type Link struct {
	From, To int
	// Weight decides the colour by its sign and the width by its size.
	Weight float64
	Dashed bool
}

// Graph is a network to draw. Its links appear in their order.
type Graph struct {
	Title  string
	Nodes  []Node
	Links  []Link
	Legend []Key
}

const labelSize, longestLabel = 11, 18

// Draw places the nodes and draws the network.
func (g Graph) Draw() *Picture {
	var heaviest, mean float64
	degrees := make([]int, len(g.Nodes))
	for _, link := range g.Links {
		heaviest = max(heaviest, math.Abs(link.Weight))
		mean += math.Abs(link.Weight) / float64(len(g.Links))
		degrees[link.From]++
		degrees[link.To]++
	}
	places, size, unit := g.place(mean)
	radii := make([]float64, len(g.Nodes))
	for at, degree := range degrees {
		radii[at] = min(0.32*unit, min(max(unit, 24), 50)*(0.11+0.035*math.Sqrt(float64(degree))))
	}

	var out strings.Builder
	out.WriteString(`<g class="links">`)
	for _, link := range g.Links {
		class := "positive"
		from := places[link.From]
		to := places[link.To]
		if link.Weight < 0 {
			class = "negative"
		}
		if link.Dashed {
			class += " dashed"
		}
		fmt.Fprintf(&out, `<line class="%s" x1="%.0f" y1="%.0f" x2="%.0f" y2="%.0f" stroke-width="%.1f"/>`,
			class, from.X, from.Y, to.X, to.Y, 0.5+min(6, unit/9)*math.Abs(link.Weight)/(heaviest+1e-300))
	}
	out.WriteString(`</g><g class="nodes">`)
	for at, node := range g.Nodes {
		fmt.Fprintf(&out, `<circle data-node="%d" class="%s" cx="%.0f" cy="%.0f" r="%.1f"><title>%s</title></circle>`,
			node.ID, node.Class, places[at].X, places[at].Y, radii[at], escape(node.Label))
	}
	fmt.Fprintf(&out, `</g><g class="labels" font-size="%d">`, labelSize)
	g.drawLabels(&out, places, radii, size.X)
	out.WriteString(`</g>`)
	return &Picture{Title: g.Title, Width: size.X, Height: size.Y, Legend: g.Legend, body: out.String()}
}

// place returns the nodes' centres, the picture's size, and the usual distance between nodes.
func (g Graph) place(meanWeight float64) (places []r2.Vec, size r2.Vec, unit float64) {
	links := make([]arrange.Link, len(g.Links))
	for at, link := range g.Links {
		links[at] = arrange.Link{From: link.From, To: link.To,
			Pull: min(3, 0.1+0.9*math.Abs(link.Weight)/(meanWeight+1e-300))}
	}
	const border, leastWidth = 24, 440
	places, size = arrange.Graph(len(g.Nodes), links)
	unit = min(70, 980/size.X, (520+0.7*float64(len(g.Nodes)))/size.Y)
	corner := r2.Vec{X: max(border, (leastWidth-unit*size.X)/2), Y: border / 2}
	for at, p := range places {
		places[at] = r2.Add(corner, r2.Scale(unit, p))
	}
	return places, r2.Add(r2.Scale(2, corner), r2.Scale(unit, size)), unit
}

// drawLabels puts each label above or below its node, the largest nodes first, and marks those that find no room.
func (g Graph) drawLabels(out *strings.Builder, places []r2.Vec, radii []float64, width float64) {
	order := make([]int, len(g.Nodes))
	for at := range order {
		order[at] = at
	}
	slices.SortStableFunc(order, func(a, b int) int { return int(math.Round(1000 * (radii[b] - radii[a]))) })
	// In a large network, labels keep their distance so that the dots stay visible.
	var taken []r2.Box
	gap := min(14, float64(len(g.Nodes))/30)
	for _, at := range order {
		label := words.Clip(g.Nodes[at].Label, longestLabel)
		centre := places[at]
		reach := textWidth(label, labelSize)/2 + gap
		class := "crowded"
		baseline := centre.Y - radii[at] - 3
		centre.X = max(reach-gap, min(centre.X, width-reach+gap))
		for _, y := range []float64{baseline, centre.Y + radii[at] + labelSize} {
			box := r2.NewBox(centre.X-reach, y-labelSize+1-gap, centre.X+reach, y+2+gap)
			letters := r2.NewBox(box.Min.X+gap, box.Min.Y+gap, box.Max.X-gap, box.Max.Y-gap)
			isTaken := slices.ContainsFunc(taken, func(b r2.Box) bool { return overlap(b, box) })
			if !isTaken && !touchesAnotherDot(letters, at, places, radii) {
				taken = append(taken, box)
				class = "clear"
				baseline = y
				break
			}
		}
		fmt.Fprintf(out, `<text data-node="%d" class="%s" x="%.0f" y="%.0f">%s</text>`,
			g.Nodes[at].ID, class, centre.X, baseline, escape(label))
	}
}

// touchesAnotherDot says whether a label could be read as the name of a node that is not its own.
func touchesAnotherDot(label r2.Box, own int, places []r2.Vec, radii []float64) bool {
	for at, p := range places {
		if r := radii[at]; at != own && overlap(label, r2.NewBox(p.X-r, p.Y-r, p.X+r, p.Y+r)) {
			return true
		}
	}
	return false
}

func overlap(a, b r2.Box) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}
