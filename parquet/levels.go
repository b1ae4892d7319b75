package parquet

import (
	"encoding/binary"
	"errors"
	"math/bits"

	pq "github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/schema"
)

var errDamagedLevels = errors.New("the marks of a page's nulls are damaged")

// checkedPages ends at a page with fewer levels than values, on which Arrow's column reader would loop forever.
type checkedPages struct {
	file.PageReader
	column *schema.Column
	err    error
}

func (p *checkedPages) Err() error { return errors.Join(p.err, p.PageReader.Err()) }

func (p *checkedPages) Next() bool {
	if p.err != nil || !p.PageReader.Next() {
		return false
	}
	if !p.hasAllLevels() {
		p.err = errDamagedLevels
	}
	return p.err == nil
}

// hasAllLevels checks the repetition levels of the current page, and then the definition levels that follow them.
func (p *checkedPages) hasAllLevels() bool {
	mostRepeated, mostDefined := p.column.MaxRepetitionLevel(), p.column.MaxDefinitionLevel()
	data, count := p.Page().Data(), int(p.Page().NumValues())
	var repetition, definition []byte
	switch page := p.Page().(type) {
	case *file.DataPageV1:
		if mostRepeated > 0 && page.RepetitionLevelEncoding() == pq.Encodings.RLE {
			repetition, data = cutLevels(data)
		}
		if page.DefinitionLevelEncoding() == pq.Encodings.RLE {
			definition, _ = cutLevels(data)
		}
	case *file.DataPageV2:
		repetition, data = cutAt(data, int(page.RepetitionLevelByteLen()))
		definition, _ = cutAt(data, int(page.DefinitionLevelByteLen()))
	default: // a dictionary has no levels
		return true
	}
	return holdsLevels(repetition, mostRepeated, count) && holdsLevels(definition, mostDefined, count)
}

// cutLevels takes the levels from a version 1 page, where their size comes first. They are nil if they overrun it.
func cutLevels(data []byte) (levels, rest []byte) {
	const sizeBytes = 4
	if len(data) < sizeBytes {
		return nil, nil
	}
	return cutAt(data[sizeBytes:], int(binary.LittleEndian.Uint32(data)))
}

func cutAt(data []byte, size int) (before, rest []byte) {
	if size < 0 || size > len(data) {
		return nil, nil
	}
	return data[:size], data[size:]
}

// holdsLevels reports whether the runs have so many levels. If the greatest level is 0, none are stored.
func holdsLevels(levels []byte, greatest int16, count int) bool {
	for greatest > 0 && count > 0 {
		var r run
		r, levels = nextRun(levels, bits.Len16(uint16(greatest)))
		if r.length == 0 {
			return false
		}
		count -= r.length
	}
	return true
}

// run is some levels, either packed or as one that repeats.
type run struct {
	length   int
	isPacked bool
	data     []byte
}

// nextRun reads a run of levels that each take so many bits. It is the zero run if it is damaged.
func nextRun(levels []byte, width int) (r run, rest []byte) {
	header, headerBytes := binary.Uvarint(levels)
	if headerBytes <= 0 || header>>1 > maxPageValues {
		return run{}, nil
	}
	r = run{length: int(header >> 1), isPacked: header&1 == 1}
	size := (width + 7) / 8
	if r.isPacked { // the header counts groups of eight
		size = r.length * width
		r.length *= 8
	}
	r.data, rest = cutAt(levels[headerBytes:], size)
	if r.data == nil {
		return run{}, nil
	}
	return r, rest
}
