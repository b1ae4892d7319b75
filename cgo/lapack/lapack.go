// Package lapack binds the few routines of OpenBLAS and LAPACKE that thetacut uses.
//
// It is not part of the supported API: its types are internal.
//
// Importing it sets OpenBLAS to one thread for the whole process. Goroutines supply the parallelism,
// and concurrent callers of a threaded OpenBLAS slow each other down many times over.
//
// Matrices are stored by rows, so LAPACK's lower triangle is the upper one here.
package lapack

/*
#cgo LDFLAGS: -lopenblas -lm
#include <cblas.h>
#include <lapacke.h>

// Only a build of OpenBLAS with threads has this. It calls it itself before a fork.
extern int blas_thread_shutdown_(void) __attribute__((weak));

static void end_idle_threads(void) {
	if (blas_thread_shutdown_) blas_thread_shutdown_();
}
*/
import "C"

import (
	"math"
	"runtime"
	"strings"

	"github.com/thetacut/thetacut/internal/matrix"
)

// mostCallers bounds the calls under way, since OpenBLAS has a fixed number of work buffers.
const mostCallers = 48

var (
	callers = make(chan struct{}, safeCallers())
	// usesOpenMP says that the number of OpenBLAS's threads is set for each calling thread apart.
	usesOpenMP = C.openblas_get_parallel() == C.OPENBLAS_OPENMP
)

// safeCallers is 1 for a build without threads and without locks, in which two callers may get the same work buffer.
func safeCallers() int {
	if C.openblas_get_parallel() == C.OPENBLAS_SEQUENTIAL && !strings.Contains(Version(), "USE_LOCKING") {
		return 1
	}
	return mostCallers
}

func init() {
	C.openblas_set_num_threads(1)
	// OpenBLAS has started a thread for each processor, and each would spin for a tenth of a second before it slept.
	if !usesOpenMP {
		C.end_idle_threads()
	}
}

func enter() {
	callers <- struct{}{}
	if usesOpenMP {
		runtime.LockOSThread()
		C.openblas_set_num_threads(1)
	}
}

func leave() {
	if usesOpenMP {
		runtime.UnlockOSThread()
	}
	<-callers
}

// Version describes the OpenBLAS build and the kernels it chose.
func Version() string { return strings.Join(strings.Fields(C.GoString(C.openblas_get_config())), " ") }

// first returns the address of a slice that must hold count values.
func first(values []float64, count int) *C.double {
	if count <= 0 || len(values) < count {
		panic("lapack: slice too short for its dimensions")
	}
	return (*C.double)(&values[0])
}

func square(a matrix.Dense) *C.double { return first(a.Data, a.N*a.N) }

// Cholesky overwrites the upper triangle of a with U, where a = UᵀU, and returns log det a.
// It reads only that triangle, and reports false if a is not positive definite.
func Cholesky(a matrix.Dense) (logDet float64, ok bool) {
	if a.N == 0 {
		return 0, true
	}
	enter()
	defer leave()
	n := C.lapack_int(a.N)
	if C.LAPACKE_dpotrf_work(C.LAPACK_COL_MAJOR, 'L', n, square(a), n) != 0 {
		return 0, false
	}
	return logDetOf(a)
}

// logDetOf returns log det UᵀU for a factor U, and whether that is finite.
func logDetOf(factor matrix.Dense) (logDet float64, ok bool) {
	for i := range factor.N {
		logDet += 2 * math.Log(factor.At(i, i))
	}
	return logDet, !math.IsNaN(logDet) && !math.IsInf(logDet, 0)
}

// LogDetBelow returns a number that rounding cannot have lifted above log det a, and reports
// whether a is provably positive definite. It overwrites the upper triangle of a.
//
// The computed factor is the exact one of a + E, where E scaled to a's diagonal has entries of at most
// (n+1)u and so a norm of at most n(n+1)u. Lowering the diagonal by more than that leaves UᵀU ⪯ a.
func LogDetBelow(a matrix.Dense) (logDet float64, ok bool) {
	// The margin covers the terms of second order in u.
	const unit, margin = 0x1p-53, 1.01
	shrink := 1 - margin*unit*float64((a.N+2)*(a.N+2))
	magnitude := 0.0
	for i := range a.N {
		a.Data[i*a.N+i] *= shrink
	}
	logDet, ok = Cholesky(a)
	if !ok {
		return 0, false
	}
	for i := range a.N {
		magnitude += 2 * math.Abs(math.Log(a.At(i, i)))
	}
	return logDet - unit*float64(a.N+2)*magnitude, true
}

// Invert overwrites the symmetric matrix a with its inverse and returns the log det that a had.
// It reports false, and leaves a overwritten, if a is not positive definite.
func Invert(a matrix.Dense) (logDet float64, ok bool) {
	logDet, ok = Cholesky(a)
	if !ok || a.N == 0 {
		return logDet, ok
	}
	enter()
	defer leave()
	n := C.lapack_int(a.N)
	if C.LAPACKE_dpotri_work(C.LAPACK_COL_MAJOR, 'L', n, square(a), n) != 0 {
		return 0, false
	}
	a.MirrorUpper()
	return logDet, true
}

