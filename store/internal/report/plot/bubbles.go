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

// Bubble is a circle whose area shows its Size. It holds its Heading, any Subject, and as many of its Lines
// as have room.
// ID becomes its data-module attribute.
type Bubble struct {
	ID, Size         int
	Class, Tooltip   string
	Heading, Subject string
	Lines            []string
}

// BubbleMap is bubbles with links between them, whose weights are positive.
type BubbleMap struct {
	Title   string
	Bubbles []Bubble
	Links   []Link
	Legend  []Key
}

// Draw places the bubbles and draws the map.
func (m BubbleMap) Draw() *Picture {
	// gap is the room around a bubble, as a share of the mean radius, in which the links can be seen.
	const width, mostHeight, border, gap, mostRadius = 1000, 760, 8, 0.22, 110
	var mean, largest, heaviest float64
	radii := make([]float64, len(m.Bubbles))
	for at, b := range m.Bubbles {
		radii[at] = math.Sqrt(float64(b.Size))
		mean += radii[at] / float64(len(radii))
		largest = max(largest, radii[at])
	}
	reaches := make([]float64, len(radii))
	for at, radius := range radii {
		reaches[at] = radius + gap*mean
	}
	links := make([]arrange.Link, len(m.Links))
	for at, link := range m.Links {
		links[at] = arrange.Link{From: link.From, To: link.To, Pull: 1}
		heaviest = max(heaviest, link.Weight)
	}
	places, size := arrange.Bubbles(reaches, links)
	unit := min((width-2*border)/size.X, mostHeight/size.Y, mostRadius/largest)
	for at, p := range places {
		places[at] = r2.Add(r2.Vec{X: (width - unit*size.X) / 2, Y: border}, r2.Scale(unit, p))
	}

	var out strings.Builder
	out.WriteString(`<g class="links">`)
	for _, link := range m.Links {
		// A line ends at the rims of its bubbles. It shows through any other bubble, so as not to seem to end there.
		along := r2.Unit(r2.Sub(places[link.To], places[link.From]))
		from := r2.Add(places[link.From], r2.Scale(unit*radii[link.From], along))
		to := r2.Sub(places[link.To], r2.Scale(unit*radii[link.To], along))
		fmt.Fprintf(&out, `<line class="other" x1="%.1f" y1="%.1f" x2="%.1f" y2="%.1f" stroke-width="%.1f"/>`,
			from.X, from.Y, to.X, to.Y, 0.5+0.2*unit*mean*link.Weight/heaviest)
	}
	out.WriteString(`</g><g class="bubbles">`)
	for at, b := range m.Bubbles {
		b.draw(&out, places[at], unit*radii[at])
	}
	out.WriteString(`</g>`)
	return &Picture{Title: m.Title, Width: width, Height: unit*size.Y + 2*border, Legend: m.Legend, body: out.String()}
}

func (b Bubble) draw(out *strings.Builder, centre r2.Vec, radius float64) {
	// The text keeps within a box of these shares of the radius, and shrinks with the bubble so that a zoom shows it.
	const boxWidth, boxHeight, leading, largestFont = 1.7, 1.15, 1.2, 14
	font := min(largestFont, 0.27*radius)
	subject := subjectLines(b.Subject)
	lines := slices.Concat(subject, b.Lines)
	lines = lines[:min(len(lines), int(boxHeight*radius/(leading*font))-1)]
	fmt.Fprintf(out, `<g data-module="%d" class="%s" transform="translate(%.1f %.1f)"><title>%s</title>`,
		b.ID, b.Class, centre.X, centre.Y, escape(b.Tooltip))
	fmt.Fprintf(out, `<circle class="backing" r="%.1[1]f"/><circle r="%.1[1]f"/>`, radius)
	top := font * (0.35 - leading*float64(len(lines))/2)
	fitted := func(text string) float64 { return min(font, font*boxWidth*radius/textWidth(text, font)) }
	fmt.Fprintf(out, `<text class="heading" y="%.1f" font-size="%.1f">%s</text>`,
		top, fitted(b.Heading), escape(b.Heading))
	for at, line := range lines {
		class, size := "subject", fitted(line)/capitalsWidth
		if at >= len(subject) {
			line = words.Clip(line, longestLabel)
			class, size = "gene", fitted(line)
		}
		fmt.Fprintf(out, `<text class="%s" y="%.1f" font-size="%.1f">%s</text>`,
			class, top+leading*font*float64(at+1), size, escape(line))
	}
	out.WriteString(`</g>`)
}

// subjectLines breaks a long name in two, at the space or underscore nearest to its middle.
func subjectLines(subject string) []string {
	const longestLine = 24
	letters := []rune(subject)
	if subject == "" {
		return nil
	}
	middle := len(letters) / 2
	for away := 0; len(letters) > longestLabel && away < middle; away++ {
		for _, at := range []int{middle + away, middle - away} {
			if letters[at] == ' ' || letters[at] == '_' {
				return []string{words.Clip(string(letters[:at]), longestLine),
					words.Clip(string(letters[at+1:]), longestLine)}
			}
		}
	}
	return []string{words.Clip(subject, longestLine)}
}
