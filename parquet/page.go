package parquet

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	pq "github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/thrift/lib/go/thrift"
	"github.com/klauspost/compress/snappy"
	"github.com/pierrec/lz4/v4"
)

// Arrow v15's page reader refuses LZ4, panics on an empty page, ignores checksums, and trusts the sizes in a
// header. This file takes its place. The numbers are those of parquet.thrift.

const (
	dataPageV1     = 0
	dictionaryPage = 2
	dataPageV2     = 3

	codecLZ4    compress.Compression = 5
	codecLZ4Raw compress.Compression = 7

	maxPageBytes  = 1 << 30
	maxPageValues = 1 << 27
)

type pageHeader struct {
	kind, size, compressed, values int
	encoding                       pq.Encoding
	// levelEncoding is set only in a version 1 page.
	levelEncoding pq.Encoding
	// The next three are set only in a version 2 page. levelBytes includes repetitionBytes, which some writers fill
	// even for a flat column.
	levelBytes, repetitionBytes int
	uncompressed                bool
	checksum                    *uint32
	// body is the offset of what follows the header.
	body int64
}

// bytesAt returns n bytes of the file, valid until the next call. It reads ahead, so that small pages share a read.
func (d *decoder) bytesAt(offset int64, n int) ([]byte, error) {
	if offset < 0 || n < 0 || int64(n) > d.file.Size()-offset {
		return nil, errors.New("a page lies outside the file")
	}
	if offset < d.windowStart || offset+int64(n) > d.windowStart+int64(len(d.window)) {
		size := int(min(int64(max(n, 8<<10)), d.file.Size()-offset))
		d.window = resize(d.window, size)
		d.windowStart = offset
		if _, err := d.file.ReadAt(d.window, offset); err != nil {
			return nil, err
		}
	}
	return d.window[offset-d.windowStart:][:n], nil
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

func (d *decoder) readHeader(offset, end int64) (h pageHeader, err error) {
	// The length of a header is only known once it is parsed, and statistics can make it long.
	const usual, longest, growth = 256, 16 << 20, 16
	for size := int64(usual); size <= longest; size *= growth {
		data, err := d.bytesAt(offset, int(min(size, d.file.Size()-offset)))
		if err != nil || offset >= end {
			return h, errors.Join(err, errors.New("the column ends early"))
		}
		buffer := &thrift.TMemoryBuffer{Buffer: bytes.NewBuffer(data)}
		h = pageHeader{}
		if h.parse(thrift.NewTCompactProtocolConf(buffer, nil), 0) != nil {
			continue
		}
		h.body = offset + int64(len(data)-buffer.Len())
		if min(h.size, h.compressed, h.values, h.levelBytes) < 0 || h.size > maxPageBytes || h.values > maxPageValues ||
			h.levelBytes > min(h.size, h.compressed) {
			return h, fmt.Errorf("a page declares %d values in %d bytes; the limits are %d and %d",
				h.values, h.size, maxPageValues, maxPageBytes)
		}
		return h, nil
	}
	return h, errors.New("a page header cannot be parsed")
}

// parse reads a Thrift struct into h. If parent is 0 that is the PageHeader itself, and otherwise the struct in the
// PageHeader's field with that number.
func (h *pageHeader) parse(in *thrift.TCompactProtocol, parent int16) error {
	const v1, dictionary, v2 = 5, 7, 8
	ctx := context.Background()
	if _, err := in.ReadStructBegin(ctx); err != nil {
		return err
	}
	for {
		_, kind, id, err := in.ReadFieldBegin(ctx)
		switch {
		case err != nil:
		case kind == thrift.STOP:
			return in.ReadStructEnd(ctx)
		case kind == thrift.STRUCT && parent == 0 && (id == v1 || id == dictionary || id == v2):
			err = h.parse(in, id)
		case kind == thrift.BOOL && parent == v2 && id == 7:
			var compressed bool
			compressed, err = in.ReadBool(ctx)
			h.uncompressed = !compressed
		case kind == thrift.I32:
			var v int32
			v, err = in.ReadI32(ctx)
			switch [2]int16{parent, id} {
			case [2]int16{0, 1}:
				h.kind = int(v)
			case [2]int16{0, 2}:
				h.size = int(v)
			case [2]int16{0, 3}:
				h.compressed = int(v)
			case [2]int16{0, 4}:
				h.checksum = new(uint32(v))
			case [2]int16{v1, 1}, [2]int16{dictionary, 1}, [2]int16{v2, 1}:
				h.values = int(v)
			case [2]int16{v1, 2}, [2]int16{dictionary, 2}, [2]int16{v2, 4}:
				h.encoding = pq.Encoding(v)
			case [2]int16{v1, 3}:
				h.levelEncoding = pq.Encoding(v)
			case [2]int16{v2, 5}:
				h.levelBytes += int(v)
			case [2]int16{v2, 6}:
				h.levelBytes += int(v)
				h.repetitionBytes = int(v)
			}
		default:
			err = thrift.SkipDefaultDepth(ctx, in, kind)
		}
		if err != nil {
			return err
		}
	}
}

// readBody decompresses a page into buffer.
func (d *decoder) readBody(h pageHeader, codec compress.Compression, buffer []byte) ([]byte, error) {
	data, err := d.bytesAt(h.body, h.compressed)
	if err != nil {
		return nil, err
	}
	if h.checksum != nil && *h.checksum != crc32.ChecksumIEEE(data) {
		return nil, errors.New("a page fails its checksum")
	}
	buffer = resize(buffer, h.size)
	copy(buffer, data[:h.levelBytes])
	src, dst := data[h.levelBytes:], buffer[h.levelBytes:]
	n := 0
	switch {
	case len(dst) == 0:
	case h.uncompressed || codec == compress.Codecs.Uncompressed:
		n = copy(dst, src)
	case codec == codecLZ4 && unframeHadoop(dst, src):
		n = len(dst)
	case codec == codecLZ4 || codec == codecLZ4Raw:
		n, err = lz4.UncompressBlock(src, dst)
	case codec == compress.Codecs.Snappy && !declaresLength(src, len(dst)):
	case codec == compress.Codecs.Snappy: // this decoder is faster than Arrow's
		dst, err = snappy.Decode(dst, src)
		n = len(dst)
	default:
		var c compress.Codec
		c, err = compress.GetCodec(codec)
		if err == nil {
			n = len(c.Decode(dst[:len(dst):len(dst)], src))
		}
	}
	if err == nil && n != len(dst) {
		err = fmt.Errorf("a page declares %d bytes, but holds %d", len(dst), n)
	}
	return buffer, err
}

// declaresLength checks the size at the start of a Snappy block, which the decoder would allocate unchecked.
func declaresLength(src []byte, want int) bool {
	size, _ := binary.Uvarint(src)
	return size == uint64(want)
}

// unframeHadoop decodes LZ4 blocks that each follow their two sizes. Other writers use the same codec number
// for one bare block, so failure is not an error.
func unframeHadoop(dst, src []byte) bool {
	for len(src) >= 8 {
		size := int(binary.BigEndian.Uint32(src))
		compressed := int(binary.BigEndian.Uint32(src[4:]))
		src = src[8:]
		if size > len(dst) || compressed > len(src) {
			return false
		}
		if n, err := lz4.UncompressBlock(src[:compressed], dst[:size]); err != nil || n != size {
			return false
		}
		dst, src = dst[size:], src[compressed:]
	}
	return len(dst) == 0 && len(src) == 0
}
