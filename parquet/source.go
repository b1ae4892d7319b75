package parquet

import (
	"errors"
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/thetacut/thetacut/table/grid"
)

// nextRecord returns a record that is valid until the next call, or nil at the end.
type nextRecord func() (arrow.Record, error)

// recordSource is a sequence of records as a grid.Source.
type recordSource struct {
	start     func() (nextRecord, error)
	fields    []grid.Field
	positions []int
	// byRecord ends a block at the end of each record, so that a record is processed before the next is read.
	byRecord bool
	// explain rewords an error of Arrow's for the user.
	explain func(error) error
}

func newRecordSource(schema *arrow.Schema, start func() (nextRecord, error)) *recordSource {
	fields := make([]grid.Field, schema.NumFields())
	for i := range fields {
		fields[i] = grid.Field{Name: schema.Field(i).Name, Kind: kindOfType(schema.Field(i).Type),
			Whole: arrow.IsInteger(schema.Field(i).Type.ID())}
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
	if err := catchPanic(func() (err error) { next, err = s.start(); return err }); err != nil {
		return s.explain(err)
	}
	var record arrow.Record
	used, done := 0, 0
	for ended := len(columns) == 0; !ended; {
		block := grid.New(s.fields, columns, done)
		err := catchPanic(func() (err error) {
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
				if s.byRecord && n > 0 && used == int(record.NumRows()) {
					return nil
				}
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
