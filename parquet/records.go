package parquet

import (
	"errors"
	"io"
	"iter"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
	"github.com/thetacut/thetacut/table/layout"
)

// RecordReader is Arrow's stream of records.
type RecordReader = array.RecordReader

const recordsFormat = "Arrow records"

var errSchemasDiffer = errors.New("the records differ in their schemas")

// FromRecords copies Arrow records that share a schema into a table, and returns the sheet of any
// columns that describe the samples, or nil. The caller still owns the records.
//
// Each row is a sample, named by a column called sample or else by the first column of distinct text,
// and each numeric column is a gene.
// Two other layouts are known by their names: a first column called gene makes each row a gene,
// and columns called sample, gene and value make a long table.
//
// A null is a missing value. Repeated gene names become A, A.1, A.2 and so on, and are listed in the table's Repeated.
// ReadRecords also takes options, and returns the warnings.
func FromRecords(records ...arrow.Record) (*table.Table, *table.Sheet, error) {
	if len(records) == 0 || slices.Contains(records, nil) {
		return nil, nil, errs.Data("there are no Arrow records, or one is nil")
	}
	reader, err := array.NewRecordReader(records[0].Schema(), records)
	if err != nil {
		return nil, nil, errs.Data("%s: %w", recordsFormat, errSchemasDiffer)
	}
	defer reader.Release()
	loaded, err := ReadRecords(reader, table.ReadOptions{AllowMissing: true})
	if err != nil {
		return nil, nil, err
	}
	return loaded.Table, loaded.Annotations, nil
}

// ReadRecords copies all of a reader's records into a table, in the layouts of FromRecords, with the notes and warnings
// that a file would give. The caller still owns the reader. A failure of the reader is returned as it is.
func ReadRecords(reader RecordReader, o table.ReadOptions) (*table.Loaded, error) {
	s := &stream{reader: reader}
	result, err := s.read(func(source *recordSource) (*layout.Result, error) {
		return layout.Read(source, layoutOptions(o))
	})
	if err != nil {
		return nil, err
	}
	return result.Loaded(recordsFormat), nil
}

// ScanRecords yields a reader's samples in batches, with those of the listed genes that it has, or all for nil.
// Only the first batch has notes and warnings. An error is the last thing yielded.
//
// With a sample in each row and a column named sample, a record is yielded before the next is asked for. Without that
// column, rows are collected into batches large enough to tell which column has the IDs. The other layouts are held
// until the reader ends.
func ScanRecords(reader RecordReader, o table.ReadOptions, genes []string) iter.Seq2[*table.Loaded, error] {
	return func(yield func(*table.Loaded, error) bool) {
		options := layoutOptions(o)
		options.Genes = genes
		s := &stream{reader: reader, holds: true}
		defer s.release()
		stopped := false
		_, err := s.read(func(source *recordSource) (*layout.Result, error) {
			source.byRecord = slices.ContainsFunc(source.fields, func(f grid.Field) bool {
				return grid.RoleOf(f.Name) == grid.SampleID
			})
			return nil, layout.Scan(source, options, func(batch *layout.Result) error {
				if s.passes == 1 { // the layout needs no second pass
					s.holds = false
				}
				stopped = !yield(batch.Loaded(recordsFormat), nil)
				if stopped {
					return grid.ErrStop
				}
				return nil
			})
		})
		isEmpty := s.rows == 0 && s.failure == nil
		if err != nil && !stopped && !isEmpty {
			yield(nil, err)
		}
	}
}

func layoutOptions(o table.ReadOptions) layout.Options {
	options := layout.OptionsFrom(o)
	options.Presumed = table.GenesInColumns
	return options
}

// stream lets a layout make several passes over a reader that can be read only once, by retaining its records.
type stream struct {
	reader RecordReader
	// While holds is set, records are retained in held.
	holds        bool
	held         []arrow.Record
	passes, rows int
	failure      error
}

// read calls parse on the records. It returns a failure of the reader as it is, and any other error as a data error.
func (s *stream) read(parse func(*recordSource) (*layout.Result, error)) (*layout.Result, error) {
	if s.reader == nil {
		s.failure = errs.Usage("the reader of Arrow records is nil")
		return nil, s.failure
	}
	result, err := parse(newRecordSource(s.reader.Schema(), s.start))
	switch {
	case s.failure != nil:
		return nil, s.failure
	case err != nil:
		return nil, errs.Data("%s: %w", recordsFormat, err)
	}
	return result, nil
}

// start begins a pass, which replays the retained records before it reads new ones.
func (s *stream) start() (nextRecord, error) {
	s.passes++
	again := s.held
	return func() (arrow.Record, error) {
		if len(again) == 0 {
			return s.next()
		}
		record := again[0]
		again = again[1:]
		return record, nil
	}, nil
}

func (s *stream) next() (arrow.Record, error) {
	if !s.holds {
		s.release()
	}
	if !s.reader.Next() {
		// Some of Arrow's readers report their end as io.EOF. A wrapped EOF, however, is a truncated record.
		if err := s.reader.Err(); err != io.EOF { //nolint:errorlint // see above
			s.failure = err
		}
		return nil, s.failure
	}
	record := s.reader.Record()
	if !record.Schema().Equal(s.reader.Schema()) {
		return nil, errSchemasDiffer
	}
	s.rows += int(record.NumRows())
	if s.holds {
		record.Retain()
		s.held = append(s.held, record)
	}
	return record, nil
}

func (s *stream) release() {
	for _, record := range s.held {
		record.Release()
	}
	s.held = nil
}
