// Package store is thetacut's side of the file system. It reads any table or sheet, and saves, loads, merges and
// verifies results, report included. The command line does all its reading and writing through it.
//
// A file is recognised by its content, the path "-" is standard input, and s3://BUCKET/KEY is an object.
// An error about the data, or about a file that is not there, matches pipeline.ErrData and names the file.
// A failure of the machine does not.
package store

import (
	"cmp"
	"context"
	"encoding/json"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/input"
	"github.com/thetacut/thetacut/store/internal/output"
	"github.com/thetacut/thetacut/table"
)

// ReadTable reads an expression table from a file or a folder of parts. docs/inputs.md lists the formats.
func ReadTable(path string, o table.ReadOptions) (*table.Loaded, error) {
	return input.ReadTable(path, o)
}

// ReadSheet reads a sample sheet, or a table of gene annotations. It takes one set of options, or none.
func ReadSheet(path string, options ...table.SheetOptions) (*table.Sheet, error) {
	return input.ReadSheet(path, cmp.Or(options...))
}

// Covariance is a covariance matrix with the names of its genes.
type Covariance struct {
	Genes  []string
	Matrix *mat.SymDense
}

// ReadCovariance reads a square, symmetric matrix under a header of names.
func ReadCovariance(path string) (Covariance, error) {
	genes, matrix, err := input.ReadCovariance(path)
	return Covariance{genes, matrix}, err
}

// ReadEdges reads pairs of genes. A file without any gives an empty graph, which is not nil.
func ReadEdges(path string) ([][2]string, error) {
	edges, err := input.ReadEdges(path)
	return append([][2]string{}, edges...), err
}

// ReadGenes reads a list of gene names.
func ReadGenes(path string) ([]string, error) { return input.ReadNames(path) }

// ReadGeneMap reads the symbol of each probe.
func ReadGeneMap(path string) (map[string]string, error) { return input.ReadGeneMap(path) }

// ReadGeneSets reads a GMT file.
func ReadGeneSets(path string) ([]pipeline.GeneSet, error) { return input.ReadGeneSets(path) }

// ReadConstraints reads structural constraints from JSON.
func ReadConstraints(path string) (pipeline.Constraints, error) {
	var constraints pipeline.Constraints
	err := input.ReadJSON(path, &constraints)
	return constraints, err
}

// ReadSettings reads a JSON object that a person wrote. It may have comments and trailing commas, but no key twice.
func ReadSettings(path string) (map[string]json.RawMessage, error) {
	var settings map[string]json.RawMessage
	err := input.ReadJSON(path, &settings)
	return settings, err
}

// WriteTable writes a table with samples in rows: a column named sample, any annotations as text, and the genes.
// The suffix of the path chooses the format, and "-" is an Arrow stream on standard output.
// The file appears whole or not at all.
func WriteTable(path string, t *table.Table, annotations *table.Sheet) error {
	return output.WriteTable(context.Background(), path, t, annotations)
}
