package parquet

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/apache/arrow/go/v15/arrow/memory"
	pq "github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/schema"
)

// NestedRow has the cells of some fields in one row, by their dotted paths. A field that is null or empty is absent.
// A list has a cell for each element. A map has its keys, and then its values. A null within either is an empty cell.
type NestedRow map[string][]string

// Text returns the cell of a plain field.
func (r NestedRow) Text(field string) string { return strings.Join(r[field], "") }

// Map returns the entries of a map.
func (r NestedRow) Map(field string) map[string]string {
	cells := r[field]
	entries := map[string]string{}
	for at := range len(cells) / 2 {
		entries[cells[at]] = cells[len(cells)/2+at]
	}
	return entries
}

// ReadNested reads fields of text or integers from a file of nested records, such as a Delta table's checkpoint.
// The file need not have them all.
func ReadNested(data *io.SectionReader, fields ...string) (rows []NestedRow, err error) {
	err = catchPanic(func() error {
		reader, err := file.NewParquetReader(data)
		if err != nil {
			return err
		}
		for g := range reader.NumRowGroups() {
			group, err := readGroup(reader.RowGroup(g), reader.MetaData().Schema, fields)
			if err != nil {
				return err
			}
			rows = append(rows, group...)
		}
		return nil
	})
	return rows, err
}

// readGroup returns the rows of a row group, up to the last that has any of the fields.
func readGroup(group *file.RowGroupReader, columns *schema.Schema, fields []string) (rows []NestedRow, err error) {
	for c := range columns.NumColumns() {
		column := columns.Column(c)
		for _, field := range fields {
			if !strings.HasPrefix(column.Path()+".", field+".") {
				continue
			}
			pages, err := group.GetColumnPageReader(c)
			if err != nil {
				return nil, err
			}
			checked := &checkedPages{PageReader: pages, column: column}
			reader := file.NewColumnReader(column, checked, memory.DefaultAllocator, nil)
			err = readCells(reader, func(row int, cell string) {
				for len(rows) <= row {
					rows = append(rows, NestedRow{})
				}
				rows[row][field] = append(rows[row][field], cell)
			})
			if err != nil {
				return nil, err
			}
		}
	}
	return rows, nil
}

// readCells visits each value of a column, and each null within a list or a map.
func readCells(column file.ColumnChunkReader, visit func(row int, cell string)) error {
	descriptor := column.Descriptor()
	// A value's definition level counts the optional and repeated nodes above it that are present.
	present := descriptor.MaxDefinitionLevel()
	inCollection := descriptor.MaxRepetitionLevel() > 0
	mayBeNull := descriptor.SchemaNode().RepetitionType() == pq.Repetitions.Optional
	definition, repetition := []int16{0}, []int16{0}
	row := -1
	// One value is read at a time, since text lasts only as long as its page.
	for column.HasNext() {
		var levels int64
		var err error
		var cell string
		switch typed := column.(type) {
		case *file.ByteArrayColumnChunkReader:
			var value [1]pq.ByteArray
			levels, _, err = typed.ReadBatch(1, value[:], definition, repetition)
			cell = string(value[0])
		case *file.Int32ColumnChunkReader:
			var value [1]int32
			levels, _, err = typed.ReadBatch(1, value[:], definition, repetition)
			cell = strconv.Itoa(int(value[0]))
		case *file.Int64ColumnChunkReader:
			var value [1]int64
			levels, _, err = typed.ReadBatch(1, value[:], definition, repetition)
			cell = strconv.FormatInt(value[0], 10)
		default:
			return fmt.Errorf("the column %s holds neither text nor integers", descriptor.Path())
		}
		if err != nil {
			return err
		}
		if levels == 0 {
			return fmt.Errorf("the column %s ends too soon", descriptor.Path())
		}
		if repetition[0] == 0 {
			row++
		}
		if definition[0] == present || inCollection && mayBeNull && definition[0] == present-1 {
			visit(row, cell)
		}
	}
	return column.Err()
}
