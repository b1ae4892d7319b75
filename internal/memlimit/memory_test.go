package memlimit

import (
	"testing"
	"testing/fstest"
)

func TestTheTightestLimitCounts(t *testing.T) {
	for want, files := range map[float64]map[string]string{
		8 << 30: {"proc/self/cgroup": "0::/job\n", "sys/fs/cgroup/job/memory.max": "max\n"},
		2e9: {"proc/self/cgroup": "0::/job/step\n", "sys/fs/cgroup/job/step/memory.max": "max\n",
			"sys/fs/cgroup/job/memory.max": "2000000000\n"},
		1e9: {"proc/self/cgroup": "5:cpu:/a\n4:memory:/b\n",
			"sys/fs/cgroup/memory/b/memory.limit_in_bytes": "1000000000\n"},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal:  8388608 kB\nMemFree: 1 kB\n")}}
		for name, text := range files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := limitIn(root); got != want {
			t.Errorf("%v gives %g, want %g", files, got, want)
		}
	}
}
