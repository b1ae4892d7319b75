// Package tenx reads the sparse matrix that 10x Genomics' Cell Ranger writes beside its lists of features and barcodes.
package tenx

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/thetacut/thetacut/store/internal/format/text"
	"github.com/thetacut/thetacut/table/grid"
)

// ReadMatrix reads a Matrix Market file with a row for each feature, and returns the values of each barcode.
func ReadMatrix(lines *text.Lines, features, barcodes int) ([][]float64, error) {
	if err := grid.CheckSize(features, barcodes); err != nil {
		return nil, fmt.Errorf("%w (the filtered matrix has fewer barcodes)", err)
	}
	entries, err := readHeader(lines, features, barcodes)
	if err != nil {
		return nil, err
	}
	columns := make([][]float64, barcodes)
	for at := range columns {
		columns[at] = make([]float64, features)
	}
	for ; nextData(lines); entries-- {
		entry, ok := threeNumbers(lines.Text)
		row, column := int(entry[0]), int(entry[1])
		isWhole := float64(row) == entry[0] && float64(column) == entry[1]
		if !ok || !isWhole || row < 1 || row > features || column < 1 || column > barcodes {
			return nil, fmt.Errorf("line %d is not a feature, a barcode and a value within the matrix; "+
				"copy the file again", lines.Number)
		}
		columns[column-1][row-1] += entry[2]
	}
	if err := lines.Err(); err != nil || entries == 0 {
		return columns, err
	}
	return nil, errors.New("the matrix has another number of entries than it declares, so it may be truncated; " +
		"copy it again")
}

// readHeader returns the number of entries.
func readHeader(lines *text.Lines, features, barcodes int) (int, error) {
	lines.Next()
	banner := strings.Join(strings.Fields(strings.ToLower(lines.Text)), " ")
	if banner != "%%matrixmarket matrix coordinate integer general" &&
		banner != "%%matrixmarket matrix coordinate real general" {
		return 0, errors.Join(lines.Err(), errors.New("it is not a general Matrix Market file in coordinates; "+
			"write it as Cell Ranger does"))
	}
	nextData(lines)
	size, ok := threeNumbers(lines.Text)
	if !ok || size[0] != float64(features) || size[1] != float64(barcodes) || size[2] < 0 || size[2] > grid.MaxCells {
		return 0, errors.Join(lines.Err(), fmt.Errorf("line %d must count the %d features, "+
			"the %d barcodes and the entries; take all three files from one run",
			lines.Number, features, barcodes))
	}
	return int(size[2]), nil
}

func nextData(lines *text.Lines) bool {
	for lines.Next() {
		if line := strings.TrimSpace(lines.Text); line != "" && line[0] != '%' {
			return true
		}
	}
	return false
}

func threeNumbers(line string) (numbers [3]float64, ok bool) {
	count := 0
	for word := range strings.FieldsSeq(line) {
		value, err := strconv.ParseFloat(word, 64)
		if err != nil || count == len(numbers) || math.IsNaN(value) {
			return numbers, false
		}
		numbers[count] = value
		count++
	}
	return numbers, count == len(numbers)
}

// ReadList reads the cells of features.tsv or barcodes.tsv, which have no header.
func ReadList(lines *text.Lines) (list [][]string, err error) {
	for lines.Next() {
		if strings.TrimSpace(lines.Text) != "" {
			list = append(list, strings.Split(strings.TrimSpace(lines.Text), "\t"))
		}
	}
	if lines.Err() == nil && len(list) == 0 {
		return nil, errors.New("the file is empty")
	}
	return list, lines.Err()
}

// Grid makes a grid with genes in rows. It leaves out other features, such as antibodies, and returns their number.
func Grid(features, barcodes [][]string, values [][]float64) (g *grid.Grid, leftOut int) {
	const id, name, kind, genes = 0, 1, 2, "Gene Expression"
	isGene := func(feature []string) bool { return len(feature) <= kind || feature[kind] == genes }
	anyGene := slices.ContainsFunc(features, isGene)
	fields := []grid.Field{{Name: "gene", Kind: grid.Label}, {Name: "gene_name", Kind: grid.Label}}
	g = grid.New(fields, []int{id, name}, 0)
	var kept []int
	for row, feature := range features {
		if isGene(feature) || !anyGene {
			kept = append(kept, row)
			g.Columns[id].AddText(feature[id])
			g.Columns[name].AddText(feature[min(name, len(feature)-1)])
		}
	}
	for at, column := range values {
		for to, from := range kept {
			column[to] = column[from]
		}
		g.Columns = append(g.Columns, &grid.Column{Field: grid.Field{Name: barcodes[at][0], Kind: grid.Number},
			Numbers: column[:len(kept)]})
	}
	return g, len(features) - len(kept)
}
