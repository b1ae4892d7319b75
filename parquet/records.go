package parquet

import (
	"errors"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/format/grid"
	"github.com/thetacut/thetacut/internal/format/layout"
	"github.com/thetacut/thetacut/table"
)

// FromRecords copies Arrow records that share a schema into a table, and returns the sheet of any
// columns that describe the samples, or nil. The caller still owns the records.
//
// Each row is a sample, named by a column called sample or else by the first column of distinct text,
// and each numeric column is a gene.
// Two other layouts are known by their names: a first column called gene makes each row a gene,
// and columns called sample, gene and value make a long table.
//
// A null is a missing value. Repeated gene names become A, A.1, A.2 and so on.
func FromRecords(records ...arrow.Record) (*table.Table, *table.Sheet, error) {
	if len(records) == 0 || slices.Contains(records, nil) {
		return nil, nil, errs.Data("there are no Arrow records, or one is nil")
	}
	source := newRecordSource(records[0].Schema(), func() (nextRecord, error) {
		rest := records
		return func() (record arrow.Record, err error) {
			if len(rest) == 0 {
				return nil, nil
			}
			record, rest = rest[0], rest[1:]
			if !record.Schema().Equal(records[0].Schema()) {
				return nil, errors.New("the records differ in their schemas")
			}
			return record, nil
		}, nil
	})
	r, err := layout.Read(source, layout.Options{Presumed: table.GenesInColumns, AllowMissing: true})
	if err != nil {
		return nil, nil, errs.Data("Arrow records: %w", err)
	}
	return r.Table, r.Sheet, nil
}

// nextRecord returns a record that is valid until the next call, or nil at the end.
type nextRecord func() (arrow.Record, error)

// recordSource is a sequence of records as a grid.Source.
type recordSource struct {
	start     func() (nextRecord, error)
	fields    []grid.Field
	positions []int
	// explain words a failure of Arrow's.
	explain func(error) error
}

func newRecordSource(schema *arrow.Schema, start func() (nextRecord, error)) *recordSource {
	fields := make([]grid.Field, schema.NumFields())
	for i := range fields {
		fields[i] = grid.Field{Name: schema.Field(i).Name, Kind: kindOfType(schema.Field(i).Type)}
	}
	s := &recordSource{start: start, explain: func(err error) error { return err }}
	s.fields, s.positions = arrange(fields, func(key string) string {
		value, _ := schema.Metadata().GetValue(key)
		return value
	})
	return s
}

func (s *recordSource) Fields() []grid.Field { return s.fields }

func (s *recordSource) Read(columns []int, batch int, visit func(*grid.Grid) error) error {
	var next nextRecord
	if err := guarded(func() (err error) { next, err = s.start(); return err }); err != nil {
		return s.explain(err)
	}
	var record arrow.Record
	used, done := 0, 0
	for ended := len(columns) == 0; !ended; {
		block := grid.New(s.fields, columns, done)
		err := guarded(func() (err error) {
			for block.Rows() < batch {
				if record == nil || used == int(record.NumRows()) {
					used = 0
					record, err = next()
					if record == nil || err != nil {
						ended = true
						return err
					}
				}
				n := min(int(record.NumRows())-used, batch-block.Rows())
				if n < 0 {
					return errors.New("a record has a negative length")
				}
				if err := grid.CheckSize(max(n, block.Rows()+n), len(columns)); err != nil {
					return err
				}
				for i, c := range block.Columns {
					addCells(c, record.Column(s.positions[columns[i]]), used, used+n)
				}
				used += n
			}
			return nil
		})
		if err != nil {
			return s.explain(err)
		}
		done += block.Rows()
		if block.Rows() > 0 {
			if err := visit(block); err != nil {
				return err
			}
		}
	}
	return nil
}

func kindOfType(t arrow.DataType) grid.Kind {
	switch id := t.ID(); {
	case arrow.IsInteger(id), arrow.IsFloating(id), id == arrow.FLOAT16, arrow.IsDecimal(id), id == arrow.NULL:
		return grid.Number
	case arrow.IsBaseBinary(id), id == arrow.STRING_VIEW, id == arrow.BINARY_VIEW:
		return grid.Text
	case arrow.IsNested(id), id == arrow.RUN_END_ENCODED:
		return grid.Opaque
	}
	return grid.Label
}

func addCells(out *grid.Column, cells arrow.Array, from, to int) {
	if out.Kind == grid.Opaque || cells.DataType().ID() == arrow.NULL {
		addNulls(out, to-from)
		return
	}
	add := cellAdder(out, cells)
	for i := from; i < to; i++ {
		if cells.IsNull(i) {
			out.AddNull()
		} else {
			add(i)
		}
	}
}

type valued[T any] interface{ Value(int) T }

func cellAdder(out *grid.Column, cells arrow.Array) func(int) {
	switch a := cells.(type) {
	case valued[float64]:
		return func(i int) { out.AddNumber(a.Value(i)) }
	case valued[float32]:
		return func(i int) { out.AddNumber(float64(a.Value(i))) }
	case *array.Float16:
		return func(i int) { out.AddNumber(halfToFloat(a.Value(i).Uint16())) }
	case valued[int8]:
		return signed(out, a)
	case valued[int16]:
		return signed(out, a)
	case valued[int32]:
		return signed(out, a)
	case valued[int64]:
		return signed(out, a)
	case valued[uint8]:
		return signed(out, a)
	case valued[uint16]:
		return signed(out, a)
	case valued[uint32]:
		return signed(out, a)
	case valued[uint64]:
		return func(i int) { out.AddUint(a.Value(i)) }
	case *array.Decimal128:
		return func(i int) { addDecimal(out, a.Value(i).BigInt(), a.DataType().(arrow.DecimalType).GetScale()) }
	case *array.Decimal256:
		return func(i int) { addDecimal(out, a.Value(i).BigInt(), a.DataType().(arrow.DecimalType).GetScale()) }
	case valued[string]:
		return func(i int) { out.AddText(a.Value(i)) }
	case valued[[]byte]:
		return func(i int) { out.AddText(string(a.Value(i))) }
	case *array.Timestamp:
		return func(i int) { out.AddText(formatTime(a.Value(i).ToTime(a.DataType().(*arrow.TimestampType).Unit))) }
	case *array.Dictionary:
		add := cellAdder(out, a.Dictionary())
		return func(i int) {
			if at := a.GetValueIndex(i); a.Dictionary().IsNull(at) {
				out.AddNull()
			} else {
				add(at)
			}
		}
	}
	if out.Kind == grid.Number {
		panic(fmt.Sprintf("cannot read %s as numbers", cells.DataType()))
	}
	return func(i int) { out.AddText(cells.ValueStr(i)) }
}

func signed[T int8 | int16 | int32 | int64 | uint8 | uint16 | uint32](out *grid.Column, a valued[T]) func(int) {
	return func(i int) { out.AddInt(int64(a.Value(i))) }
}
