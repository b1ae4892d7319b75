package report

import (
	_ "embed"
	"html/template"
	"regexp"
)

var (
	//go:embed assets/graph.js
	graphScript string
	//go:embed assets/drawing.js
	drawingScript string
	//go:embed assets/camera.js
	cameraScript string
	//go:embed assets/explorer.js
	explorerScript string

	// scripts/update-d3.sh writes these two.
	//go:embed third_party/d3/d3.min.js
	d3Script string
	//go:embed third_party/d3/LICENSE
	d3Licences string
)

var importLine = regexp.MustCompile(`(?m)^import .*\n`)

// networkScript joins the modules into one, since a page that is a single file cannot import.
func networkScript() template.JS {
	return template.JS(importLine.ReplaceAllString(graphScript+drawingScript+cameraScript+explorerScript, ""))
}

func libraryScript() template.JS { return template.JS("/*\n" + d3Licences + "*/\n" + d3Script) }
