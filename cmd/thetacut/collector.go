package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// A collection starts after garbageBytes of new allocations, but within these percentages of the live data.
// Go's default of 100% collects far too often in a small job, and doubles the memory of a large one.
const (
	garbageBytes        = 60e6
	leastGarbagePercent = 8
	mostGarbagePercent  = 800
)

// paceCollector sets the garbage collector to those limits, and sets it again after each collection.
func paceCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	percent := 100 * garbageBytes / float64(live[0].Value.Uint64())
	debug.SetGCPercent(int(max(leastGarbagePercent, min(mostGarbagePercent, percent))))
	// Nothing refers to this object, so the next collection runs its cleanup.
	runtime.AddCleanup(new(*byte), func(struct{}) { paceCollector() }, struct{}{})
}
