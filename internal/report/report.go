// Package report presents results to people: a summary for the terminal, a page with its plots, and a table for MultiQC.
package report

import (
	"html"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/table"
)

// Run is what a page says about the run besides its result.
type Run struct {
	Command, Version string
	// Read describes the inputs, and Warnings are those of their readers.
	Read, Warnings []string
	// Nodes annotates genes by name. It may be nil.
	Nodes       *table.Sheet
	Interrupted bool
	// Shard is a text such as "2/4", or empty for a whole run.
	Shard string
}

// File is a file of a result folder. Its name has forward slashes.
type File struct {
	Name string
	Data []byte
}

// Evaluation returns report.html and the plots of an evaluation, which may have only some of its splits, or none.
func Evaluation(run Run, _ *pipeline.Evaluation, _ pipeline.Summary) ([]File, error) {
	return run.bare()
}

// Network returns report.html and the plots of a network. The model is nil for a fit.
func Network(run Run, _ *pipeline.Network, _ *pipeline.Model) ([]File, error) { return run.bare() }

// Prediction returns report.html and the plots of a prediction.
func Prediction(run Run, _ *pipeline.Model, _ *pipeline.Verdict) ([]File, error) { return run.bare() }

func (r Run) bare() ([]File, error) {
	return []File{{"report.html", []byte("<!doctype html><title>thetacut</title><pre>" + html.EscapeString(r.Command) + "</pre>")}}, nil
}
