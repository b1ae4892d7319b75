// Package output writes tables and results as Parquet, Arrow, workbooks or delimited text.
package output

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/parquet"
	"github.com/thetacut/thetacut/store/internal/format/workbook"
	"github.com/thetacut/thetacut/table"
)

// groupRows is the length of a row group, and so the most that a FrameWriter holds.
const groupRows = 1 << 13

// FrameWriter writes a result table in pieces. The bytes depend on the rows alone, not on how they were divided.
type FrameWriter struct {
	w            io.Writer
	name, format string
	pending      table.Frame
	add          func(table.Frame) error
	finish       func() error
	// err is the first failure, after which nothing more is written.
	err error
}

// NewFrameWriter returns a writer of the format "parquet", "tsv" or "xlsx". The name is the worksheet's.
func NewFrameWriter(w io.Writer, name, format string) *FrameWriter {
	fw := &FrameWriter{w: w, name: name, format: format}
	if format != "parquet" && format != "tsv" && format != "xlsx" {
		fw.err = errs.Usage("unknown format %q; use parquet, tsv or xlsx", format)
	}
	return fw
}

// Write appends rows, of which there may be none. The first frame fixes the columns. NaN is written as a null.
func (fw *FrameWriter) Write(f table.Frame) error {
	if fw.err == nil {
		fw.err = fw.write(f)
	}
	return fw.err
}

func (fw *FrameWriter) write(f table.Frame) error {
	if len(f) == 0 {
		return errors.New("a result table needs a column")
	}
	if fw.pending == nil {
		for _, c := range f {
			fw.pending = append(fw.pending, table.Series{Name: c.Name, Kind: c.Kind, EmptyIsNull: c.EmptyIsNull})
		}
		switch fw.format {
		case "parquet":
			fw.add, fw.finish = parquet.Write(fw.w, fw.pending, nil)
		case "xlsx":
			fw.add, fw.finish = workbook.Write(fw.w, fw.name, fw.pending)
		default:
			fw.add, fw.finish = writeDelimited(fw.w, fw.pending, nil, '\t')
		}
	}
	if !slices.EqualFunc(f, fw.pending, func(a, b table.Series) bool { return a.Name == b.Name && a.Kind == b.Kind }) {
		return errors.New("the columns of a result table changed between two writes")
	}
	for _, c := range f {
		if c.Len() != f.Rows() {
			return fmt.Errorf("column %q has %d cells for %d rows", c.Name, c.Len(), f.Rows())
		}
	}
	for from := 0; from < f.Rows(); {
		to := min(f.Rows(), from+groupRows-fw.pending.Rows())
		for i, c := range slice(f, from, to) {
			p := &fw.pending[i]
			p.Texts = append(p.Texts, c.Texts...)
			p.Floats = append(p.Floats, c.Floats...)
			p.Ints = append(p.Ints, c.Ints...)
			p.Bools = append(p.Bools, c.Bools...)
		}
		from = to
		if fw.pending.Rows() == groupRows {
			if err := fw.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (fw *FrameWriter) flush() error {
	if fw.pending.Rows() == 0 {
		return nil
	}
	err := fw.add(fw.pending)
	fw.pending = slice(fw.pending, 0, 0)
	return err
}

var errClosed = errors.New("the result table is already closed")

// Close writes what is left, and leaves the underlying writer open. It needs an earlier Write for the columns.
func (fw *FrameWriter) Close() error {
	switch {
	case errors.Is(fw.err, errClosed):
		return nil
	case fw.err != nil:
		return fw.err
	case fw.pending == nil:
		return errors.New("a result table was closed before it had columns")
	}
	fw.err = fw.flush()
	if fw.err == nil {
		fw.err = fw.finish()
	}
	if fw.err != nil {
		return fw.err
	}
	fw.err = errClosed
	return nil
}

// slice returns the rows from..to-1, sharing their memory.
func slice(f table.Frame, from, to int) table.Frame {
	part := make(table.Frame, len(f))
	for i, c := range f {
		switch c.Kind {
		case table.KindFloat:
			part[i] = table.FloatSeries(c.Name, c.Floats[from:to])
		case table.KindBool:
			part[i] = table.BoolSeries(c.Name, c.Bools[from:to])
		case table.KindInt:
			part[i] = table.IntSeries(c.Name, c.Ints[from:to])
		default:
			part[i] = table.TextSeries(c.Name, c.Texts[from:to])
			part[i].EmptyIsNull = c.EmptyIsNull
		}
	}
	return part
}
