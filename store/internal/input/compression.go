package input

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/thetacut/thetacut/table/grid"
)

// compressionOf names the compression that the first bytes show, if any.
func compressionOf(magic string) string {
	switch {
	case strings.HasPrefix(magic, "\x1f\x8b"):
		return "gzip"
	case strings.HasPrefix(magic, "\x28\xb5\x2f\xfd"), len(magic) >= 4 && magic[0]&0xf0 == 0x50 &&
		magic[1:4] == "\x2a\x4d\x18":
		return "zstd"
	case len(magic) >= 10 && strings.HasPrefix(magic, "BZh") && magic[4:10] == "1AY&SY":
		return "bzip2"
	}
	return ""
}

// content returns a reader of the file from its start, decompressed if need be.
func (f *file) content() (io.Reader, error) {
	magic, err := magicOf(decompress(f.data, ""))
	return decompress(f.data, compressionOf(magic)), err
}

// decompress returns a reader of the data from their start. With no compression, it reads them as they are. Any error
// comes with the first read.
func decompress(data *io.SectionReader, compression string) io.Reader {
	raw := io.NewSectionReader(data, 0, data.Size())
	u := &decompressor{compression: compression}
	switch compression {
	case "gzip":
		u.reader, u.err = gzip.NewReader(bufio.NewReaderSize(raw, 64<<10))
	case "zstd":
		// With a concurrency of one it starts no goroutine, and so needs no Close.
		u.reader, u.err = zstd.NewReader(raw, zstd.WithDecoderConcurrency(1))
	case "bzip2":
		u.reader = bzip2.NewReader(raw)
	default:
		return raw
	}
	return capped(u)
}

// decompressor rewords a decompressor's error for the user, and returns it from every later read too.
type decompressor struct {
	reader      io.Reader
	compression string
	err         error
}

func (u *decompressor) Read(p []byte) (n int, err error) {
	if u.err == nil {
		n, u.err = u.reader.Read(p)
	}
	switch {
	case u.err == nil || errors.Is(u.err, io.EOF):
		return n, u.err
	case errors.Is(u.err, io.ErrUnexpectedEOF):
		return n, fmt.Errorf("the %s file is truncated; copy or download it again", u.compression)
	}
	return n, fmt.Errorf("the %s file is damaged; copy or download it again (%w)", u.compression, u.err)
}

func capped(r io.Reader) io.Reader { return &cappedReader{r, grid.MaxDecompressed} }

type cappedReader struct {
	reader io.Reader
	left   int64
}

func (c *cappedReader) Read(p []byte) (int, error) {
	n, err := c.reader.Read(p)
	c.left -= int64(n)
	if c.left < 0 {
		return 0, fmt.Errorf("the stream is longer than %d GiB, which is the limit; use Parquet files",
			grid.MaxDecompressed>>30)
	}
	return n, err
}
