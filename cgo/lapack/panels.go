package lapack

/*
#include <cblas.h>
#include <lapacke.h>
*/
import "C"

import (
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/parallel"
)

// The routines here divide a large matrix into panels of rows, which goroutines share out.
// The panels are fixed, so the results do not depend on the threads.
const (
	// panelRows is wide enough for a product to run near its peak, and leaves many panels to share.
	panelRows = 192
	// Below fewestForPanels rows one call takes a few milliseconds, and is not worth dividing.
	fewestForPanels = 4 * panelRows
)

// corner returns the address of entry (i, j).
func corner(a matrix.Dense, i, j int) *C.double { return first(a.Data[i*a.N+j:], 1) }

// eachPanel visits the panels that cover the rows from..to-1.
func eachPanel(threads, from, to int, visit func(top int, rows C.blasint)) {
	parallel.For(threads, (to-from+panelRows-1)/panelRows, func(_, item int) {
		enter()
		defer leave()
		top := from + item*panelRows
		visit(top, C.blasint(min(panelRows, to-top)))
	})
}

// CholeskyByPanels is Cholesky on several threads.
func CholeskyByPanels(a matrix.Dense, threads int) (logDet float64, ok bool) {
	if a.N < fewestForPanels {
		return Cholesky(a)
	}
	n := C.blasint(a.N)
	for top := 0; top < a.N; top += panelRows {
		rows := C.blasint(min(panelRows, a.N-top))
		next := top + int(rows)
		enter()
		//nolint:unconvert // the two headers may differ
		failed := C.LAPACKE_dpotrf_work(C.LAPACK_COL_MAJOR, 'L', C.lapack_int(rows), corner(a, top, top),
			C.lapack_int(n)) != 0
		leave()
		if failed {
			return 0, false
		}
		eachPanel(threads, next, a.N, func(left int, columns C.blasint) {
			C.cblas_dtrsm(C.CblasRowMajor, C.CblasLeft, C.CblasUpper, C.CblasTrans, C.CblasNonUnit, rows, columns,
				1, corner(a, top, top), n, corner(a, top, left), n)
		})
		eachPanel(threads, next, a.N, func(i int, count C.blasint) {
			C.cblas_dsyrk(C.CblasRowMajor, C.CblasUpper, C.CblasTrans, count, rows, -1, corner(a, top, i), n, 1,
				corner(a, i, i), n)
			if right := i + int(count); right < a.N {
				C.cblas_dgemm(C.CblasRowMajor, C.CblasTrans, C.CblasNoTrans, count, C.blasint(a.N-right), rows,
					-1, corner(a, top, i), n, corner(a, top, right), n, 1, corner(a, i, right), n)
			}
		})
	}
	return logDetOf(a)
}

// InvertFactor overwrites a factor U from Cholesky with the upper triangle of (UᵀU)⁻¹. It may spoil the lower one.
//
// It works from the last panel up. With Z the inverse of what follows a panel, and V = U₁₁⁻¹U₁₂, the panel's part of
// the inverse is −VZ beside the diagonal, and (U₁₁ᵀU₁₁)⁻¹ + VZVᵀ on it.
func InvertFactor(a matrix.Dense, threads int) {
	n := C.blasint(a.N)
	invertBlock := func(top int, rows C.blasint) {
		enter()
		defer leave()
		// This fails only for a zero pivot, which a factor does not have.
		//nolint:unconvert // the two headers may differ
		C.LAPACKE_dpotri_work(C.LAPACK_COL_MAJOR, 'L', C.lapack_int(rows), corner(a, top, top),
			C.lapack_int(n))
	}
	if a.N < fewestForPanels {
		if a.N > 0 {
			invertBlock(0, n)
		}
		return
	}
	v := make([]float64, panelRows*a.N)
	for top := (a.N - 1) / panelRows * panelRows; top >= 0; top -= panelRows {
		rows := C.blasint(min(panelRows, a.N-top))
		next := top + int(rows)
		rest := C.blasint(a.N - next)
		eachPanel(threads, next, a.N, func(left int, columns C.blasint) {
			for i := range int(rows) {
				copy(v[i*a.N+left:], a.Row(top + i)[left:left+int(columns)])
			}
			C.cblas_dtrsm(C.CblasRowMajor, C.CblasLeft, C.CblasUpper, C.CblasNoTrans, C.CblasNonUnit, rows, columns,
				1, corner(a, top, top), n, first(v[left:], 1), n)
		})
		eachPanel(threads, next, a.N, func(left int, columns C.blasint) {
			C.cblas_dgemm(C.CblasRowMajor, C.CblasNoTrans, C.CblasNoTrans, rows, columns, rest,
				-1, first(v[next:], 1), n, corner(a, next, left), n, 0, corner(a, top, left), n)
		})
		invertBlock(top, rows)
		if rest > 0 {
			enter()
			C.cblas_dgemm(C.CblasRowMajor, C.CblasNoTrans, C.CblasTrans, rows, rows, rest,
				-1, corner(a, top, next), n, first(v[next:], 1), n, 1, corner(a, top, top), n)
			leave()
		}
		// The next panel multiplies by all of Z.
		eachPanel(threads, top, a.N, func(from int, count C.blasint) {
			for i := from; i < from+int(count); i++ {
				row := a.Row(i)
				for j := top; j < min(next, i); j++ {
					row[j] = a.Data[j*a.N+i]
				}
			}
		})
	}
}

// Products32 is Products in single precision, with alpha = 1.
func Products32(a, b []float32, length int, out []float32) {
	rows, columns := len(a)/length, len(b)/length
	if rows == 0 || columns == 0 || len(out) < rows*columns {
		panic("lapack: slice too short for its dimensions")
	}
	enter()
	defer leave()
	C.cblas_sgemm(C.CblasRowMajor, C.CblasNoTrans, C.CblasTrans, C.blasint(rows), C.blasint(columns), C.blasint(length),
		1, (*C.float)(&a[0]), C.blasint(length), (*C.float)(&b[0]), C.blasint(length), 0, (*C.float)(&out[0]),
		C.blasint(columns))
}
