package kernels

/*
#cgo noescape call_dots
#cgo nocallback call_dots
#cgo noescape call_mix
#cgo nocallback call_mix
#cgo noescape call_randomize
#cgo nocallback call_randomize
#cgo noescape call_pair_gains
#cgo nocallback call_pair_gains
#cgo noescape call_reaching
#cgo nocallback call_reaching
#cgo noescape call_two_largest
#cgo nocallback call_two_largest
#include "kernels.h"

static void call_dots(const kernel_set *k, float *vectors, int64_t length, int64_t *rows, int64_t row_count,
		int64_t *columns, int64_t column_count, int symmetric, double *out) {
	k->dots(vectors, length, rows, row_count, columns, column_count, symmetric, out);
}
static void call_mix(const kernel_set *k, float *vectors, int64_t length, int64_t *members, float *weights,
		int64_t count) {
	k->mix(vectors, length, members, weights, count);
}
static void call_randomize(const kernel_set *k, float *out, int64_t length, uint64_t key) {
	k->randomize(out, length, key);
}
static void call_pair_gains(const kernel_set *k, float *observed, float *fitted, int64_t count, int64_t row,
		int64_t first, float *variance, float *residual, float *reach, float *ridge) {
	k->pair_gains(observed, fitted, count, row, first, variance, residual, reach, ridge);
}
static int64_t call_reaching(const kernel_set *k, float *values, int64_t count, float floor, float *floors,
		int32_t *out) {
	return k->reaching(values, count, floor, floors, out);
}
static void call_two_largest(const kernel_set *k, float *values, int64_t count, float *out) {
	k->two_largest(values, count, out);
}
*/
import "C"

import "unsafe"

func singles(s []float32) *C.float { return (*C.float)(unsafe.SliceData(s)) }

func (k native) dots(v Vectors, rows, columns []int, symmetric bool, out []float64) {
	mirror := C.int(0)
	if symmetric {
		mirror = 1
	}
	C.call_dots(k.set, singles(v.Data), C.int64_t(v.Length), integers(rows), C.int64_t(len(rows)),
		integers(columns), C.int64_t(len(columns)), mirror, doubles(out))
}

func (k native) mix(v Vectors, members []int, weights []float32) {
	C.call_mix(k.set, singles(v.Data), C.int64_t(v.Length), integers(members), singles(weights),
		C.int64_t(len(members)))
}

func (k native) randomize(out []float32, key uint64) {
	C.call_randomize(k.set, singles(out), C.int64_t(len(out)), C.uint64_t(key))
}

func (k native) pairGains(q *PairQuery) {
	e := q.Ends
	C.call_pair_gains(k.set, singles(q.Observed), singles(q.Fitted), C.int64_t(len(q.Fitted)), C.int64_t(q.Row),
		C.int64_t(q.FirstColumn), singles(e.Variance), singles(e.Residual), singles(e.Reach), singles(e.Ridge))
}

func (k native) reaching(values []float32, floor float32, floors []float32, out []int32) int {
	return int(C.call_reaching(k.set, singles(values), C.int64_t(len(values)), C.float(floor), singles(floors),
		(*C.int32_t)(unsafe.SliceData(out))))
}

func (k native) twoLargest(values []float32) (largest [2]float32) {
	C.call_two_largest(k.set, singles(values), C.int64_t(len(values)), singles(largest[:]))
	return largest
}
