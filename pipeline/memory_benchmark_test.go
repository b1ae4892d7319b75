package pipeline

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/thetacut/thetacut/precision"
)

// BenchmarkMemoryEstimate sets the estimate that a refusal rests on beside the peak of the real program.
func BenchmarkMemoryEstimate(b *testing.B) {
	program := os.Getenv("THETACUT_PROGRAM")
	if program == "" {
		b.Skip("run make bench-memory")
	}
	const threads = 2
	given := func(edges int, gamma float64, solver precision.Settings) Options {
		return Options{Edges: []int{edges}, Values: []float64{gamma}, Solver: solver}
	}
	for _, job := range []struct {
		name           string
		genes, samples int
		flags          string
		options        Options
	}{
		{"deep-tree", 30, 50, "--gamma 2 --edges 12 --node-limit 10000000 --time-limit 20s",
			given(12, 2, precision.Settings{NodeLimit: 1e7})},
		{"default-500", 500, 100, "", Options{}},
		{"default-1000", 1000, 100, "", Options{}},
		{"default-2000", 2000, 100, "", Options{}},
		{"weak-ridge-1600", 1600, 100, "--gamma 64 --edges 1600", given(1600, 64, precision.Settings{})},
		{"strong-ridge-1600", 1600, 100, "--gamma 0.5 --edges 100", given(100, 0.5, precision.Settings{})},
		{"no-proof-3000", 3000, 100, "--gamma 4 --edges 3000 --no-certificate",
			given(3000, 4, precision.Settings{NoCertificate: true})},
		{"matrix-free-12000", 12000, 100, "--gamma 4 --edges 12000", given(12000, 4, precision.Settings{})},
		{"many-samples", 500, 20000, "--gamma 4 --edges 500 --no-certificate",
			given(500, 4, precision.Settings{NoCertificate: true})},
	} {
		b.Run(job.name, func(b *testing.B) {
			dir := b.TempDir()
			peakOf := func(line string) float64 {
				command := exec.CommandContext(b.Context(), program, strings.Fields(line)...)
				command.Dir = dir
				if printed, err := command.CombinedOutput(); err != nil {
					b.Fatalf("%s: %v\n%s", line, err, printed)
				}
				return 1024 * float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
			}
			peakOf(fmt.Sprintf("simulate --genes %d --edges %[1]d --design block --factors 3 --n %d "+
				"--validation-size 0 --test-size 0 -o data", job.genes, job.samples))
			var peak float64
			for b.Loop() {
				peak = peakOf(fmt.Sprintf("fit data/expression.parquet --threads %d %s -o out", threads, job.flags))
			}
			job.options.Threads = threads
			estimate := job.options.withDefaults().footprint(1).withData(job.samples, job.genes, job.genes).
				bytes(job.genes)
			b.ReportMetric(peak/1e6, "peak-MB")
			b.ReportMetric(estimate/1e6, "estimate-MB")
			b.ReportMetric(estimate/peak, "estimate/peak")
		})
	}
}
