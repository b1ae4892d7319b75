package input

import (
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/thetacut/thetacut/internal/format/grid"
	"github.com/thetacut/thetacut/internal/format/text"
	"github.com/thetacut/thetacut/internal/frame"
	"github.com/thetacut/thetacut/parquet"
)

// ReadFrame reads a result table that this program wrote, and guesses nothing. All columns of a TSV file are text.
func ReadFrame(path string) (frame.Frame, error) {
	f, err := openFile(path)
	if err != nil {
		return nil, blame(path, err)
	}
	defer f.close()
	read := readTSVFrame
	if magic, _ := magicOf(decompress(f.data, "")); isParquet(magic) {
		read = readParquetFrame
	}
	result, err := read(f.data)
	return result, blame(path, f.explain(err))
}

func readParquetFrame(data *io.SectionReader) (frame.Frame, error) {
	source, err := parquet.Open(data)
	if err != nil {
		return nil, err
	}
	g, err := grid.ReadAll(source)
	if err != nil {
		return nil, err
	}
	result := make(frame.Frame, len(g.Columns))
	for i, c := range g.Columns {
		switch {
		case c.Kind != grid.Number:
			result[i] = frame.Text(c.Name, c.Texts())
		case c.Whole:
			result[i] = wholeNumbers(c)
		default:
			result[i] = frame.Float(c.Name, c.Numbers)
		}
	}
	return result, nil
}

// wholeNumbers gives a column of integers, or of reals if it has a null.
func wholeNumbers(c *grid.Column) frame.Column {
	ints := make([]int, c.Len())
	for row := range ints {
		var err error
		if ints[row], err = strconv.Atoi(c.Text(row)); err != nil {
			return frame.Float(c.Name, c.Numbers)
		}
	}
	return frame.Int(c.Name, ints)
}

func readTSVFrame(data *io.SectionReader) (frame.Frame, error) {
	reader := text.NewReader(text.NewLines(decompress(data, "")), '\t')
	var result frame.Frame
	for row := reader.Next(); row != nil; row = reader.Next() {
		if result != nil && len(row.Cells) != len(result) {
			return nil, fmt.Errorf("line %d has %d cells, but the header has %d; the file is damaged", row.Line, len(row.Cells), len(result))
		}
		for i, cell := range row.Cells {
			if row.Line == 1 {
				result = append(result, frame.Text(cell, nil))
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
