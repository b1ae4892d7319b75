package proof

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
)

// npyHeader starts a version 1.0 NumPy file of little-endian doubles stored row by row.
func npyHeader(rows, columns int) string {
	const magic, alignment = "\x93NUMPY\x01\x00", 64
	text := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }", rows, columns)
	text += strings.Repeat(" ", alignment-1-(len(magic)+2+len(text))%alignment) + "\n"
	return string(binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(text)))) + text
}

func writeNPY(w io.Writer, values []float64, columns int) error {
	if _, err := io.WriteString(w, npyHeader(len(values)/columns, columns)); err != nil {
		return err
	}
	row := make([]byte, 0, 8*columns)
	for ; len(values) > 0; values = values[columns:] {
		row = row[:0]
		for _, v := range values[:columns] {
			row = binary.LittleEndian.AppendUint64(row, math.Float64bits(v))
		}
		if _, err := w.Write(row); err != nil {
			return err
		}
	}
	return nil
}

// readNPY reads what writeNPY wrote, from a file of the given size.
func readNPY(r io.Reader, size int64, rows, columns int) ([]float64, error) {
	want := npyHeader(rows, columns)
	header := make([]byte, len(want))
	_, err := io.ReadFull(r, header)
	if err != nil || string(header) != want || rows < 1 || columns < 1 ||
		float64(size) != float64(len(want))+8*float64(rows)*float64(columns) {
		return nil, errors.New("it is not an array of the stated shape")
	}
	values := make([]float64, 0, rows*columns)
	row := make([]byte, 8*columns)
	for range rows {
		if _, err := io.ReadFull(r, row); err != nil {
			return nil, err
		}
		for at := range columns {
			values = append(values, math.Float64frombits(binary.LittleEndian.Uint64(row[8*at:])))
		}
	}
	return values, nil
}
