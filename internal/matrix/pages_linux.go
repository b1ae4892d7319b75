package matrix

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages asks for huge pages. Reading a column of a large matrix otherwise touches a new page in every row.
func preferHugePages(data []float64) {
	const worthwhile = 4 << 20
	if len(data)*8 < worthwhile {
		return
	}
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&data[0])), len(data)*8)
	skip := int(-uintptr(unsafe.Pointer(&data[0])) & uintptr(os.Getpagesize()-1))
	_ = unix.Madvise(bytes[skip:], unix.MADV_HUGEPAGE) // only a hint
}
