package parquet

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	pq "github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/metadata"
	"github.com/apache/arrow/go/v15/parquet/schema"
	"github.com/klauspost/compress/snappy"
	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/vectors"
	"github.com/thetacut/thetacut/table"
)

// sink wraps the output. It keeps Arrow from closing it, and records the first failed write, which Arrow would ignore
// in some places and turn into a panic in others.
type sink struct {
	w       io.Writer
	written int64
	err     error
}

func (s *sink) Write(p []byte) (int, error) {
	if s.err == nil {
		_, s.err = s.w.Write(p)
		s.written += int64(len(p))
	}
	return len(p), nil
}

// Seek only tells the position, which is all that the IPC file writer asks.
func (s *sink) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, errors.New("cannot seek in the output")
	}
	return s.written, nil
}

// run calls f unless an earlier step has failed, and returns the first error so far.
func (s *sink) run(f func() error) error {
	if s.err == nil {
		err := catchPanic(f)
		s.err = cmp.Or(s.err, err)
	}
	return s.err
}

// Write starts a Parquet file with the given columns. Each call of add writes a row group, and finish
// writes the footer, leaving w open. Annotations name the columns that must not be read back as genes.
func Write(w io.Writer, columns table.Frame, annotations []string) (add func(table.Frame) error, finish func() error) {
	out := &sink{w: w}
	var writer *file.Writer
	// A failure here is returned by add and finish.
	_ = out.run(func() error {
		root, err := schema.NewGroupNode("schema", pq.Repetitions.Required, nodes(columns), -1)
		if err != nil {
			return err
		}
		// Measurements and the names of rows rarely repeat, so only other text gains from a dictionary.
		options := []pq.WriterProperty{pq.WithCompression(codecFor(columns)), pq.WithDictionaryDefault(false)}
		// Small pages suit a reader of batches. Statistics of many columns would outweigh the rest of the footer.
		const pageBytes, manyColumns = 64 << 10, 100
		// Arrow allocates a whole page for each column, however short. A number takes eight bytes and a little.
		page := int64(pageBytes)
		if rows := columns.Rows(); rows > 0 {
			page = min(page, 9*int64(rows))
		}
		options = append(options, pq.WithDataPageSize(page), pq.WithStats(len(columns) <= manyColumns))
		for _, c := range columns {
			if c.Kind == table.KindText && !slices.Contains([]string{"sample", "group", "gene"}, c.Name) {
				options = append(options, pq.WithDictionaryFor(c.Name, true))
			}
		}
		meta := metadata.NewKeyValueMetadata()
		if len(annotations) > 0 {
			if err := meta.Append(annotationsKey, encodeNames(annotations)); err != nil {
				return err
			}
		}
		writer = file.NewParquetWriter(out, root, file.WithWriterProps(pq.NewWriterProperties(options...)),
			file.WithWriteMetadata(meta))
		return nil
	})
	add = func(f table.Frame) error { return out.run(func() error { return writeGroup(writer, f) }) }
	return add, func() error { return out.run(func() error { return writer.Close() }) }
}

// codecFor leaves a table of measurements uncompressed if they have so many digits that Snappy would save little.
// That halves the time to write it.
func codecFor(columns table.Frame) compress.Compression {
	const triedColumns, triedRows, leastSaved = 8, 1024, 0.2
	plain, packed := 0, 0
	for _, c := range lists.EvenlySpaced(columns, triedColumns) {
		values := arrow.Float64Traits.CastToBytes(c.Floats[:min(triedRows, len(c.Floats))])
		plain, packed = plain+len(values), packed+len(snappy.Encode(nil, values))
	}
	if plain > 0 && float64(packed) > (1-leastSaved)*float64(plain) {
		return compress.Codecs.Uncompressed
	}
	return compress.Codecs.Snappy
}

func encodeNames(names []string) string {
	// Strings always encode.
	encoded, _ := json.Marshal(names)
	return string(encoded)
}

func nodes(columns table.Frame) schema.FieldList {
	list := make(schema.FieldList, len(columns))
	for i, c := range columns {
		switch c.Kind {
		case table.KindFloat:
			list[i] = schema.NewFloat64Node(c.Name, pq.Repetitions.Optional, -1)
		case table.KindBool:
			list[i] = schema.NewBooleanNode(c.Name, pq.Repetitions.Required, -1)
		case table.KindInt:
			list[i] = schema.NewInt64Node(c.Name, pq.Repetitions.Required, -1)
		default:
			repetition := pq.Repetitions.Required
			if c.EmptyIsNull {
				repetition = pq.Repetitions.Optional
			}
			list[i] = schema.MustPrimitive(schema.NewPrimitiveNodeLogical(c.Name, repetition,
				schema.StringLogicalType{}, pq.Types.ByteArray, -1, -1))
		}
	}
	return list
}

func writeGroup(writer *file.Writer, f table.Frame) error {
	group := writer.AppendRowGroup()
	for _, c := range f {
		column, err := group.NextColumn()
		if err == nil {
			err = errors.Join(writeColumn(column, c), column.Close())
		}
		if err != nil {
			return fmt.Errorf("writing column %q: %w", c.Name, err)
		}
	}
	return group.Close()
}

func writeColumn(column file.ColumnChunkWriter, c table.Series) (err error) {
	switch w := column.(type) {
	case *file.BooleanColumnChunkWriter:
		_, err = w.WriteBatch(c.Bools, nil, nil)
	case *file.Float64ColumnChunkWriter:
		values := c.Floats
		if floats.HasNaN(values) {
			values = slices.DeleteFunc(slices.Clone(values), math.IsNaN)
		}
		levels := lists.Map(c.Floats, func(v float64) int16 { return int16(vectors.OneIf(!math.IsNaN(v))) })
		_, err = w.WriteBatch(values, levels, nil)
	case *file.Int64ColumnChunkWriter:
		values := make([]int64, c.Len())
		for i, v := range c.Ints {
			values[i] = int64(v)
		}
		_, err = w.WriteBatch(values, nil, nil)
	case *file.ByteArrayColumnChunkWriter:
		values := make([]pq.ByteArray, 0, c.Len())
		var levels []int16
		for _, v := range c.Texts {
			if c.EmptyIsNull {
				levels = append(levels, int16(vectors.OneIf(v != "")))
			}
			if v != "" || !c.EmptyIsNull {
				values = append(values, pq.ByteArray(v))
			}
		}
		_, err = w.WriteBatch(values, levels, nil)
	}
	return err
}

// WriteArrow is Write for an Arrow IPC file or stream, with a record for each frame.
func WriteArrow(w io.Writer, columns table.Frame, annotations []string,
	stream bool) (add func(table.Frame) error, finish func() error) {
	shape := schemaOf(columns, annotations)
	out := &sink{w: w}
	var writer interface {
		Write(arrow.Record) error
		Close() error
	}
	if stream {
		writer = ipc.NewWriter(out, ipc.WithSchema(shape))
	} else {
		_ = out.run(func() (err error) {
			writer, err = ipc.NewFileWriter(out, ipc.WithSchema(shape))
			return err
		})
	}
	add = func(f table.Frame) error { return out.run(func() error { return writer.Write(toRecord(shape, f)) }) }
	return add, func() error { return out.run(func() error { return writer.Close() }) }
}
