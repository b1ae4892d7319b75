package input

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/thetacut/thetacut/parquet"
	"github.com/thetacut/thetacut/store/internal/format/text"
	"github.com/thetacut/thetacut/store/internal/format/workbook"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
)

// ReadFrame reads a result table that this program wrote, and guesses nothing.
// All columns of a TSV file or a workbook are text.
func ReadFrame(path string) (table.Frame, error) {
	f, err := openFile(path)
	if err != nil {
		return nil, withPath(path, err)
	}
	defer f.close()
	read := readTSVFrame
	switch magic, _ := magicOf(decompress(f.data, "")); {
	case isParquet(magic):
		read = readParquetFrame
	case strings.HasPrefix(magic, zipMagic):
		read = workbook.ReadFrame
	}
	result, err := read(f.data)
	return result, withPath(path, f.explain(err))
}

func readParquetFrame(data *io.SectionReader) (table.Frame, error) {
	source, err := parquet.Open(data)
	if err != nil {
		return nil, err
	}
	g, err := grid.ReadAll(source)
	if err != nil {
		return nil, err
	}
	result := make(table.Frame, len(g.Columns))
	for i, c := range g.Columns {
		switch {
		case c.Kind != grid.Number:
			result[i] = table.TextSeries(c.Name, c.Texts())
		case c.Whole:
			result[i] = wholeNumbers(c)
		default:
			result[i] = table.FloatSeries(c.Name, c.Numbers)
		}
	}
	return result, nil
}

// wholeNumbers gives a column of integers, or of reals if it has a null.
func wholeNumbers(c *grid.Column) table.Series {
	ints := make([]int, c.Len())
	for row := range ints {
		var err error
		ints[row], err = strconv.Atoi(c.Text(row))
		if err != nil {
			return table.FloatSeries(c.Name, c.Numbers)
		}
	}
	return table.IntSeries(c.Name, ints)
}

func readTSVFrame(data *io.SectionReader) (table.Frame, error) {
	reader := text.NewReader(text.NewLines(decompress(data, "")), '\t')
	var result table.Frame
	for row := reader.Next(); row != nil; row = reader.Next() {
		if result != nil && len(row.Cells) != len(result) {
			return nil, fmt.Errorf("line %d has %d cells, but the header has %d; the file is damaged",
				row.Line, len(row.Cells), len(result))
		}
		for i, cell := range row.Cells {
			if row.Line == 1 {
				result = append(result, table.TextSeries(cell, nil))
			} else {
				result[i].Texts = append(result[i].Texts, cell)
			}
		}
	}
	if err := reader.Err(); err != nil {
		return nil, err
	}
	if result == nil {
		return nil, errors.New("the file is empty")
	}
	return result, nil
}
