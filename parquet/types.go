package parquet

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	pq "github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/schema"

	"github.com/thetacut/thetacut/table/grid"
)

func kindOfColumn(c *schema.Column) grid.Kind {
	if c.MaxRepetitionLevel() > 0 {
		return grid.Opaque
	}
	switch c.LogicalType().(type) {
	case *schema.DecimalLogicalType, schema.Float16LogicalType:
		return grid.Number
	case schema.DateLogicalType, *schema.TimeLogicalType, *schema.TimestampLogicalType, schema.EnumLogicalType:
		return grid.Label
	}
	switch c.PhysicalType() {
	case pq.Types.Int32, pq.Types.Int64, pq.Types.Float, pq.Types.Double:
		return grid.Number
	case pq.Types.ByteArray:
		return grid.Text
	}
	return grid.Label
}

// convert reads the count values of the waiting page, and puts them and the page's nulls into d.cells.
func (d *decoder) convert(reader file.ColumnChunkReader, c *schema.Column, count int) error {
	out := d.cells
	switch r := reader.(type) {
	case *file.Float64ColumnChunkReader:
		if len(d.present) <= count && out.Kind == grid.Number {
			out.Numbers = resize(out.Numbers, count)
			return readAll(r, out.Numbers)
		}
		d.doubles = resize(d.doubles, count)
		return readWithNulls(d, r, d.doubles, out.AddNumber)
	case *file.Float32ColumnChunkReader:
		return readWithNulls(d, r, make([]float32, count), func(v float32) { out.AddNumber(float64(v)) })
	case *file.Int32ColumnChunkReader:
		add := integerAdder(out, c.LogicalType(), math.MaxUint32)
		return readWithNulls(d, r, make([]int32, count), func(v int32) { add(int64(v)) })
	case *file.Int64ColumnChunkReader:
		return readWithNulls(d, r, make([]int64, count), integerAdder(out, c.LogicalType(), math.MaxUint64))
	case *file.BooleanColumnChunkReader:
		return readWithNulls(d, r, make([]bool, count), func(v bool) { out.AddText(strconv.FormatBool(v)) })
	case *file.Int96ColumnChunkReader:
		return readWithNulls(d, r, make([]pq.Int96, count), func(v pq.Int96) { out.AddText(formatTime(v.ToTime())) })
	case *file.ByteArrayColumnChunkReader:
		add := bytesAdder(out, c.LogicalType())
		d.strings = resize(d.strings, count)
		return readWithNulls(d, r, d.strings, func(v pq.ByteArray) { add(v) })
	case *file.FixedLenByteArrayColumnChunkReader:
		add := bytesAdder(out, c.LogicalType())
		return readWithNulls(d, r, make([]pq.FixedLenByteArray, count), func(v pq.FixedLenByteArray) { add(v) })
	}
	return fmt.Errorf("unknown type %s", c.PhysicalType())
}

type batchReader[T any] interface {
	ReadBatch(size int64, values []T, definitions, repetitions []int16) (int64, int, error)
	Err() error
}

func readAll[T any](r batchReader[T], values []T) error {
	_, n, err := r.ReadBatch(int64(len(values)), values, nil, nil)
	err = cmp.Or(err, r.Err())
	if err == nil && n != len(values) {
		return fmt.Errorf("a page holds %d of its %d values", n, len(values))
	}
	return err
}

// readWithNulls fills values from the reader, and passes each to add, with the page's nulls in between.
func readWithNulls[T any](d *decoder, r batchReader[T], values []T, add func(T)) error {
	if err := readAll(r, values); err != nil {
		return err
	}
	if len(d.present) <= len(values) {
		for _, v := range values {
			add(v)
		}
		return nil
	}
	for _, present := range d.present {
		if present {
			add(values[0])
			values = values[1:]
		} else {
			d.cells.AddNull()
		}
	}
	return nil
}

// integerAdder interprets stored integers. The mask undoes the sign extension of an unsigned one.
func integerAdder(out *grid.Column, logical schema.LogicalType, mask uint64) func(int64) {
	switch t := logical.(type) {
	case *schema.DecimalLogicalType:
		return func(v int64) { addDecimal(out, big.NewInt(v), t.Scale()) }
	case *schema.IntLogicalType:
		if !t.IsSigned() {
			return func(v int64) { out.AddUint(uint64(v) & mask) }
		}
	case schema.DateLogicalType:
		return func(v int64) { out.AddText(formatTime(time.Unix(v*24*60*60, 0))) }
	case *schema.TimestampLogicalType:
		return func(v int64) {
			switch t.TimeUnit() {
			case schema.TimeUnitMillis:
				out.AddText(formatTime(time.UnixMilli(v)))
			case schema.TimeUnitMicros:
				out.AddText(formatTime(time.UnixMicro(v)))
			default:
				out.AddText(formatTime(time.Unix(0, v)))
			}
		}
	}
	return out.AddInt
}

func bytesAdder(out *grid.Column, logical schema.LogicalType) func([]byte) {
	switch t := logical.(type) {
	case *schema.DecimalLogicalType:
		return func(b []byte) {
			v := new(big.Int).SetBytes(b)
			if len(b) > 0 && b[0] >= 0x80 {
				v.Sub(v, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
			}
			addDecimal(out, v, t.Scale())
		}
	case schema.Float16LogicalType:
		return func(b []byte) { out.AddNumber(halfToFloat(uint16(b[0]) | uint16(b[1])<<8)) }
	case schema.UUIDLogicalType:
		return func(b []byte) {
			s := hex.EncodeToString(b)
			out.AddText(strings.Join([]string{s[:8], s[8:12], s[12:16], s[16:20], s[20:]}, "-"))
		}
	}
	return func(b []byte) { out.AddText(string(b)) }
}

// addDecimal appends the float64 nearest to unscaled / 10^scale, which is what the same digits give as text.
func addDecimal(out *grid.Column, unscaled *big.Int, scale int32) {
	switch {
	case scale == 0 && unscaled.IsInt64():
		out.AddInt(unscaled.Int64())
	case unscaled.BitLen() <= 53 && scale >= 0 && scale <= 22:
		// Both operands are exact, so the quotient is rounded once.
		out.AddNumber(float64(unscaled.Int64()) / math.Pow10(int(scale)))
	default:
		// The only error is overflow, and the infinity that it gives is refused later.
		v, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", unscaled, -scale), 64)
		out.AddNumber(v)
	}
}

// halfToFloat decodes IEEE 754 binary16. Arrow v15's conversion is wrong for subnormal numbers.
func halfToFloat(bits uint16) float64 {
	exponent := int(bits >> 10 & 0x1f)
	fraction := float64(bits & 0x3ff)
	var v float64
	switch {
	case exponent == 0:
		v = math.Ldexp(fraction, -24)
	case exponent < 0x1f:
		v = math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		v = math.Inf(1)
	default:
		return math.NaN()
	}
	if bits>>15 == 1 {
		return -v
	}
	return v
}

func formatTime(t time.Time) string {
	return strings.TrimSuffix(t.UTC().Format("2006-01-02 15:04:05.999999999"), " 00:00:00")
}
