package parquet

import (
	"errors"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/metadata"
	"github.com/apache/arrow/go/v15/parquet/schema"

	"github.com/thetacut/thetacut/table/grid"
)

// chunk is a position in one column of one row group.
type chunk struct {
	column *schema.Column
	codec  compress.Compression
	// next is the offset of the current page, end that of the chunk's end, and dictionary that of its dictionary or 0.
	next, end, dictionary int64
	dictionaryBytes       int
	// left counts the rows from the start of the current page, of which used have been read.
	left, used int
	// held is the current page, if it was worth keeping, and after is the offset of the page after it.
	held  *grid.Column
	after int64
	// indexed is Arrow's reader with the dictionary loaded, if it was worth keeping.
	indexed *columnReader
}

type columnReader struct {
	file.ColumnChunkReader
	pages *pageQueue
}

func (c *chunk) open(meta *metadata.FileMetaData, group, leaf int) error {
	stored := meta.RowGroups[group].Columns[leaf]
	info := stored.MetaData
	if info == nil || stored.CryptoMetadata != nil {
		return errors.New("the column is encrypted")
	}
	if stored.GetFilePath() != "" {
		return errors.New("the column is stored in another file")
	}
	c.column = meta.Schema.Column(leaf)
	c.codec = compress.Compression(info.Codec)
	c.next = info.DataPageOffset
	if offset := info.GetDictionaryPageOffset(); offset > 0 && offset < c.next {
		c.next = offset
	}
	c.end = c.next + info.TotalCompressedSize
	c.left = int(meta.RowGroups[group].NumRows)
	if info.NumValues != int64(c.left) {
		return fmt.Errorf("it has %d values for %d rows", info.NumValues, c.left)
	}
	return nil
}

// read appends the next n cells to out, which is one of width columns being read side by side.
func (c *chunk) read(d *decoder, out *grid.Column, n, width int) error {
	if out.Kind == grid.Number {
		out.Numbers = slices.Grow(out.Numbers, min(n, 1<<20))
	}
	// A page and a dictionary for each of many columns would make memory depend on the length of the file.
	// So they are dropped and decoded again for the next batch, unless that would repeat the work too often.
	const bytesToHold, mostBytesPerRow = 8 << 20, 256
	keep := false
	for need := n; need > 0; {
		page := c.held
		if page == nil {
			var err error
			page, err = c.decodePage(d, out.Kind)
			if err != nil {
				return err
			}
		}
		size := page.Len()
		take := min(need, size-c.used)
		out.AddRange(page, c.used, c.used+take)
		need -= take
		c.used += take
		weight := max(8*size, c.dictionaryBytes)
		keep = weight*width <= bytesToHold || weight > mostBytesPerRow*n
		if c.used == size {
			c.next = c.after
			c.left -= size
			c.used = 0
			c.held = nil
		} else if keep && c.held == nil {
			c.held = page
			d.cells = &grid.Column{}
		}
	}
	if !keep || c.left == 0 {
		c.indexed = nil
	}
	return nil
}

// decodePage decodes the data page at or after c.next into the decoder's cells.
func (c *chunk) decodePage(d *decoder, kind grid.Kind) (*grid.Column, error) {
	for {
		header, err := d.readHeader(c.next, c.end)
		if err != nil {
			return nil, err
		}
		c.after = header.body + int64(header.compressed)
		switch header.kind {
		case dictionaryPage:
			c.dictionary, c.dictionaryBytes = c.next, header.size
		case dataPageV1, dataPageV2:
			if header.values > c.left {
				return nil, fmt.Errorf("a page has %d values where %d remain", header.values, c.left)
			}
			d.cells.Reset()
			d.cells.Kind = kind
			return d.cells, d.decode(c, header)
		}
		c.next = c.after
	}
}
