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

// chunk reads a column chunk, which is the part of one column that lies in one row group.
type chunk struct {
	column *schema.Column
	codec  compress.Compression
	// These are file offsets: of the current page, of the end of the chunk, and of its dictionary page (0 if none).
	next, end, dictionary int64
	dictionaryBytes       int
	// left counts the rows from the start of the current page to the end of the chunk. used counts those of the current
	// page that have been read.
	left, used int
	// held caches the decoded current page, or is nil. after is the offset of the following page.
	held  *grid.Column
	after int64
	// indexed caches Arrow's reader with the dictionary loaded, or is nil.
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

// read appends the next n cells to out. The width is the number of columns that are read at the same time.
func (c *chunk) read(d *decoder, out *grid.Column, n, width int) error {
	if out.Kind == grid.Number {
		out.Numbers = slices.Grow(out.Numbers, min(n, 1<<20))
	}
	// Caching a page and a dictionary for each of many columns takes much memory. They are cached only if all of them
	// fit in bytesToHold, or if they are so large that decoding them for every batch would be slow.
	// The usual pages of a megabyte fit for the hundred or two genes of a classifier.
	const bytesToHold, mostBytesPerRow = 256 << 20, 256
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
			if c.held != nil {
				d.spare, c.held = append(d.spare, c.held), nil
			}
		} else if keep && c.held == nil {
			c.held = page
			d.cells = d.takeSpare()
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
