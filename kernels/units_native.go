package kernels

/*
#cgo noescape call_large_products
#cgo nocallback call_large_products
#include "kernels.h"

static int64_t call_large_products(const kernel_set *k, void *panels, int64_t steps, int32_t top, int32_t bottom,
		int32_t left, int32_t right, int32_t floor, void *out) {
	return k->large_products(panels, steps, top, bottom, left, right, floor, out);
}
*/
import "C"

import "unsafe"

func (k native) largeProducts(u Units, top, bottom, left, right int, floor int32, out [][2]int32) int {
	return int(C.call_large_products(k.set, unsafe.Pointer(unsafe.SliceData(u.panels)), C.int64_t(u.length/2),
		C.int32_t(top), C.int32_t(bottom), C.int32_t(left), C.int32_t(right), C.int32_t(floor),
		unsafe.Pointer(unsafe.SliceData(out))))
}
