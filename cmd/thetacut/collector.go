package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// The collector may let this much garbage pile up, but no less and no more than these percentages of the live data.
// Go's default of doubling collects a small job far too often, and would double a large job's memory.
const (
	garbageBytes        = 60e6
	leastGarbagePercent = 8
	mostGarbagePercent  = 800
)

// paceCollector keeps to those limits from now on, by measuring the live data after each collection.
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
