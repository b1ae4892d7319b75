// Package memlimit tells how much memory the process may use.
package memlimit

import (
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"sync"

	cgroup "github.com/KimMachineGun/automemlimit/memlimit"
	"golang.org/x/sys/unix"
)

// ErrMemory marks a refusal to start what would not fit.
var ErrMemory = errors.New("not enough memory")

// Memory returns the least of the machine's memory, the limits of the process's control groups and what is left of its
// address space, in bytes. It is +Inf where none can be read.
func Memory() float64 {
	limit := leastOf(cgroup.FromSystem, cgroup.FromCgroup)
	var space unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &space) == nil && space.Cur != unix.RLIM_INFINITY {
		limit = min(limit, max(0, float64(space.Cur)-reservedSpace()))
	}
	return limit
}

// reservedSpace estimates the address space that the process reserves, now or soon, without storing data in it.
func reservedSpace() float64 {
	// Each thread that calls C reserves a stack and a buffer of OpenBLAS's. Go's heap grows in steps.
	const perThread, spareThreads, heapStep = 144 << 20, 1, 64 << 20
	var pages, resident float64
	data, _ := os.ReadFile("/proc/self/statm")
	_, _ = fmt.Sscan(string(data), &pages, &resident) // without them, nothing counts as taken
	return (pages-resident)*float64(os.Getpagesize()) + perThread*float64(runtime.GOMAXPROCS(0)+spareThreads) + heapStep
}

// cachedMemory calls Memory only once, because Check runs inside loops.
var cachedMemory = sync.OnceValue(Memory)

// Check returns ErrMemory if the bytes do not fit. The message names what needs them, and gives the cure.
func Check(bytes float64, what, cure string) error {
	// Any process that could start has this much memory, so smaller needs are not checked.
	const alwaysAvailable = 50e6
	if bytes < alwaysAvailable || bytes <= cachedMemory() {
		return nil
	}
	return fmt.Errorf("%w: %s needs at least %.1f GB, and this process may use %.1f GB; %s",
		ErrMemory, what, bytes/1e9, cachedMemory()/1e9, cure)
}

// leastOf returns the lowest of the limits that exist and can be read, or +Inf.
func leastOf(providers ...cgroup.Provider) float64 {
	least := math.Inf(1)
	for _, provider := range providers {
		if limit, err := provider(); err == nil {
			least = min(least, float64(limit))
		}
	}
	return least
}
