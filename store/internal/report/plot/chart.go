package plot

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Point is a pair of values. A chart leaves out those that are not finite.
type Point struct{ X, Y float64 }

// Series is a set of points that are drawn alike.
type Series struct {
	// Name is the series' entry in the legend, if it has one.
	Name   string
	Class  string
	Points []Point
	Line   bool
	// Radius is that of the dots, if there are any. With Ring they are hollow.
	Radius float64
	Ring   bool
}

// Chart is lines and dots between two axes.
type Chart struct {
	Title  string
	X, Y   Axis
	Series []Series
	// Height may be left at 0.
	Height float64
}

const chartWidth, chartHeight = 400, 280

// Draw draws the chart.
func (c Chart) Draw() *Picture {
	picture := &Picture{Title: c.Title, Width: chartWidth, Height: chartHeight}
	if c.Height > 0 {
		picture.Height = c.Height
	}
	var xs, ys []float64
	for _, series := range c.Series {
		for _, p := range c.drawable(series) {
			xs = append(xs, p.X)
			ys = append(ys, p.Y)
		}
	}
	x := scale{c.X.around(xs), 0, picture.Width - 16}
	y := scale{c.Y.around(ys), picture.Height - 42, 8}
	for _, t := range y.ticks() {
		x.from = max(x.from, textWidth(t.label, 11)+10)
	}
	if c.Y.Label != "" {
		x.from += 20
	}
	var out strings.Builder
	drawAxes(&out, x, y)
	for _, series := range c.Series {
		series.draw(&out, c.drawable(series), x, y)
		if series.Name != "" {
			picture.Legend = append(picture.Legend, Key{series.Name, series.Class, !series.Line})
		}
	}
	picture.body = out.String()
	return picture
}

func (c Chart) drawable(s Series) []Point {
	return slices.DeleteFunc(slices.Clone(s.Points), func(p Point) bool {
		sum := c.X.warp(p.X) + c.Y.warp(p.Y)
		return math.IsNaN(sum) || math.IsInf(sum, 0)
	})
}

func drawAxes(out *strings.Builder, x, y scale) {
	for _, t := range x.ticks() {
		fmt.Fprintf(out, `<path class="rule" d="M%.1f %.1fV%.1f"/>`, x.at(t.value), y.from, y.to)
		fmt.Fprintf(out, `<text class="tick middle" x="%.1f" y="%.1f">%s</text>`,
			x.at(t.value), y.from+16, escape(t.label))
	}
	for _, t := range y.ticks() {
		fmt.Fprintf(out, `<path class="rule" d="M%.1f %.1fH%.1f"/>`, x.from, y.at(t.value), x.to)
		fmt.Fprintf(out, `<text class="tick end" x="%.1f" y="%.1f">%s</text>`,
			x.from-6, y.at(t.value)+4, escape(t.label))
	}
	fmt.Fprintf(out, `<text class="middle" x="%.1f" y="%.1f">%s</text>`, (x.from+x.to)/2, y.from+36, escape(x.Label))
	fmt.Fprintf(out, `<text class="middle" transform="translate(13 %.1f) rotate(-90)">%s</text>`,
		(y.from+y.to)/2, escape(y.Label))
}

func (s Series) draw(out *strings.Builder, points []Point, x, y scale) {
	if s.Line {
		fmt.Fprintf(out, `<polyline class="line %s" points="`, s.Class)
		for _, p := range points {
			fmt.Fprintf(out, "%.1f,%.1f ", x.at(p.X), y.at(p.Y))
		}
		out.WriteString(`"/>`)
	}
	if s.Radius == 0 {
		return
	}
	mark := "dot"
	if s.Ring {
		mark = "ring"
	}
	for _, p := range points {
		fmt.Fprintf(out, `<circle class="%s %s" cx="%.1f" cy="%.1f" r="%g"/>`,
			mark, s.Class, x.at(p.X), y.at(p.Y), s.Radius)
	}
}
