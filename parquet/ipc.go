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

	"github.com/thetacut/thetacut/table/grid"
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
	err := catchPanic(func() error {
		check := checkStream
		if isIPCFile(data) {
			check = checkFile
		}
		if err := check(data); err != nil {
			return err
		}
		if _, err := start(); err != nil {
			return err
		}
		source = newRecordSource(schema, start)
		source.explain = explain
		return grid.CheckSize(1, len(source.fields))
	})
	switch {
	case errors.As(err, new(unreadTypeError)):
		return nil, err
	case err != nil:
		return nil, explain(err)
	}
	pandas, _ := schema.Metadata().GetValue("pandas")
	return withRangeIndex(source, pandas)
}

func isIPCFile(data *io.SectionReader) bool {
	return bytes.Equal(section(data, 0, int64(len(ipc.Magic))), ipc.Magic)
}

func startIPC(data *io.SectionReader) (*arrow.Schema, nextRecord, error) {
	// A buffer that claims to be compressed by more than this factor is taken for damage.
	const spareBytes, bestCompression = 64 << 20, 4096
	limit := ipc.WithAllocator(cappedAllocator{memory.DefaultAllocator,
		int(min(spareBytes+bestCompression*data.Size(), grid.MaxDecompressed))})
	if isIPCFile(data) {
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
		return nil, reader.Err()
	}, nil
}

// cappedAllocator panics on an impossible size. A panic can be recovered from, but running out of memory cannot.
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
