package kernels

/*
#cgo CFLAGS: -O2 -Wall
#cgo LDFLAGS: -lm
#cgo noescape call_replace_rows
#cgo nocallback call_replace_rows
#cgo noescape call_combine
#cgo nocallback call_combine
#cgo noescape call_gains
#cgo nocallback call_gains
#cgo noescape call_exceeding
#cgo nocallback call_exceeding
#cgo noescape call_best
#cgo nocallback call_best
#cgo noescape call_project
#cgo nocallback call_project
#include "kernels.h"

static void call_replace_rows(const kernel_set *k, double *w, int64_t n, int64_t from, int64_t to, int64_t count,
		int64_t *rows, int64_t *starts, int64_t *sources, double *weights, double *scale, double *change) {
	k->replace_rows(w, n, from, to, count, rows, starts, sources, weights, scale, change);
}
static void call_combine(const kernel_set *k, double *out, double *w, int64_t n, int64_t count, int64_t *sources,
		double *weights) {
	k->combine(out, w, n, count, sources, weights);
}
static void call_gains(const kernel_set *k, double *out, double *w, int64_t n, double *w_row, double *s_row,
		double *variances, int64_t count, int64_t *sources, double *whitener, double factor, double ridge) {
	k->gains(out, w, n, w_row, s_row, variances, count, sources, whitener, factor, ridge);
}
static int64_t call_exceeding(const kernel_set *k, entry *out, int64_t room, double *w, double *s, double *weight,
		uint64_t *mask, int64_t n, int64_t *row, double threshold) {
	return k->exceeding(out, room, w, s, weight, mask, n, row, threshold);
}
static void call_best(const kernel_set *k, double *values, int64_t n, int64_t count, int64_t *out) {
	k->best(values, n, count, out);
}
static void call_project(const kernel_set *k, double *basis, int64_t n, int64_t count, int64_t *sources,
		double *weights, double step, double *residuals, double *variances, double *floors, double *gains) {
	k->project(basis, n, count, sources, weights, step, residuals, variances, floors, gains);
}
*/
import "C"

import (
	"unsafe"

	"github.com/thetacut/thetacut/internal/matrix"
)

// This fails to compile unless Go's entry, and so its int, has the size that C expects.
var _ [unsafe.Sizeof(matrix.Entry{})]byte = [C.sizeof_entry]byte{}

// native calls one build of the C loops.
type native struct{ set *C.kernel_set }

func portable() choice { return choice{"portable", native{&C.portable_kernels}} }

func doubles(s []float64) *C.double { return (*C.double)(unsafe.SliceData(s)) }
func integers(s []int) *C.int64_t   { return (*C.int64_t)(unsafe.Pointer(unsafe.SliceData(s))) }

func (k native) replaceRows(w matrix.Dense, b *Batch, from, to int, change []float64) {
	C.call_replace_rows(k.set, doubles(w.Data), C.int64_t(w.N), C.int64_t(from), C.int64_t(to), C.int64_t(len(b.rows)),
		integers(b.rows), integers(b.starts), integers(b.sources), doubles(b.weights), doubles(b.scale),
		doubles(change))
}

func (k native) combine(out []float64, w matrix.Dense, sources []int, weights []float64) {
	C.call_combine(k.set, doubles(out), doubles(w.Data), C.int64_t(w.N), C.int64_t(len(sources)), integers(sources),
		doubles(weights))
}

func (k native) gains(out []float64, q *GainQuery) {
	C.call_gains(k.set, doubles(out), doubles(q.W.Data), C.int64_t(q.W.N), doubles(q.Fitted), doubles(q.Observed),
		doubles(q.Variances), C.int64_t(len(q.Given)), integers(q.Given), doubles(q.Whitener), C.double(q.Factor),
		C.double(q.Ridge))
}

func (k native) exceeding(out []matrix.Entry, q *ResidualQuery, row int, threshold float64) (found, nextRow int) {
	next := C.int64_t(row)
	count := C.call_exceeding(k.set, (*C.entry)(unsafe.Pointer(unsafe.SliceData(out))), C.int64_t(len(out)),
		doubles(q.W.Data), doubles(q.S.Data), doubles(q.Weight.Data), (*C.uint64_t)(unsafe.SliceData(q.Among.Bits)),
		C.int64_t(q.W.N), &next, C.double(threshold))
	return int(count), int(next)
}

func (k native) best(values []float64, out []int) {
	C.call_best(k.set, doubles(values), C.int64_t(len(values)), C.int64_t(len(out)), integers(out))
}

func (k native) project(f *Forward, step float64) {
	C.call_project(k.set, doubles(f.basis), C.int64_t(len(f.total)), C.int64_t(len(f.weights)-1), integers(f.rows),
		doubles(f.weights), C.double(step), doubles(f.residuals), doubles(f.variances), doubles(f.floors),
		doubles(f.gains))
}
