package pipeline

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/internal/testcov"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/simulate"
)

func TestJobsTooLargeAreRefusedWithASizeThatFits(t *testing.T) {
	job := Options{}.withDefaults().footprint(1)
	err := job.check(22283, 2e9)
	if err == nil {
		t.Fatal("22,283 genes fit into 2 GB")
	}
	var fits int
	if _, scanErr := fmt.Sscanf(err.Error()[strings.Index(err.Error(), "Options.Genes"):], "Options.Genes %d",
		&fits); scanErr != nil || fits < 5000 || job.check(fits, 2e9) != nil {
		t.Errorf("the advice is no good: %v", err)
	}
}

func TestAFactorThatWouldFillInIsRefusedWithABudgetThatFits(t *testing.T) {
	sized := func(edges int) footprint {
		job := Options{Edges: []int{edges}, Values: []float64{4}}.withDefaults().footprint(1)
		job.outline.Samples = 100
		return job
	}
	if err := sized(135_000).check(100_000, 2e9); err != nil {
		t.Errorf("a job that takes 1.5 GB is refused: %v", err)
	}
	message := fmt.Sprint(sized(400_000).check(100_000, 4e9))
	var fits int
	_, advice, _ := strings.Cut(message, "Options.Edges")
	if _, err := fmt.Sscan(advice, &fits); err != nil || fits < 135_000 || sized(fits).check(100_000, 4e9) != nil {
		t.Errorf("the advice is no good: %s", message)
	}
}

// TestTheEstimateCoversTheRealPeak runs each job in a process of its own, whose peak the system reports.
func TestTheEstimateCoversTheRealPeak(t *testing.T) {
	testcov.Slow(t)
	for name, job := range map[string]struct {
		genes  int
		gamma  float64
		solver precision.Settings
	}{
		"weak":   {1600, 64, precision.Settings{}},
		"strong": {1600, 0.5, precision.Settings{Effort: 0.1}},
		"search": {3000, 64, precision.Settings{NoCertificate: true}},
	} {
		t.Run(name, func(t *testing.T) {
			if os.Getenv("THETACUT_TEST_CHILD") == "" {
				child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
				// The estimate is of live memory, so little garbage may pile up.
				child.Env = append(os.Environ(), "THETACUT_TEST_CHILD=1", "GOGC=10")
				if printed, err := child.CombinedOutput(); err != nil {
					t.Errorf("%v\n%s", err, printed)
				}
				return
			}
			options := Options{Edges: []int{100}, Values: []float64{job.gamma}, Solver: job.solver, Threads: 1}
			model, err := simulate.NewModel(1, "random", job.genes, 100, 20)
			if err != nil {
				t.Fatal(err)
			}
			if _, err := Fit(t.Context(), Data{Table: simulate.NewStudy(model, 1, 0, 0).Draw("s", []int{100})},
				options); err != nil {
				t.Fatal(err)
			}
			peak, estimate := peakBytes(t), options.withDefaults().footprint(1).bytes(job.genes)
			if peak > estimate || estimate > 4*peak {
				t.Errorf("the job took %.0f MB, and the estimate is %.0f MB", peak/1e6, estimate/1e6)
			}
		})
	}
}

func peakBytes(t *testing.T) (peak float64) {
	status, _ := os.ReadFile("/proc/self/status")
	_, line, _ := strings.Cut(string(status), "VmHWM:")
	if _, err := fmt.Sscan(line, &peak); err != nil {
		t.Fatal(err)
	}
	return 1024 * peak
}
