package factor

import (
	"math"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
)

// InPlaceFrom is the size of component from which a second dense matrix costs too much memory.
const InPlaceFrom = 4096

// Inverse writes all of Θ⁻¹ into w, component by component, and reports whether Θ is positive definite.
func Inverse(theta matrix.Sparse, w, scratch *matrix.Dense) bool {
	blocks := theta.Components()
	for _, b := range blocks {
		if len(b.Vertices) >= InPlaceFrom || len(b.Vertices) == len(theta.Diagonal) {
			theta.Expand(w)
			_, ok := lapack.Invert(*w)
			return ok
		}
	}
	w.Resize(len(theta.Diagonal))
	for i, t := range theta.Diagonal {
		if !(t > 0) {
			return false
		}
		w.Set(i, i, 1/t)
	}
	for _, b := range blocks {
		b.Expand(scratch)
		if _, ok := lapack.Invert(*scratch); !ok {
			return false
		}
		for a, i := range b.Vertices {
			row := w.Row(i)
			for c, v := range scratch.Row(a) {
				row[b.Vertices[c]] = v
			}
		}
	}
	return true
}

// LogDetBelow bounds log det w from below, for a w that is diagonal outside the listed vertices. It may overwrite w.
func LogDetBelow(w matrix.Dense, coupled []int, scratch *matrix.Dense) (float64, bool) {
	if len(coupled) >= InPlaceFrom || len(coupled) == w.N {
		return lapack.LogDetBelow(w)
	}
	scratch.Resize(len(coupled))
	for a, i := range coupled {
		from := w.Row(i)
		to := scratch.Row(a)
		for c, j := range coupled[a:] {
			to[a+c] = from[j]
		}
	}
	logDet, ok := lapack.LogDetBelow(*scratch)
	for i, next := 0, 0; i < w.N; i++ {
		if next < len(coupled) && coupled[next] == i {
			next++
		} else {
			logDet += math.Log(w.At(i, i))
		}
	}
	return logDet, ok
}
