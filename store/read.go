// Package store is thetacut's side of the file system. It reads any table or sheet, and saves, loads, merges and
// verifies results, report included. The command line does all its reading and writing through it.
//
// A file is recognised by its content, the path "-" is standard input, and s3://BUCKET/KEY is an object.
// An error about the data, or about a file that is not there, matches pipeline.ErrData and names the file.
// A failure of the machine does not.
package store

import (
	"context"
	"encoding/json"
	"os"

	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store/internal/input"
	"github.com/thetacut/thetacut/store/internal/objects"
	"github.com/thetacut/thetacut/store/internal/output"
	"github.com/thetacut/thetacut/table"
)

// ReadTable reads an expression table from a file or a folder of parts. docs/inputs.md lists the formats.
func ReadTable(path string, o table.ReadOptions) (*table.Loaded, error) {
	return input.ReadTable(path, o)
}

// ScanTable passes a table's samples to visit in batches, in the file's order, and returns visit's error as it is.
// Each batch holds those of the listed genes that the file has, or all for nil. Only the first has notes and warnings.
func ScanTable(path string, o table.ReadOptions, genes []string, visit func(*table.Loaded) error) error {
	return input.Scan(path, o, genes, visit)
}

// ReadSheet reads a sample sheet, or a table of gene annotations.
func ReadSheet(path string) (*table.Sheet, error) { return ReadSheetWith(path, table.SheetOptions{}) }

// ReadSheetWith is ReadSheet with what is known about the file.
func ReadSheetWith(path string, o table.SheetOptions) (*table.Sheet, error) {
	return input.ReadSheet(path, o)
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
	return WriteTableContext(context.Background(), path, t, annotations)
}

// WriteTableContext is WriteTable that stops, and leaves nothing, once ctx has ended.
func WriteTableContext(ctx context.Context, path string, t *table.Table, annotations *table.Sheet) error {
	return output.WriteTable(ctx, path, t, annotations)
}

// CheckTablePath tells, before any work is done, whether WriteTable knows the path's suffix,
// and that it would replace none of the inputs.
func CheckTablePath(path string, inputs ...string) error {
	for _, input := range inputs {
		if sameFile(input, path) {
			return errs.Usage("%s would replace its own input: choose another name", path)
		}
	}
	return output.CheckPath(path)
}

func sameFile(a, b string) bool {
	if objects.Is(a) {
		return a == b
	}
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}
