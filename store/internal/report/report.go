// Package report presents results to people.
// It writes a summary for the terminal, a page with its plots, and a table for MultiQC.
package report

import "github.com/thetacut/thetacut/table"

// Run is what a page says about the run besides its result.
// It is stored in shards, so its JSON keys must not change.
type Run struct {
	Command string `json:"Command"`
	Version string `json:"Version"`
	// Read describes the inputs, and Warnings are those of their readers.
	Read     []string `json:"Read"`
	Warnings []string `json:"Warnings"`
	// Nodes annotates genes by name. It may be nil.
	Nodes       *table.Sheet `json:"Nodes"`
	Interrupted bool         `json:"Interrupted"`
	// Shard is a text such as "2/4", or empty for a whole run.
	Shard string `json:"Shard"`
}

// File is a file of a result folder. Its name has forward slashes.
type File struct {
	Name string
	Data []byte
}
