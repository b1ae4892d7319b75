// Package kernels holds the solver's hot loops, in C for each instruction set and as plain Go twins.
//
// It is not part of the supported API: its types are internal.
//
// The fastest set that the processor runs is chosen at start-up.
// The environment variable THETACUT_KERNELS forces another: vnni, avx512, avx2, portable or go.
package kernels

import (
	"fmt"
	"os"
	"strings"

	"github.com/thetacut/thetacut/internal/matrix"
)

// loops is one implementation of the kernels. Arguments have been checked.
type loops interface {
	replaceRows(w matrix.Dense, b *Batch, from, to int, change []float64)
	combine(out []float64, w matrix.Dense, sources []int, weights []float64)
	gains(out []float64, q *GainQuery)
	exceeding(out []matrix.Entry, q *ResidualQuery, row int, threshold float64) (found, nextRow int)
	best(values []float64, out []int)
	project(f *Forward, step float64)
	dots(v Vectors, rows, columns []int, symmetric bool, out []float64)
	mix(v Vectors, members []int, weights []float32)
	randomize(out []float32, key uint64)
	pairGains(q *PairQuery)
	reaching(values []float32, floor float32, floors []float32, out []int32) int
	twoLargest(values []float32) [2]float32
	largeProducts(u Units, top, bottom, left, right int, floor int32, out [][2]int32) int
}

type choice struct {
	name string
	loops
}

var active, choiceError = choose(os.Getenv("THETACUT_KERNELS"))

// available lists what this processor runs, fastest first.
func available() []choice {
	return append(vectorChoices(), portable(), choice{"go", plain{}})
}

func choose(name string) (choice, error) {
	choices := available()
	var names []string
	for _, c := range choices {
		if name == "" || name == c.name {
			return c, nil
		}
		names = append(names, c.name)
	}
	return choices[0], fmt.Errorf("THETACUT_KERNELS is %q, but this processor runs only: %s",
		name, strings.Join(names, ", "))
}

// Name returns the name of the kernels in use,
// and an error if THETACUT_KERNELS names a set that this processor cannot run.
func Name() (string, error) { return active.name, choiceError }

func require(condition bool) {
	if !condition {
		panic("kernels: arguments do not fit together")
	}
}

func requireIndices(indices []int, n int) {
	for _, i := range indices {
		require(uint(i) < uint(n))
	}
}
