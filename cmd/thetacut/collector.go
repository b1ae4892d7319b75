package main

import (
	"os"
	"runtime/debug"
)

// paceCollector lets garbage grow by about 100 MB, or a twentieth of the live data.
// Go's default of doubling collects a small job far too often, and would double a large job's memory.
func paceCollector(liveBytes float64) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(int(max(5, min(800, 100*100e6/liveBytes))))
	}
}
