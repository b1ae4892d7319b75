package parquet

import (
	"iter"
	"math"
	"sync/atomic"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/table"
)

// ToRecord copies a result table, such as a network's edges, into an Arrow record. The caller releases it.
// The columns are utf8, float64, int64 and bool, and NaN becomes null.
func ToRecord(frame table.Frame) (arrow.Record, error) {
	for _, series := range frame {
		cells := map[table.Kind]int{table.KindText: len(series.Texts), table.KindFloat: len(series.Floats),
			table.KindInt: len(series.Ints), table.KindBool: len(series.Bools)}
		if count, known := cells[series.Kind]; !known || count != frame.Rows() {
			return nil, errs.Usage("the column %q must have %d cells of its kind, like the first",
				series.Name, frame.Rows())
		}
	}
	return toRecord(schemaOf(frame, nil), frame), nil
}

// schemaOf returns the Arrow schema of a frame, with the names of any annotation columns in its metadata.
func schemaOf(columns table.Frame, annotations []string) *arrow.Schema {
	types := map[table.Kind]arrow.DataType{
		table.KindText:  arrow.BinaryTypes.String,
		table.KindFloat: arrow.PrimitiveTypes.Float64,
		table.KindInt:   arrow.PrimitiveTypes.Int64,
		table.KindBool:  arrow.FixedWidthTypes.Boolean,
	}
	fields := make([]arrow.Field, len(columns))
	for i, c := range columns {
		fields[i] = arrow.Field{Name: c.Name, Type: types[c.Kind], Nullable: c.Kind == table.KindFloat || c.EmptyIsNull}
	}
	var meta arrow.Metadata
	if len(annotations) > 0 {
		meta = arrow.NewMetadata([]string{annotationsKey}, []string{encodeNames(annotations)})
	}
	return arrow.NewSchema(fields, &meta)
}

func toRecord(shape *arrow.Schema, f table.Frame) arrow.Record {
	builder := array.NewRecordBuilder(memory.DefaultAllocator, shape)
	defer builder.Release()
	for i, c := range f {
		switch b := builder.Field(i).(type) {
		case *array.Float64Builder:
			valid := make([]bool, c.Len())
			for row, v := range c.Floats {
				valid[row] = !math.IsNaN(v)
			}
			b.AppendValues(c.Floats, valid)
		case *array.Int64Builder:
			for _, v := range c.Ints {
				b.Append(int64(v))
			}
		case *array.BooleanBuilder:
			b.AppendValues(c.Bools, nil)
		case *array.StringBuilder:
			b.AppendValues(c.Texts, lists.Map(c.Texts, func(cell string) bool { return cell != "" || !c.EmptyIsNull }))
		}
	}
	return builder.NewRecord()
}

// ToRecords returns a reader with a record for each frame. The frames have the same columns, and are made only as they
// are asked for; the first may be asked for by Schema. If there is none, the schema is that of `empty`.
// The caller releases the reader.
func ToRecords(frames iter.Seq2[table.Frame, error], empty table.Frame) RecordReader {
	r := &frameReader{empty: empty}
	r.next, r.stop = iter.Pull2(frames)
	r.references.Store(1)
	return r
}

type frameReader struct {
	next       func() (table.Frame, error, bool)
	stop       func()
	empty      table.Frame
	references atomic.Int64

	schema *arrow.Schema
	record arrow.Record
	// early is true when Schema has read the first record ahead, and Next has not yet returned it.
	early bool
	err   error
}

func (r *frameReader) Retain() { r.references.Add(1) }

func (r *frameReader) Release() {
	if r.references.Add(-1) == 0 {
		r.drop()
		r.stop()
	}
}

func (r *frameReader) drop() {
	if r.record != nil {
		r.record.Release()
		r.record = nil
	}
}

func (r *frameReader) Schema() *arrow.Schema {
	if r.schema == nil {
		r.early = r.Next()
	}
	if r.schema == nil {
		r.schema = schemaOf(r.empty, nil)
	}
	return r.schema
}

func (r *frameReader) Next() bool {
	if r.early {
		r.early = false
		return true
	}
	r.drop()
	frame, err, ok := r.next()
	if !ok {
		return false
	}
	if err == nil {
		err = r.take(frame)
	}
	if err != nil {
		r.err = err
		r.stop()
	}
	return err == nil
}

func (r *frameReader) take(frame table.Frame) error {
	record, err := ToRecord(frame)
	if err != nil {
		return err
	}
	if r.schema == nil {
		r.schema = record.Schema()
	}
	if !record.Schema().Equal(r.schema) {
		record.Release()
		return errs.Usage("the frames differ in their columns")
	}
	r.record = record
	return nil
}

func (r *frameReader) Record() arrow.Record { return r.record }

func (r *frameReader) Err() error { return r.err }