// PivotedCholesky returns vectors whose outer products add up to the positive semidefinite matrix a. It stops when no
// diagonal entry of the rest is above the tolerance. The vectors take a's memory.
func PivotedCholesky(a matrix.Dense, tolerance float64) (root [][]float64) {
	pivots := make([]C.lapack_int, a.N)
	work := make([]float64, 2*a.N)
	var rank C.lapack_int
	enter()
	n := C.lapack_int(a.N)
	// A positive return value only says that the rank is below n.
	C.LAPACKE_dpstrf_work(C.LAPACK_COL_MAJOR, 'L', n, square(a), n, &pivots[0], &rank, C.double(tolerance),
		(*C.double)(&work[0]))
	leave()
	for step := range int(rank) {
		row, unpivoted := a.Row(step), work[:a.N]
		clear(unpivoted)
		for place := step; place < a.N; place++ {
			unpivoted[pivots[place]-1] = row[place]
		}
		copy(row, unpivoted)
		root = append(root, row)
	}
	return root
}

// Solve overwrites b with the solution of a·x = b, given a's factor from Cholesky.
func Solve(factor matrix.Dense, b []float64) {
	if factor.N == 0 {
		return
	}
	enter()
	defer leave()
	n := C.lapack_int(factor.N)
	C.LAPACKE_dpotrs_work(C.LAPACK_COL_MAJOR, 'L', n, 1, square(factor), n, first(b, factor.N), n)
}

// Eigen overwrites the symmetric matrix a with its eigenvectors, one in each row,
// and returns the eigenvalues in ascending order. It reports false if LAPACK did not converge.
func Eigen(a matrix.Dense) (values []float64, ok bool) { return eigen(a, 'V') }

// Eigenvalues is Eigen without the vectors, and a few times faster. It overwrites a.
func Eigenvalues(a matrix.Dense) (values []float64, ok bool) { return eigen(a, 'N') }

func eigen(a matrix.Dense, job C.char) (values []float64, ok bool) {
	if a.N == 0 {
		return nil, true
	}
	enter()
	defer leave()
	values = make([]float64, a.N)
	n := C.lapack_int(a.N)
	return values, C.LAPACKE_dsyevd(C.LAPACK_COL_MAJOR, job, 'L', n, square(a), n, first(values, a.N)) == 0
}

// RankOne adds alpha·x·xᵀ to both triangles of a.
func RankOne(a matrix.Dense, alpha float64, x []float64) {
	enter()
	defer leave()
	n, vector := C.blasint(a.N), first(x, a.N)
	C.cblas_dger(C.CblasRowMajor, n, n, C.double(alpha), vector, 1, vector, 1, square(a), n)
}

// gramRows fills rows from..to-1 of the upper triangle of out with alpha·X·Xᵀ,
// where x holds the out.N rows of X, each of the given length.
func gramRows(out matrix.Dense, alpha float64, x []float64, length, from, to int) {
	if from < 0 || from >= to || to > out.N {
		panic("lapack: rows out of range")
	}
	enter()
	defer leave()
	rows, rest := to-from, out.N-to
	k, stride, panel := C.blasint(length), C.blasint(out.N), first(x[from*length:], (out.N-from)*length)
	corner := out.Data[from*out.N+from : to*out.N]
	C.cblas_dsyrk(C.CblasRowMajor, C.CblasUpper, C.CblasNoTrans, C.blasint(rows), k,
		C.double(alpha), panel, k, 0, first(corner, 1), stride)
	if rest > 0 {
		C.cblas_dgemm(C.CblasRowMajor, C.CblasNoTrans, C.CblasTrans, C.blasint(rows), C.blasint(rest), k,
			C.double(alpha), panel, k, first(x[to*length:], rest*length), k, 0, first(corner[rows:], 1), stride)
	}
}

// Products writes alpha·A·Bᵀ into out, row by row, where a and b hold the rows of A and B, each of the given length.
func Products(alpha float64, a, b []float64, length int, out []float64) {
	rows, columns := len(a)/length, len(b)/length
	if rows == 0 || columns == 0 {
		return
	}
	enter()
	defer leave()
	k := C.blasint(length)
	C.cblas_dgemm(C.CblasRowMajor, C.CblasNoTrans, C.CblasTrans, C.blasint(rows), C.blasint(columns), k,
		C.double(alpha), first(a, rows*length), k, first(b, columns*length), k, 0, first(out, rows*columns),
		C.blasint(columns))
}

// AddOuterProducts adds alpha·x·xᵀ to the symmetric matrix a, for each vector x of length a.N in vectors.
func AddOuterProducts(a matrix.Dense, alpha float64, vectors []float64) {
	if len(vectors) == 0 {
		return
	}
	enter()
	defer leave()
	n := C.blasint(a.N)
	C.cblas_dsyrk(C.CblasRowMajor, C.CblasUpper, C.CblasTrans, n, C.blasint(len(vectors)/a.N),
		C.double(alpha), first(vectors, a.N), n, 1, square(a), n)
	a.MirrorUpper()
}

// SolveUpper overwrites the a.N×columns matrix b with U⁻¹b, given the factor U from Cholesky.
func SolveUpper(factor matrix.Dense, b []float64, columns int) {
	enter()
	defer leave()
	n, m := C.blasint(factor.N), C.blasint(columns)
	C.cblas_dtrsm(C.CblasRowMajor, C.CblasLeft, C.CblasUpper, C.CblasNoTrans, C.CblasNonUnit,
		n, m, 1, square(factor), n, first(b, factor.N*columns), m)
}
