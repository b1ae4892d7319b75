package report

import (
	"bytes"
	"embed"
	"fmt"
	"html/template"
	"slices"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/report/plot"
	"github.com/thetacut/thetacut/store/internal/report/words"
)

var (
	//go:embed assets/*.html
	templates embed.FS
	//go:embed assets/page.css
	pageStyle string
)

// page is what every report has. Body is for the template of its kind.
type page[Body evaluationBody | networkBody | predictionBody] struct {
	Run
	Kind string
	// Answer is the result in a sentence, and Caveat what to keep in mind about it.
	Answer, Caveat string
	// Findings follow the answer, as a list.
	Findings []string
	// Partial says what is missing from an unfinished result, and Alerts why a finished one may mislead.
	Partial string
	Alerts  []string
	Cards   []card
	Log     pipeline.Log
	Methods string
	Body    Body
}

// card is a headline figure.
type card struct{ Label, Value, Detail string }

// panel is a picture that is also saved as plots/NAME.svg.
type panel struct {
	*plot.Picture
	Name, Caption string
}

// listing is a table whose rows have a heading. Bar, if it is not 0, is the share that the row's bar fills.
type listing struct {
	Head []string
	Rows []listingRow
	// Omission says which rows were left out, where the heading promises them all.
	Omission string
}

// Scrolls says whether the rows overflow the frame of a long listing, whose height is set in page.css.
func (l listing) Scrolls() bool {
	const rowsInFrame = 15
	return len(l.Rows) > rowsInFrame
}

type listingRow struct {
	Name  string
	Genes geneLinks
	Cells []listingCell
	Bar   float64
}

type listingCell struct {
	Text, Detail string
	Genes        geneLinks
}

func (l *listing) add(name string, bar float64, texts ...string) {
	row := listingRow{Name: name, Bar: bar}
	for _, text := range texts {
		row.Cells = append(row.Cells, listingCell{Text: text})
	}
	l.Rows = append(l.Rows, row)
}

// addGenes adds a row whose heading names genes.
func (l *listing) addGenes(genes geneLinks, bar float64, texts ...string) {
	l.add("", bar, texts...)
	l.Rows[len(l.Rows)-1].Genes = genes
}

// endRowWith gives the last row one more cell, which names genes.
func (l *listing) endRowWith(genes geneLinks) {
	row := &l.Rows[len(l.Rows)-1]
	row.Cells = append(row.Cells, listingCell{Genes: genes})
}

// files fills the named template, and returns the page and those panels that are not nil.
func (p page[Body]) files(name string, panels ...*panel) ([]File, error) {
	p.Log.Warnings = slices.Concat(p.Warnings, p.Log.Warnings)
	parsed, err := template.New("page.html").Funcs(template.FuncMap{
		"style":   func() template.CSS { return template.CSS(plot.Style + pageStyle) },
		"script":  networkScript,
		"library": libraryScript,
		"percent": words.Percent[float64],
		"count":   words.Count,
	}).ParseFS(templates, "assets/page.html", "assets/"+name+".html")
	var out bytes.Buffer
	if err == nil {
		err = parsed.Execute(&out, p)
	}
	if err != nil {
		return nil, fmt.Errorf("writing the report: %w", err)
	}
	files := []File{{"report.html", out.Bytes()}}
	for _, panel := range panels {
		if panel != nil {
			files = append(files, File{"plots/" + panel.Name + ".svg", panel.File()})
		}
	}
	return files, nil
}

// partial explains why a result has only some of its splits or subsamples. It is empty for a whole result.
func (r Run) partial(done, total int, noun string) string {
	has := ""
	if done < total {
		has = fmt.Sprintf(" It has %s of the %s.", words.Whole(done), words.Count(total, noun))
	}
	switch {
	case r.Interrupted:
		return "The run was interrupted, so this result is not final." + has
	case r.Shard != "":
		return fmt.Sprintf("This is shard %s.%s Join the shards with thetacut merge.", r.Shard, has)
	}
	return ""
}

// estimatorLabel writes l0 as ℓ₀, as the paper does, since l0 looks like the number ten.
func estimatorLabel(name string) string {
	if name == pipeline.L0 {
		return "ℓ₀ network"
	}
	return name
}

func estimatorTitle(name string) string {
	titles := map[string]string{pipeline.L0: "the ℓ₀ network", "diagonal": "diagonal LDA",
		pipeline.PaperRidge: "the ℓ₀ network under a ridge", pipeline.PaperBigM: "the ℓ₀ network under big-M",
		"glasso": "the graphical lasso", "mb": "neighbourhood selection",
		"mb-and":   "neighbourhood selection by both ends",
		"adaptive": "the adaptive lasso", "scad": "SCAD", "clime": "CLIME"}
	if title, ok := titles[name]; ok {
		return title
	}
	return name
}
