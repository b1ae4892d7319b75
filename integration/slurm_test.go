//go:build integration

package integration

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// TestSlurmRetriesAKilledJob runs under scripts/with-slurm.sh.
func TestSlurmRetriesAKilledJob(t *testing.T) {
	if os.Getenv("THETACUT_TEST_SLURM") == "" {
		t.Skip("make test-slurm starts the Slurm that this test may kill jobs on")
	}
	dir := t.TempDir()
	thetacut(t, dir, "simulate", "--genes=500", "--class-sizes=34,99", "--design=block", "-o", "data")
	config := workflowConfig{Output: "results", Shards: 2, Flags: map[string]string{"samples": "data/samples.csv",
		"splits": "60"},
		Cohorts: map[string]workflowCohort{"first": {"evaluate", "data/expression.parquet", map[string]string{}}}}
	var log bytes.Buffer
	workflow := snakemake(t, dir, config, "--profile", inRepository(t, "workflows/snakemake/slurm"), "--jobs=1")
	workflow.Stdout, workflow.Stderr = &log, &log
	check(t, workflow.Start())
	finished := make(chan error, 1)
	go func() { finished <- workflow.Wait() }()

	// Once a shard has logged something, thetacut itself is running in the only job.
	for started := false; !started; {
		select {
		case err := <-finished:
			t.Fatalf("the workflow ended before a job could be killed: %v\n%s", err, &log)
		case <-time.After(50 * time.Millisecond):
			logs, _ := filepath.Glob(filepath.Join(dir, "results/logs/first/*.log"))
			started = len(logs) > 0 && read(t, logs[0]) != ""
		}
	}
	job := strings.TrimSpace(run(t, dir, "squeue", "--noheader", "--states=running", "--format=%i"))
	run(t, dir, "scancel", "--full", "--signal=KILL", job)
	if err := <-finished; err != nil {
		t.Fatalf("%v\n%s", err, &log)
	}

	states := strings.Fields(run(t, dir, "squeue", "--noheader", "--states=all", "--sort=i", "--format=%T"))
	if len(states) != 4 || states[0] == "COMPLETED" || !strings.Contains(log.String(), "Trying to restart job") {
		t.Errorf("want a killed job, two shards and a merge, got %q\n%s", states, &log)
	}
	if runs := read(t, dir, "results/shards/first/1-of-2/run.json") +
		read(t, dir, "results/shards/first/2-of-2/run.json"); strings.Count(runs, "--resume=1") != 1 {
		t.Errorf("want just the retry to resume:\n%s", runs)
	}
	thetacut(t, dir, "evaluate", "data/expression.parquet", "--samples=data/samples.csv", "--splits=60", "-o", "whole")
	sameFiles(t, filepath.Join(dir, "results/cohorts/first"), filepath.Join(dir, "whole"), evaluationFiles...)
}
