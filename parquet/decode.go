package parquet

import (
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v15/arrow/memory"
	pq "github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/schema"

	"github.com/thetacut/thetacut/table/grid"
)

const byteStreamSplit pq.Encoding = 9

// decoder turns pages into cells. One serves all columns, so that they share its buffers.
type decoder struct {
	file        *io.SectionReader
	window      []byte
	windowStart int64
	body, plain []byte
	// present tells which cells of the current page are not null. It may be empty if all are.
	present []bool
	cells   *grid.Column
	// spare holds the columns that cached a page, and can take another.
	spare   []*grid.Column
	doubles []float64
	strings []pq.ByteArray
}

func newDecoder(file *io.SectionReader) *decoder {
	return &decoder{file: file, cells: &grid.Column{}}
}

func (d *decoder) takeSpare() (cells *grid.Column) {
	last := len(d.spare) - 1
	if last < 0 {
		return &grid.Column{}
	}
	cells, d.spare = d.spare[last], d.spare[:last]
	return cells
}

// pageQueue feeds prepared pages to Arrow's column reader, which calls only these three methods.
type pageQueue struct {
	file.PageReader
	current file.Page
	waiting []file.Page
}

func (q *pageQueue) Page() file.Page { return q.current }
func (q *pageQueue) Err() error      { return nil }

func (q *pageQueue) Next() bool {
	if len(q.waiting) == 0 {
		return false
	}
	q.current, q.waiting = q.waiting[0], q.waiting[1:]
	return true
}

// newColumnReader returns a reader for the values of a column without its nulls.
func newColumnReader(c *schema.Column) *columnReader {
	required := schema.NewColumn(c.SchemaNode().(*schema.PrimitiveNode), 0, 0)
	pages := &pageQueue{}
	return &columnReader{file.NewColumnReader(required, pages, memory.DefaultAllocator, nil), pages}
}

// decode appends the cells of a data page to d.cells.
func (d *decoder) decode(c *chunk, h pageHeader) (err error) {
	d.body, err = d.readBody(h, c.codec, d.body)
	if err != nil {
		return err
	}
	data, count, err := d.readLevels(c.column, h)
	if err != nil {
		return err
	}
	if count == 0 {
		addNulls(d.cells, h.values)
		return nil
	}
	// Arrow's delta decoders carry state from one page to the next, so only a dictionary's reader is used again.
	var reader *columnReader
	switch h.encoding {
	case pq.Encodings.PlainDict, pq.Encodings.RLEDict:
		err = d.loadDictionary(c)
		reader = c.indexed
	case byteStreamSplit:
		data, err = d.joinStreams(data, count)
		h.encoding = pq.Encodings.Plain
	case pq.Encodings.DeltaBinaryPacked, pq.Encodings.DeltaLengthByteArray:
		_, _, err = readDeltaHeader(data, count)
	case pq.Encodings.DeltaByteArray:
		err = checkDeltaStrings(data, count)
	}
	if err != nil {
		return err
	}
	if reader == nil {
		reader = newColumnReader(c.column)
		c.indexed = nil
	}
	reader.pages.waiting = append(reader.pages.waiting, file.NewDataPageV1(memory.NewBufferBytes(data), int32(count),
		h.encoding, pq.Encodings.RLE, pq.Encodings.RLE, int32(len(data))))
	return d.convert(reader.ColumnChunkReader, c.column, count)
}

func (d *decoder) loadDictionary(c *chunk) error {
	if c.indexed != nil {
		return nil
	}
	if c.dictionary == 0 {
		return errors.New("a page refers to a dictionary that is not there")
	}
	h, err := d.readHeader(c.dictionary, c.end)
	if err != nil {
		return err
	}
	// Strings point into the page, so it needs memory of its own.
	data, err := d.readBody(h, c.codec, nil)
	if err != nil {
		return err
	}
	if h.values > 8*len(data) {
		return errors.New("a dictionary is too short for its values")
	}
	c.indexed = newColumnReader(c.column)
	c.indexed.pages.waiting = []file.Page{file.NewDictionaryPage(memory.NewBufferBytes(data), int32(h.values),
		h.encoding)}
	return nil
}

// readLevels decodes the definition levels, which mark the nulls, into d.present. It returns the rest of the page and
// the number of values there. Arrow's own decoder loops forever if the levels are truncated.
func (d *decoder) readLevels(c *schema.Column, h pageHeader) (data []byte, count int, err error) {
	levels := d.body[h.repetitionBytes:h.levelBytes]
	data = d.body[h.levelBytes:]
	d.present = d.present[:0]
	if c.MaxDefinitionLevel() == 0 {
		return data, h.values, nil
	}
	if h.kind == dataPageV1 {
		if h.levelEncoding != pq.Encodings.RLE {
			return nil, 0, fmt.Errorf("nulls are marked in the obsolete encoding %s", h.levelEncoding)
		}
		levels, data = cutLevels(data)
	}
	for len(d.present) < h.values {
		var r run
		r, levels = nextRun(levels, 1)
		if r.data == nil {
			return nil, 0, errDamagedLevels
		}
		// Most pages have no null, and say so in one run.
		if !r.isPacked && r.length >= h.values && len(d.present) == 0 && r.data[0]&1 == 1 {
			return data, h.values, nil
		}
		for i := range min(r.length, h.values-len(d.present)) {
			bits := r.data[0]
			if r.isPacked {
				bits = r.data[i/8] >> (i % 8)
			}
			d.present = append(d.present, bits&1 == 1)
			count += int(bits & 1)
		}
	}
	return data, count, nil
}

// joinStreams rewrites BYTE_STREAM_SPLIT, which Arrow v15 cannot read, as PLAIN.
func (d *decoder) joinStreams(data []byte, count int) ([]byte, error) {
	if len(data)%count != 0 {
		return nil, errors.New("a page's byte streams differ in length")
	}
	width := len(data) / count
	d.plain = resize(d.plain, len(data))
	for stream := range width {
		for i, b := range data[stream*count:][:count] {
			d.plain[i*width+stream] = b
		}
	}
	return d.plain, nil
}
