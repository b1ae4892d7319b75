// Package plot draws charts and networks as SVG.
//
// Colours come from a style sheet, so that one drawing serves a light page, a dark page and a file of its own.
// gonum/plot fixes its colours in the drawing, and would add its fonts to the program.
package plot

import (
	_ "embed"
	"encoding/xml"
	"fmt"
	"html/template"
	"strings"
	"unicode/utf8"
)

// Style colours the pictures. A page that shows them includes it, and may override its variables.
//
//go:embed plot.css
var Style string

// Colours is the number of distinct colours.
const Colours = 12

// Colour returns the class of one of the colours, counting from 0.
func Colour(index int) string { return fmt.Sprintf("c%d", index%Colours) }

// Key is an entry of a legend. Class is that of the marks that it explains.
type Key struct {
	Label, Class string
	Dot          bool
}

// Mark returns the key's symbol.
func (k Key) Mark() template.HTML {
	return template.HTML(`<svg class="plot" viewBox="0 0 22 12" width="22" height="12" aria-hidden="true">` +
		k.mark(0, 6) + `</svg>`)
}

func (k Key) mark(x, y float64) string {
	if k.Dot {
		return fmt.Sprintf(`<circle class="dot %s" cx="%g" cy="%g" r="5"/>`, k.Class, x+14, y)
	}
	return fmt.Sprintf(`<path class="line %s" d="M%g %gh20"/>`, k.Class, x+1, y)
}

// Picture is a finished drawing.
type Picture struct {
	Title         string
	Width, Height float64
	Legend        []Key
	body          string
}

// Inline returns the picture as an element for a page, without its legend.
func (p *Picture) Inline() template.HTML {
	return template.HTML(fmt.Sprintf(`<svg class="plot" role="img" aria-label="%s" viewBox="0 0 %.0f %.0f">%s</svg>`,
		escape(p.Title), p.Width, p.Height, p.body))
}

// File returns the picture with its legend as an SVG file, dark on white.
func (p *Picture) File() []byte {
	var legend strings.Builder
	x, y := 12.0, p.Height+12
	for _, key := range p.Legend {
		width := 42 + textWidth(key.Label, 12)
		if x > 12 && x+width > p.Width {
			x, y = 12, y+20
		}
		fmt.Fprintf(&legend, `%s<text x="%.0f" y="%.0f">%s</text>`, key.mark(x, y), x+27, y+4, escape(key.Label))
		x += width
	}
	return fmt.Appendf(nil,
		`<svg xmlns="http://www.w3.org/2000/svg" class="plot" width="%.0[1]f" height="%.0[2]f" `+
			`viewBox="0 0 %.0[1]f %.0[2]f">`+
			`<title>%[3]s</title><style>%s</style><rect width="100%%" height="100%%" fill="#fff"/>%s%s</svg>`+"\n",
		p.Width, y+16, escape(p.Title), Style, p.body, legend.String())
}

// textWidth errs on the wide side, since the reader's font is not known.
func textWidth(text string, size float64) float64 {
	return 0.62 * size * float64(utf8.RuneCountInString(text))
}

// capitalsWidth is how much wider than textWidth a name in capitals can be, as those of gene sets are.
const capitalsWidth = 1.2

// escape makes text safe in XML and in HTML, in attributes too.
func escape(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text))
	return escaped.String()
}
