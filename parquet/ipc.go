package parquet

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/thetacut/thetacut/internal/format/grid"
)

// OpenArrow reads the schema of an Arrow IPC file or stream.
func OpenArrow(data *io.SectionReader) (grid.Source, error) {
	explain := func(err error) error {
		return fmt.Errorf("the Arrow data are truncated, damaged or too large; copy or write them again (%w)", err)
	}
	var schema *arrow.Schema
	start := func() (next nextRecord, err error) {
		schema, next, err = startIPC(data)
		return next, err
	}
	var source *recordSource
	err := guarded(func() error {
		if _, err := start(); err != nil {
			return err
		}
		source = newRecordSource(schema, start)
		source.explain = explain
		return grid.CheckSize(1, len(source.fields))
	})
	if err != nil {
		return nil, explain(err)
	}
	return source, nil
}

func startIPC(data *io.SectionReader) (*arrow.Schema, nextRecord, error) {
	magic := make([]byte, len(ipc.Magic))
	if _, err := data.ReadAt(magic, 0); err != nil {
		return nil, nil, err
	}
	// Compression rarely does better than this, and damage often asks for more.
	limit := ipc.WithAllocator(cappedAllocator{memory.DefaultAllocator, int(min(64<<20+4096*data.Size(), grid.MaxDecompressed))})
	if bytes.Equal(magic, ipc.Magic) {
		reader, err := ipc.NewFileReader(data, limit)
		if err != nil {
			return nil, nil, err
		}
		return reader.Schema(), func() (arrow.Record, error) {
			record, err := reader.Read()
			if err == io.EOF { //nolint:errorlint // A wrapped EOF is a truncated record, not the end.
				return nil, nil
			}
			return record, err
		}, nil
	}
	stream := io.NewSectionReader(data, 0, data.Size())
	reader, err := ipc.NewReader(bufio.NewReader(stream), limit)
	if err != nil {
		return nil, nil, err
	}
	return reader.Schema(), func() (arrow.Record, error) {
		if reader.Next() {
			return reader.Record(), nil
		}
		if reader.Err() == nil && !endsStream(data) {
			return nil, errors.New("the stream lacks its end mark, so its writer may have died")
		}
		return nil, reader.Err()
	}, nil
}

// endsStream looks for the end-of-stream mark. The format lets a writer leave it out, but then a pipe
// that broke between two records would pass for a smaller table.
func endsStream(data *io.SectionReader) bool {
	var tail [8]byte
	_, err := data.ReadAt(tail[:], data.Size()-8)
	return err == nil && tail == [8]byte{0xff, 0xff, 0xff, 0xff}
}

// cappedAllocator turns a damaged length into a panic, which can be caught, where running out of memory cannot.
type cappedAllocator struct {
	memory.Allocator
	most int
}

func (a cappedAllocator) Allocate(size int) []byte {
	a.check(size)
	return a.Allocator.Allocate(size)
}

func (a cappedAllocator) Reallocate(size int, b []byte) []byte {
	a.check(size)
	return a.Allocator.Reallocate(size, b)
}

func (a cappedAllocator) check(size int) {
	if size > a.most {
		panic(fmt.Sprintf("a buffer declares %d bytes", size))
	}
}
