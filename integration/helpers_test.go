//go:build integration

package integration

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// awkwardGenes and awkwardClass must stay text in a page, in XML and in a shell.
var awkwardGenes = []string{"<b>x</b>", "a&b", "=1+1", "β-actin", "</script><i>", `it's "two" words`, "007"}

const awkwardClass = `-it's $(touch ran) {a} "b"; *`

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// inRepository returns the absolute path of a file in the checkout.
func inRepository(t *testing.T, path string) string {
	t.Helper()
	absolute, err := filepath.Abs(filepath.Join("..", path))
	check(t, err)
	return absolute
}

// command prepares a program that finds the built thetacut on PATH.
func command(t *testing.T, dir, program string, arguments ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, arguments...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), "PATH="+inRepository(t, "bin")+":"+os.Getenv("PATH"))
	return cmd
}

// output runs a command that must succeed, and returns its standard output.
func output(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	var log bytes.Buffer
	cmd.Stderr = &log
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", cmd, err, out, &log)
	}
	return string(out)
}

func run(t *testing.T, dir, program string, arguments ...string) string {
	t.Helper()
	return output(t, command(t, dir, program, arguments...))
}

func thetacut(t *testing.T, dir string, arguments ...string) {
	t.Helper()
	run(t, dir, inRepository(t, "bin/thetacut"), arguments...)
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	check(t, err)
	return string(data)
}

func readRows(t *testing.T, path string, delimiter rune) [][]string {
	t.Helper()
	reader := csv.NewReader(strings.NewReader(read(t, path)))
	reader.Comma = delimiter
	rows, err := reader.ReadAll()
	check(t, err)
	return rows
}

func writeCSV(t *testing.T, path string, rows [][]string) {
	t.Helper()
	var out bytes.Buffer
	check(t, csv.NewWriter(&out).WriteAll(rows))
	check(t, os.WriteFile(path, out.Bytes(), 0o644))
}

func writeJSON[T any](t *testing.T, path string, value T) {
	t.Helper()
	data, err := json.Marshal(value)
	check(t, err)
	check(t, os.WriteFile(path, data, 0o644))
}

// cohort writes a simulated table and its sample sheet into dir, with awkward names of genes and of the rarer class.
func cohort(t *testing.T, dir, table, sheet string) {
	t.Helper()
	source := filepath.Join(t.TempDir(), "simulated")
	thetacut(t, dir, "simulate", "--genes=20", "--edges=19", "--design=banded", "--class-sizes=60,90",
		"--informative=8", "--format=tsv", "-o", source)
	rows := readRows(t, filepath.Join(source, "expression.tsv"), '\t')
	copy(rows[0][1:], awkwardGenes)
	writeCSV(t, filepath.Join(dir, table), rows)
	rows = readRows(t, filepath.Join(source, "samples.csv"), ',')
	renamed := rows[1][1]
	for _, row := range rows[1:] {
		if row[1] == renamed {
			row[1] = awkwardClass
		}
	}
	writeCSV(t, filepath.Join(dir, sheet), rows)
}

// sameFiles compares the named files of two result folders byte by byte.
func sameFiles(t *testing.T, got, want string, names ...string) {
	t.Helper()
	for _, name := range names {
		if read(t, got, name) != read(t, want, name) {
			t.Errorf("%s differs between %s and %s", name, got, want)
		}
	}
}

var evaluationFiles = []string{"result.json", "splits.parquet", "predictions.parquet", "genes.parquet"}
