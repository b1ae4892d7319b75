// Package report presents results to people: a summary for the terminal, a page with its plots, and a table for MultiQC.
package report

import "github.com/thetacut/thetacut/table"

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
