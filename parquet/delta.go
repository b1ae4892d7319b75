package parquet

import (
	"encoding/binary"
	"errors"
)

// Damaged sizes in the header of delta-encoded integers make Arrow's decoders loop forever or exhaust memory.
// This file checks them first. It panics on truncated data, so it must run in catchPanic.

var errDelta = errors.New("the header of a delta-encoded page is damaged")

// deltaBlock is the shape of each block of deltas.
type deltaBlock struct{ miniblocks, perMiniblock int }

func cutVarint(data []byte) (uint64, []byte) {
	v, n := binary.Uvarint(data)
	return v, data[max(n, 0):]
}

// readDeltaHeader checks the header of count integers, and returns the data after it.
func readDeltaHeader(data []byte, count int) (deltaBlock, []byte, error) {
	const largestBlock = 1 << 20 // writers use 128 to 2,048
	size, data := cutVarint(data)
	miniblocks, data := cutVarint(data)
	values, data := cutVarint(data)
	_, data = cutVarint(data) // the first value
	if size > largestBlock || miniblocks == 0 || miniblocks > size || size%(8*miniblocks) != 0 ||
		values != uint64(count) {
		return deltaBlock{}, nil, errDelta
	}
	return deltaBlock{int(miniblocks), int(size / miniblocks)}, data, nil
}

// checkDeltaStrings checks both headers of DELTA_BYTE_ARRAY: that of the prefix lengths, and that of the suffix
// lengths, which follow them.
func checkDeltaStrings(data []byte, count int) error {
	const widestDelta = 64 // bits
	block, data, err := readDeltaHeader(data, count)
	if err != nil {
		return err
	}
	for left := count - 1; left > 0; {
		_, data = cutVarint(data) // the block's least delta
		widths := data[:block.miniblocks]
		data = data[block.miniblocks:]
		for ; len(widths) > 0 && left > 0; widths = widths[1:] {
			if widths[0] > widestDelta {
				return errDelta
			}
			data = data[block.perMiniblock*int(widths[0])/8:]
			left -= block.perMiniblock
		}
	}
	_, _, err = readDeltaHeader(data, count)
	return err
}
