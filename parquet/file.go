package parquet

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	pq "github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/metadata"
	"github.com/apache/arrow/go/v15/parquet/schema"

	"github.com/thetacut/thetacut/table/grid"
)

// parquetFile is a Parquet file as a grid.Source. It uses Arrow's column readers, since pqarrow
// takes several times the time and memory on a table with thousands of columns.
type parquetFile struct {
	data   *io.SectionReader
	meta   *metadata.FileMetaData
	fields []grid.Field
	// leaves gives each field's place among the stored columns, of which a nested field has several.
	leaves []int
	// pandas holds the metadata that pandas wrote, which Open needs for a RangeIndex.
	pandas string
}

// Open reads the footer of a Parquet file.
func Open(data *io.SectionReader) (grid.Source, error) {
	f := &parquetFile{data: data}
	switch err := catchPanic(f.readFooter); {
	case err == nil:
		if err := grid.CheckSize(1, len(f.fields)); err != nil {
			return nil, err
		}
		pandas := f.pandas
		f.pandas = ""
		return withRangeIndex(f, pandas)
	case strings.Contains(err.Error(), "invalid logical type"):
		return nil, errors.New("a column of this Parquet file has a type that is too new to read, " +
			"such as variant or geometry; write the file without it")
	case strings.Contains(err.Error(), "encrypted"):
		return nil, errors.New("the Parquet file is encrypted; decrypt it first")
	default:
		return nil, fmt.Errorf("the Parquet file is truncated or damaged; copy or write it again (%w)", err)
	}
}

func (f *parquetFile) readFooter() error {
	reader, err := file.NewParquetReader(f.data)
	if err != nil {
		return err
	}
	f.meta = reader.MetaData()
	var rows int64
	for _, group := range f.meta.RowGroups {
		if group.NumRows < 0 || group.NumRows > math.MaxInt64-rows {
			return errors.New("a row group has an impossible size")
		}
		rows += group.NumRows
		// Drop what is never used. With thousands of columns, it takes more memory than the values.
		for _, column := range group.Columns {
			if info := column.MetaData; info != nil {
				info.Statistics = nil
				info.EncodingStats = nil
				info.Encodings = nil
				info.PathInSchema = nil
			}
		}
	}
	if rows != f.meta.NumRows {
		return fmt.Errorf("it declares %d rows, but its row groups have %d", f.meta.NumRows, rows)
	}
	var fields []grid.Field
	var leaves []int
	root := f.meta.Schema.Root()
	leaf := 0
	for i := range root.NumFields() {
		node := root.Field(i)
		field := grid.Field{Name: node.Name(), Kind: grid.Opaque}
		if node.Type() == schema.Primitive {
			column := f.meta.Schema.Column(leaf)
			field.Kind = kindOfColumn(column)
			field.Whole = column.PhysicalType() == pq.Types.Int32 || column.PhysicalType() == pq.Types.Int64
		}
		fields = append(fields, field)
		leaves = append(leaves, leaf)
		leaf += countLeaves(node)
	}
	lookUp := func(key string) string {
		if value := f.meta.KeyValueMetadata().FindValue(key); value != nil {
			return *value
		}
		return ""
	}
	f.fields, f.leaves = arrange(fields, lookUp)
	f.pandas = lookUp("pandas")
	for i, position := range f.leaves {
		f.leaves[i] = leaves[position]
	}
	f.meta.FileMetaData.KeyValueMetadata = nil
	return nil
}

func countLeaves(node schema.Node) int {
	group, ok := node.(*schema.GroupNode)
	if !ok {
		return 1
	}
	n := 0
	for i := range group.NumFields() {
		n += countLeaves(group.Field(i))
	}
	return n
}

func (f *parquetFile) Fields() []grid.Field { return f.fields }

func (f *parquetFile) Read(columns []int, batch int, visit func(*grid.Grid) error) error {
	if err := grid.CheckSize(min(batch, int(f.meta.NumRows)), len(columns)); err != nil || len(columns) == 0 {
		return err
	}
	shared := newDecoder(f.data)
	done := 0
	for group, info := range f.meta.RowGroups {
		chunks := make([]chunk, len(columns))
		for left := int(info.NumRows); left > 0; {
			n := min(left, batch)
			block := grid.New(f.fields, columns, done)
			for i, c := range block.Columns {
				err := catchPanic(func() error {
					if c.Kind == grid.Opaque {
						addNulls(c, n)
						return nil
					}
					if left == int(info.NumRows) {
						if err := chunks[i].open(f.meta, group, f.leaves[columns[i]]); err != nil {
							return err
						}
					}
					return chunks[i].read(shared, c, n, len(columns))
				})
				if err != nil {
					return fmt.Errorf("column %q, from row %d: the Parquet file is damaged or uses an unsupported "+
						"feature; write it again (%w)", c.Name, done+1, err)
				}
			}
			if err := visit(block); err != nil {
				return err
			}
			left -= n
			done += n
		}
	}
	return nil
}

func addNulls(c *grid.Column, n int) {
	for range n {
		c.AddNull()
	}
}
