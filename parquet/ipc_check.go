package parquet

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	flatbuffers "github.com/google/flatbuffers/go"
)

// Arrow v15 allocates by the counts in IPC metadata without checking them, and Go cannot recover from running out of
// memory. This file checks those counts first. Its functions panic on damage, so they must run in catchPanic.
// The constants are field numbers in Arrow's Schema.fbs, Message.fbs and File.fbs.

var errCounts = errors.New("the metadata declare more than they hold")

// flatTable is a FlatBuffers table.
type flatTable struct{ flatbuffers.Table }

func rootOf(data []byte) flatTable {
	return flatTable{flatbuffers.Table{Bytes: data, Pos: flatbuffers.GetUOffsetT(data)}}
}

func slot(field int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*field) }

func (f flatTable) at(offset flatbuffers.UOffsetT) flatTable {
	return flatTable{flatbuffers.Table{Bytes: f.Bytes, Pos: f.Indirect(offset)}}
}

func (f flatTable) child(field int) flatTable {
	return f.at(f.Pos + flatbuffers.UOffsetT(f.Offset(slot(field))))
}

// vector returns the position of each element of a vector field. An element has size bytes.
func (f flatTable) vector(field, size int) []flatbuffers.UOffsetT {
	offset := flatbuffers.UOffsetT(f.Offset(slot(field)))
	if offset == 0 {
		return nil
	}
	start := f.Vector(offset)
	n := f.VectorLen(offset)
	if int(start)+n*size > len(f.Bytes) {
		panic(errCounts)
	}
	elements := make([]flatbuffers.UOffsetT, n)
	for i := range elements {
		elements[i] = start + flatbuffers.UOffsetT(i*size)
	}
	return elements
}

// The places in Schema.fbs of a schema's fields, and of a field's name, kind of type and type.
const schemaFields, fieldName, fieldTypeKind, fieldType = 1, 0, 2, 3

func (f flatTable) name() string {
	if offset := flatbuffers.UOffsetT(f.Offset(slot(fieldName))); offset != 0 {
		return string(f.ByteVector(f.Pos + offset))
	}
	return ""
}

// unreadTypeError names a column whose type came after Arrow v15.
type unreadTypeError struct{ column, kind string }

func (e unreadTypeError) Error() string {
	return fmt.Sprintf("column %q has %s, which is too new to read; cast it to float64 or string, "+
		"or write the table as Parquet", e.column, e.kind)
}

func checkType(field flatTable) {
	const isDecimal, lastKnown, bitWidth, usualWidth = 7, 26, 2, 128
	switch kind := field.GetByteSlot(slot(fieldTypeKind), 0); {
	case kind > lastKnown:
		panic(unreadTypeError{field.name(), fmt.Sprint("Arrow's type number ", kind)})
	case kind == isDecimal:
		decimal := field.child(fieldType)
		if width := decimal.GetInt32Slot(slot(bitWidth), usualWidth); width == 32 || width == 64 {
			panic(unreadTypeError{field.name(), fmt.Sprint("the Arrow type decimal", width)})
		}
	}
}

// storedDurations names the durations in the Arrow schema that a Parquet file may carry.
// Parquet stores them as plain integers.
func storedDurations(encoded string) (names []string) {
	const prefix, header, isDuration = 8, 2, 18
	message, _ := base64.StdEncoding.DecodeString(encoded)
	if len(message) < prefix {
		return nil
	}
	// Metadata are hints: a file is readable without them.
	_ = catchPanic(func() error {
		schema := rootOf(message[prefix:]).child(header)
		for _, at := range schema.vector(schemaFields, 4) {
			if field := schema.at(at); field.GetByteSlot(slot(fieldTypeKind), 0) == isDuration {
				names = append(names, field.name())
			}
		}
		return nil
	})
	return names
}

func checkSchema(schema flatTable) {
	const schemaMetadata, fieldChildren, fieldMetadata, maxDepth = 2, 5, 6, 64
	// Damage can make a field its own child, so the total is bounded too.
	budget := len(schema.Bytes)
	var check func(parent flatTable, children, metadata, depth int)
	check = func(parent flatTable, children, metadata, depth int) {
		budget -= 1 + len(parent.vector(metadata, 4))
		if budget < 0 || depth > maxDepth {
			panic(errCounts)
		}
		for _, child := range parent.vector(children, 4) {
			checkType(parent.at(child))
			check(parent.at(child), fieldChildren, fieldMetadata, depth+1)
		}
	}
	check(schema, schemaFields, schemaMetadata, 0)
}

func checkBatch(batch flatTable) {
	const buffers, variadicCounts = 2, 4
	most := uint64(len(batch.vector(buffers, 16)))
	for _, count := range batch.vector(variadicCounts, 8) {
		if batch.GetUint64(count) > most {
			panic(errCounts)
		}
	}
}

func section(data *io.SectionReader, offset, n int64) []byte {
	if offset < 0 || n < 0 || n > data.Size()-offset {
		panic(io.ErrUnexpectedEOF)
	}
	b := make([]byte, n)
	if _, err := data.ReadAt(b, offset); err != nil && n > 0 {
		panic(err)
	}
	return b
}

// checkMessage returns the offset after the message, and whether it is the end-of-stream mark.
func checkMessage(data *io.SectionReader, offset int64) (next int64, last bool) {
	const headerType, header, bodyLength, dictionaryData = 1, 2, 3, 1
	const isSchema, isDictionary, isBatch = 1, 2, 3
	length := int64(binary.LittleEndian.Uint32(section(data, offset, 4)))
	// Before version 0.15, no continuation mark came first.
	offset += 4
	if length == 0xffffffff {
		length = int64(binary.LittleEndian.Uint32(section(data, offset, 4)))
		offset += 4
	}
	if length == 0 {
		return offset, true
	}
	message := rootOf(section(data, offset, length))
	switch message.GetByteSlot(slot(headerType), 0) {
	case isSchema:
		checkSchema(message.child(header))
	case isDictionary:
		checkBatch(message.child(header).child(dictionaryData))
	case isBatch:
		checkBatch(message.child(header))
	}
	body := message.GetInt64Slot(slot(bodyLength), 0)
	if body < 0 || body > data.Size() {
		panic(io.ErrUnexpectedEOF)
	}
	return offset + length + body, false
}

// checkStream also demands the end-of-stream mark. The format lets a writer leave it out, but then a pipe
// that broke between two records would pass for a smaller table.
func checkStream(data *io.SectionReader) error {
	offset, last := int64(0), false
	for !last {
		if offset == data.Size() {
			return errors.New("the stream lacks its end mark, so its writer may have died")
		}
		offset, last = checkMessage(data, offset)
	}
	if offset != data.Size() {
		return errors.New("more follows the end of the stream; streams cannot be joined with cat")
	}
	return nil
}

func checkFile(data *io.SectionReader) error {
	const schema, dictionaries, batches, blockSize = 1, 2, 3, 24
	end := data.Size() - 10
	tail := section(data, end, 10)
	if string(tail[4:]) != "ARROW1" {
		return errors.New("the file has no footer")
	}
	length := int64(binary.LittleEndian.Uint32(tail))
	footer := rootOf(section(data, end-length, length))
	checkSchema(footer.child(schema))
	for _, block := range append(footer.vector(dictionaries, blockSize), footer.vector(batches, blockSize)...) {
		checkMessage(data, footer.GetInt64(block))
	}
	return nil
}
