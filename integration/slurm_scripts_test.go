//go:build integration

package integration

import (
	"os"
	"path/filepath"
	"testing"
)

// The stand-ins know job 7 only on the cluster "north".
func TestWorkflowSlurmScriptsKeepTheCluster(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for name, script := range map[string]string{
		"squeue": `[[ $* == *--jobs=7*--clusters=north* ]] && printf 'CLUSTER: north\n%s\n' "$QUEUED" ||
			{ echo "Invalid job id specified"; exit 1; }`,
		"sacct":   `[[ $* == *--jobs=7*--clusters=north* ]] && echo "$ACCOUNTED"`,
		"scancel": `echo "$@"`,
	} {
		check(t, os.WriteFile(filepath.Join(dir, name), []byte("#!/usr/bin/env bash\n"+script+"\n"), 0o755))
	}
	profile := inRepository(t, "workflows/snakemake/slurm")
	for line, want := range map[string]string{
		"QUEUED=RUNNING status.sh '7;north'":      "running\n",
		"QUEUED=REVOKED status.sh '7;north'":      "failed\n",
		"ACCOUNTED=COMPLETED status.sh '7;north'": "success\n",
		"QUEUED=RUNNING status.sh 7":              "failed\n",
		"cancel.sh '7;north' 8":                   "--clusters=north 7\n8\n",
	} {
		if got := run(t, dir, "bash", "-c", `PATH=$PWD:$1:$PATH; `+line, "-", profile); got != want {
			t.Errorf("%s prints %q, want %q", line, got, want)
		}
	}
}
