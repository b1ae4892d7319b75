//go:build integration

package integration

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

type workflowConfig struct {
	Output  string                    `json:"output"`
	Shards  int                       `json:"shards"`
	Flags   map[string]string         `json:"flags"`
	Cohorts map[string]workflowCohort `json:"cohorts"`
}

type workflowCohort struct {
	Job   string            `json:"job"`
	Table string            `json:"table"`
	Flags map[string]string `json:"flags"`
}

func snakemake(t *testing.T, dir string, config workflowConfig, arguments ...string) *exec.Cmd {
	t.Helper()
	writeJSON(t, filepath.Join(dir, "config.json"), config)
	return command(t, dir, "snakemake", append([]string{"--snakefile", inRepository(t, "workflows/snakemake/Snakefile"),
		"--configfile", "config.json"}, arguments...)...)
}

func TestWorkflowSnakemakeGivesTheBytesOfOneRun(t *testing.T) {
	t.Parallel()
	const table, sheet, results = "-the $(touch ran) table's.csv", "a sheet; touch ran.csv", "the lab's results"
	dir := t.TempDir()
	cohort(t, dir, table, sheet)
	config := workflowConfig{Output: results, Shards: 3, Flags: map[string]string{"samples": sheet, "label": "class",
		"edges": "10", "node-limit": "5"}, Cohorts: map[string]workflowCohort{
		"first":   {"evaluate", table, map[string]string{"splits": "5", "positive": awkwardClass}},
		"network": {"fit", table, map[string]string{"stability": "4"}},
	}}
	output(t, snakemake(t, dir, config, "--cores=2"))

	common := []string{"--samples", sheet, "--label=class", "--edges=10", "--node-limit=5", "--", table}
	thetacut(t, dir, append([]string{"evaluate", "--splits=5", "--positive=" + awkwardClass, "-o", "first"},
		common...)...)
	thetacut(t, dir, append([]string{"fit", "--stability=4", "-o", "network"}, common...)...)
	sameFiles(t, filepath.Join(dir, results, "cohorts/first"), filepath.Join(dir, "first"), evaluationFiles...)
	sameFiles(t, filepath.Join(dir, results, "cohorts/network"), filepath.Join(dir, "network"), "result.json",
		"edges.parquet")
	if _, err := os.Stat(filepath.Join(dir, "ran")); err == nil {
		t.Error("a shell ran part of a name")
	}
	if log, err := snakemake(t, dir, config, "--cores=2").CombinedOutput(); err != nil ||
		!strings.Contains(string(log), "Nothing to be done") {
		t.Errorf("a second run had something to do: %v\n%s", err, log)
	}

	config.Cohorts["first"].Flags["splits"] = "6"
	output(t, snakemake(t, dir, config, "--cores=2"))
	if read(t, dir, results, "cohorts/first/result.json") == read(t, dir, "first/result.json") {
		t.Error("a changed flag did not rerun the cohort")
	}
}

func TestWorkflowSnakemakeAcceptsItsExample(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	thetacut(t, dir, "simulate", "--genes=20", "--classes=2", "--informative=5", "-o", "data")
	plan := run(t, dir, "snakemake", "--dry-run", "--snakefile", inRepository(t, "workflows/snakemake/Snakefile"),
		"--configfile", inRepository(t, "workflows/snakemake/config.example.yaml"))
	if got := strings.Count(plan, "rule shard:"); got != 6 {
		t.Errorf("the example has %d shards, want 6:\n%s", got, plan)
	}
}
