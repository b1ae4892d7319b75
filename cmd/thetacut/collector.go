package main

import (
	"os"
	"runtime/debug"
)

// The collector may let this much garbage pile up, but no less and no more than these percentages of the live data.
// Go's default of doubling collects a small job far too often, and would double a large job's memory.
const (
	garbageBytes        = 100e6
	leastGarbagePercent = 5
	mostGarbagePercent  = 800
)

func paceCollector(liveBytes float64) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(int(max(leastGarbagePercent, min(mostGarbagePercent, 100*garbageBytes/liveBytes))))
	}
}

// liveBytes is about what a job holds: its input in three forms, and the matrices S and W of the genes that it keeps.
// On the matrix-free path that is too much, and only makes the collector as thrifty as such a large job wants.
func liveBytes(inputValues, genes int) float64 {
	return 8 * (3*float64(inputValues) + 2*float64(genes)*float64(genes))
}
