// Package memlimit tells how much memory the process may use.
package memlimit

import (
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// Memory returns the least of the machine's memory, the limits of the process's control groups and its address space,
// in bytes. It is +Inf where none can be read.
func Memory() float64 {
	limit := limitIn(os.DirFS("/"))
	var space unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &space) == nil {
		limit = min(limit, float64(space.Cur))
	}
	return limit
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
