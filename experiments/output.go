package main

import (
	"fmt"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	vgdraw "gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// report is a Markdown table that is printed as it grows, and saved.
type report struct {
	name string
	text strings.Builder
}

func newReport(name, title string, columns ...string) *report {
	r := &report{name: name}
	r.add(fmt.Sprintf("\n%s\n\n| %s |\n|%s\n", title, strings.Join(columns, " | "),
		strings.Repeat("---|", len(columns))))
	return r
}

func (r *report) add(text string) {
	fmt.Print(text)
	r.text.WriteString(text)
	check(os.WriteFile(filepath.Join(*out, r.name+".md"), []byte(r.text.String()), 0o666))
}

func (r *report) row(format string, cells ...any) {
	r.add("| " + fmt.Sprintf(format, cells...) + " |\n")
}

// sample collects one figure over instances.
type sample []float64

func (s *sample) add(v float64) { *s = append(*s, v) }
func (s sample) mean() float64  { return stat.Mean(s, nil) }
func (s sample) median() float64 {
	return stat.Quantile(0.5, stat.Empirical, slices.Sorted(slices.Values(s)), nil)
}

// withError gives the mean and its standard error.
func (s sample) withError(digits int) string {
	return fmt.Sprintf("%.*f (%.*f)", digits, s.mean(), digits, stat.StdDev(s, nil)/math.Sqrt(float64(len(s))))
}

// panel is one plot of several named lines.
type panel struct {
	title, x, y string
	logX, logY  bool
	names       []string
	lines       map[string]plotter.XYs
}

func (p *panel) add(name string, x, y float64) {
	if p.lines == nil {
		p.lines = map[string]plotter.XYs{}
	}
	if !slices.Contains(p.names, name) {
		p.names = append(p.names, name)
	}
	if !math.IsNaN(y) && (!p.logY || y > 0) {
		p.lines[name] = append(p.lines[name], plotter.XY{X: x, Y: y})
	}
}

var colours = append(slices.Clone(plotutil.SoftColors), color.Black)

func (p *panel) plot(legend bool) *plot.Plot {
	g := plot.New()
	g.Title.Text = p.title
	g.X.Label.Text = p.x
	g.Y.Label.Text = p.y
	g.Legend.Top = true
	g.Legend.Padding = 3
	var ticks plot.ConstantTicks
	for at, name := range p.names {
		line, points, err := plotter.NewLinePoints(p.lines[name])
		check(err)
		line.Color = colours[at]
		points.Color = colours[at]
		points.Shape = plotutil.Shape(at)
		g.Add(line, points)
		if legend {
			g.Legend.Add(name, line, points)
		}
		for _, point := range p.lines[name] {
			ticks = append(ticks, plot.Tick{Value: point.X, Label: fmt.Sprint(point.X)})
		}
	}
	g.X.Tick.Marker = ticks
	if p.logX {
		g.X.Scale = plot.LogScale{}
	}
	if p.logY {
		g.Y.Scale = plot.LogScale{}
		g.Y.Tick.Marker = plot.LogTicks{Prec: -1}
	}
	if legend { // leaves it room beside the lines
		g.X.Max = map[bool]float64{true: g.X.Max * math.Pow(g.X.Max/g.X.Min, 0.55),
			false: g.X.Max + 0.55*(g.X.Max-g.X.Min)}[p.logX]
	}
	return g
}

// savePanels draws a grid of panels, with a legend in the last of each row.
func savePanels(name string, rows [][]*panel) {
	plots := make([][]*plot.Plot, len(rows))
	for i, row := range rows {
		for j, p := range row {
			plots[i] = append(plots[i], p.plot(j == len(row)-1))
		}
	}
	image := vgimg.New(vg.Length(len(rows[0]))*11*vg.Centimeter, vg.Length(len(rows))*8*vg.Centimeter)
	const pad = 4 * vg.Millimeter
	tiles := vgdraw.Tiles{Rows: len(rows), Cols: len(rows[0]), PadX: pad, PadY: pad, PadTop: pad, PadRight: pad,
		PadLeft: pad, PadBottom: pad}
	for i, row := range plot.Align(plots, tiles, vgdraw.New(image)) {
		for j, canvas := range row {
			plots[i][j].Draw(canvas)
		}
	}
	file := must(os.Create(filepath.Join(*out, name+".png")))
	must(vgimg.PngCanvas{Canvas: image}.WriteTo(file))
	check(file.Close())
}
