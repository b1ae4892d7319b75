//go:build !nohighs

package highs

// #include <stdint.h>
import "C"

import (
	"context"
	"runtime/cgo"
	"unsafe"
)

// listener is what a running solver calls back.
type listener struct {
	ctx      context.Context
	columns  int
	improved func(values []float64)
}

// thetacutHighsEvent passes on a solution, if there is one, and returns 1 to stop the run.
//
//export thetacutHighsEvent
func thetacutHighsEvent(handle C.uintptr_t, solution *C.double) C.int {
	l := cgo.Handle(handle).Value().(*listener)
	if solution != nil && l.improved != nil {
		l.improved(unsafe.Slice((*float64)(solution), l.columns))
	}
	if l.ctx.Err() != nil {
		return 1
	}
	return 0
}
