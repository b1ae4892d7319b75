package lapack

import (
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/parallel"
)

// Gram returns alpha·X·Xᵀ, where x holds the rows of X, each of the given length.
// The panels are fixed, so the result does not depend on threads.
func Gram(alpha float64, x []float64, length, threads int) matrix.Dense {
	const panel = 256
	out := matrix.NewDense(len(x) / length)
	parallel.For(threads, (out.N+panel-1)/panel, func(_, item int) {
		gramRows(out, alpha, x, length, item*panel, min(out.N, (item+1)*panel))
	})
	out.MirrorUpper()
	return out
}
