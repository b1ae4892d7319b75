// Package memlimit tells how much memory the process may use.
package memlimit

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
	"runtime"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sys/unix"
)

// ErrMemory marks a refusal to start what would not fit.
var ErrMemory = errors.New("not enough memory")

// Memory returns the least of the machine's memory, the limits of the process's control groups and what is left of its
// address space, in bytes. It is +Inf where none can be read.
func Memory() float64 {
	limit := limitIn(os.DirFS("/"))
	var space unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &space) == nil && space.Cur != unix.RLIM_INFINITY {
		limit = min(limit, max(0, float64(space.Cur)-reservedSpace()))
	}
	return limit
}

// reservedSpace is the address space that is taken, or soon will be, and holds nothing.
func reservedSpace() float64 {
	// Each thread that calls C reserves a stack and a buffer of OpenBLAS's. Go's heap grows in steps.
	const perThread, spareThreads, heapStep = 144 << 20, 1, 64 << 20
	var pages, resident float64
	data, _ := os.ReadFile("/proc/self/statm")
	_, _ = fmt.Sscan(string(data), &pages, &resident) // without them, nothing counts as taken
	return (pages-resident)*float64(os.Getpagesize()) + perThread*float64(runtime.GOMAXPROCS(0)+spareThreads) + heapStep
}

// firstMemory spares a check in a loop the system calls.
var firstMemory = sync.OnceValue(Memory)

// Check refuses a need of so many bytes that cannot be met, and says what needs them and what to do.
func Check(bytes float64, what, cure string) error {
	// A process that has started has this much.
	const always = 50e6
	if bytes < always || bytes <= firstMemory() {
		return nil
	}
	return fmt.Errorf("%w: %s needs at least %.1f GB, and this process may use %.1f GB; %s",
		ErrMemory, what, bytes/1e9, firstMemory()/1e9, cure)
}

func limitIn(root fs.FS) float64 {
	read := func(name string) string {
		data, _ := fs.ReadFile(root, name)
		return string(data)
	}
	limit := math.Inf(1)
	lower := func(text string, unit float64) {
		if v, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err == nil && v > 0 {
			limit = min(limit, v*unit)
		}
	}
	for line := range strings.Lines(read("proc/meminfo")) {
		if fields := strings.Fields(line); len(fields) == 3 && fields[0] == "MemTotal:" {
			lower(fields[1], 1024)
		}
	}
	for line := range strings.Lines(read("proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		mount, file := "sys/fs/cgroup", "memory.max"
		if len(fields) < 3 || fields[1] != "" && !strings.Contains(fields[1], "memory") {
			continue
		}
		if fields[1] != "" {
			mount = "sys/fs/cgroup/memory"
			file = "memory.limit_in_bytes"
		}
		// A scheduler sets the limit on the job, some levels above the process.
		for group := path.Join("/", fields[2]); ; group = path.Dir(group) {
			lower(read(path.Join(mount, group, file)), 1)
			if group == "/" {
				break
			}
		}
	}
	return limit
}
