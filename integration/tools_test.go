//go:build integration

package integration

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestWorkflowCWLToolsGiveTheBytesOfTheCommands(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	cohort(t, dir, "table.csv", "samples.csv")
	// A machine may choose OpenBLAS's kernels by its environment, and other kernels round differently.
	run(t, dir, "cwltool", "--no-container", "--preserve-environment=OPENBLAS_CORETYPE",
		"--preserve-environment=OPENBLAS_L2_SIZE",
		"--outdir=cwl", inRepository(t, "integration/testdata/every_tool.cwl"),
		"--table=table.csv", "--samples=samples.csv", "--positive="+awkwardClass)

	labelled := []string{"table.csv", "--samples=samples.csv", "--positive=" + awkwardClass, "--node-limit=5"}
	thetacut(t, dir, append([]string{"evaluate", "--splits=4", "-o", "merge"}, labelled...)...)
	thetacut(t, dir, append([]string{"train", "-o", "train"}, labelled...)...)
	thetacut(t, dir, "predict", "train", "table.csv", "-o", "predict")
	thetacut(t, dir, "fit", "table.csv", "--edges=10", "--node-limit=5", "-o", "fit")
	for job, files := range map[string][]string{"merge": evaluationFiles, "predict": {"predictions.parquet"},
		"fit": {"result.json", "edges.parquet"}} {
		sameFiles(t, filepath.Join(dir, "cwl", job), filepath.Join(dir, job), files...)
	}
}

func TestWorkflowMultiQCJoinsTheResults(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	cohort(t, dir, "table.csv", "samples.csv")
	for _, name := range []string{"north", "breast_counts"} {
		thetacut(t, dir, "evaluate", "table.csv", "--samples=samples.csv", "--splits=3", "--no-certificate", "-o",
			"results/"+name)
	}
	thetacut(t, dir, "fit", "table.csv", "--edges=10", "--no-certificate", "-o", "results/network")
	check(t, os.WriteFile(filepath.Join(dir, "multiqc_config.yaml"), []byte("no_version_check: true\n"), 0o644))
	run(t, dir, "multiqc", "--module=custom_content", "results")

	var result struct {
		Estimators []struct{ MCC struct{ Mean float64 } }
	}
	check(t, json.Unmarshal([]byte(read(t, dir, "results/north/result.json")), &result))
	rows := readRows(t, filepath.Join(dir, "multiqc_data/multiqc_thetacut_evaluate_table.txt"), '\t')
	mcc := map[string]float64{}
	for _, row := range rows[1:] {
		mcc[row[0]], _ = strconv.ParseFloat(row[slices.Index(rows[0], "mcc")], 64)
	}
	if len(mcc) != 4 || math.Abs(mcc["north (l0)"]-result.Estimators[0].MCC.Mean) > 1e-12 {
		t.Errorf("MultiQC has %v, want two estimators of two results, and %v for north",
			mcc, result.Estimators[0].MCC.Mean)
	}
	if !strings.Contains(read(t, dir, "multiqc_report.html"), "thetacut: network") {
		t.Error("MultiQC has no section for the network")
	}
}

func TestWorkflowGraphLibrariesReadTheNetworkUnchanged(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	cohort(t, dir, "table.csv", "samples.csv")
	thetacut(t, dir, "fit", "table.csv", "--edges=19", "--gamma=8", "--no-certificate", "--stability=4", "--format=tsv",
		"-o", "fit")
	// Debian's packages are for its own Python, which need not be the first on PATH.
	if got := run(t, dir, "/usr/bin/python3", inRepository(t, "integration/testdata/read_graphml.py"),
		"fit"); got != "20 nodes and 19 edges\n" {
		t.Errorf("the libraries read %s", got)
	}
}
