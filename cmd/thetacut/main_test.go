package main

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/cgo/highs"
)

// The test binary stands in for the program, so that the tests use real processes.
func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "thetacut" {
		main()
	}
	os.Exit(m.Run())
}

// shell is a scratch folder with thetacut on its PATH.
type shell struct {
	*testing.T
	dir, path string
}

func newShell(t *testing.T) shell {
	t.Parallel()
	bin := t.TempDir()
	self, err := os.Executable()
	if err == nil {
		err = os.Symlink(self, filepath.Join(bin, "thetacut"))
	}
	if err != nil {
		t.Fatal(err)
	}
	return shell{t, t.TempDir(), "PATH=" + bin + ":" + os.Getenv("PATH")}
}

// withCohort also simulates the folder d.
func withCohort(t *testing.T) shell {
	s := newShell(t)
	s.ok("thetacut simulate --genes 40 --edges 40 --class-sizes 20,30 --effect 1 --informative 10 --format tsv -o d")
	return s
}

const cohort = " d/expression.tsv --samples d/samples.csv --label class --genes 12 "

func (s shell) command(line string) *exec.Cmd {
	command := exec.CommandContext(s.Context(), "bash", "-euo", "pipefail", "-c", line)
	command.Dir, command.Env = s.dir, append(os.Environ(), s.path)
	return command
}

// exits runs a line, and requires its exit code and some words among what it printed.
func (s shell) exits(code int, line string, words ...string) string {
	s.Helper()
	command := s.command(line)
	printed, _ := command.CombinedOutput()
	if got := command.ProcessState.ExitCode(); got != code {
		s.Fatalf("%s\nexited with %d, want %d:\n%s", line, got, code, printed)
	}
	for _, word := range words {
		if !bytes.Contains(printed, []byte(word)) {
			s.Errorf("%s\ndid not say %q:\n%s", line, word, printed)
		}
	}
	return string(printed)
}

func (s shell) ok(line string, words ...string) string {
	s.Helper()
	return s.exits(0, line, words...)
}

func (s shell) read(name string) string {
	s.Helper()
	data, err := os.ReadFile(filepath.Join(s.dir, name))
	if err != nil {
		s.Fatal(err)
	}
	return string(data)
}

func (s shell) write(name, text string) {
	if err := os.WriteFile(filepath.Join(s.dir, name), []byte(text), 0o666); err != nil {
		s.Fatal(err)
	}
}

func (s shell) has(name string) bool {
	_, err := os.Stat(filepath.Join(s.dir, name))
	return err == nil
}

func (s shell) result(dir string) (fields map[string]any) {
	if err := json.Unmarshal([]byte(s.read(dir+"/result.json")), &fields); err != nil {
		s.Fatal(err)
	}
	return fields
}

// stable returns a folder's files, less those that name the command or the folder.
func (s shell) stable(dir string) map[string]string {
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(filepath.Join(s.dir, dir)), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && name != "run.json" && name != "report.html" && name != "thetacut_mqc.json" {
			files[name] = s.read(filepath.Join(dir, name))
		}
		return err
	})
	if err != nil || files["result.json"] == "" {
		s.Fatalf("%s is no result: %v", dir, err)
	}
	return files
}

func (s shell) same(a, b string) {
	s.Helper()
	first, second := s.stable(a), s.stable(b)
	for name := range maps.Keys(first) {
		if first[name] != second[name] || len(first) != len(second) {
			s.Errorf("%s and %s differ at %s", a, b, name)
		}
	}
}

func TestEvaluateWritesTheSameBytesFromAnyFormatOnAnyThreads(t *testing.T) {
	s := withCohort(t)
	s.ok("thetacut evaluate"+cohort+"--splits 6 --threads 1 --format tsv -o a",
		"50 samples × 40 genes, genes in columns; 20 A, 30 B", "diagonal", "6/6 splits")
	s.ok("thetacut convert d/expression.tsv e.parquet")
	s.ok("thetacut evaluate e.parquet --samples d/samples.csv --genes 12 --splits 6 --threads 2 --format tsv -o b")
	s.same("a", "b")
	if head := s.read("a/splits.tsv"); !strings.HasPrefix(head, "estimator\tsplit\ttp\ttn\tfp\tfn\t") ||
		strings.Count(head, "\n") != 13 || !s.has("a/_SUCCESS") || !s.has("a/report.html") {
		t.Errorf("the result is incomplete:\n%s", head)
	}
}

func TestWrongFlagsAndBadDataLeaveTheResultAlone(t *testing.T) {
	s := withCohort(t)
	s.ok("thetacut fit" + cohort + "--edges 4 --gamma 1 -o out && cp -r out before")
	s.ok(`sed '3s/\t[^\t]*/\tabc/2' d/expression.tsv > word.tsv; sed '3s/\t[^\t]*/\t/2' d/expression.tsv > hole.tsv`)
	s.write("skew.csv", "gene,a,b\na,1,0.5\nb,0.1,1\n")
	s.write("indefinite.csv", "gene,a,b,c\na,1,0.9,-0.9\nb,0.9,1,0.9\nc,-0.9,0.9,1\n")
	s.write("rules.json", `{"require": [["G01", "G02"], ["G02", "G03"]]}`)
	for line, word := range map[string]string{
		"fit word.tsv": "abc", "fit hole.tsv": "--missing", "fit absent.tsv": "absent.tsv",
		"fit skew.csv --covariance --n 9":       "symmetric",
		"fit indefinite.csv --covariance --n 9": "semidefinite", "evaluate" + cohort + "--where class=A": "1 class",
		"fit d/expression.tsv --constraints rules.json --edges 1": "the budget of 1 edges, require",
		"predict d d/test.tsv": "model.json",
	} {
		s.exits(65, "thetacut "+line+" -o out", word)
	}
	for _, line := range []string{"fit", "fit x --nonsense", "fit x --gamma 1 --big-m 1", "fit x --gamma -1",
		"fit x --covariance", "evaluate x --splits 0", "evaluate x --shard 3/2", "fit x --estimator l0,glasso",
		"fit x --format xml", "nonsense", "fit x --method simplex"} {
		s.exits(64, "thetacut "+line+" -o out")
	}
	s.same("out", "before")
	s.exits(3, "thetacut fit d/expression.tsv --edges 30 --gamma 8 --node-limit 1 --require-optimal -o out",
		"node limit")
	s.exits(1, "ulimit -f 2; trap '' XFSZ; thetacut fit d/expression.tsv --edges 4 --gamma 1 -o before", "too large")
	s.ok("thetacut verify before && test $(ls -A | grep -c '^\\.') = 0")
}

func TestOnlyAnEmptyFolderOrAResultIsReplaced(t *testing.T) {
	s := withCohort(t)
	const fit = "thetacut fit d/expression.tsv --edges 2 --gamma 1 -o "
	s.ok("mkdir empty spark own.partial && touch spark/_SUCCESS spark/part-0 own.partial/notes file && " + fit +
		"empty && " + fit + "empty && touch empty/notes")
	for _, target := range []string{"spark", "own", "file", "empty", "d"} {
		s.exits(64, fit+target)
	}
	s.ok("ls spark/part-0 own.partial/notes file empty/notes d/expression.tsv")
}

func TestAwkwardNamesComeBackUnchanged(t *testing.T) {
	s := withCohort(t)
	s.write("names.tsv", strings.NewReplacer("G01", "<b>x</b>", "G02", "a&b", "G03", "=1+1", "G04", "β-actin").
		Replace(s.read("d/expression.tsv")))
	for _, format := range []string{"tsv", "parquet"} {
		s.ok("thetacut fit names.tsv --edges 300 --gamma 1 --no-certificate --format " + format +
			" -o a && thetacut verify a")
		s.ok("thetacut fit names.tsv --graph a/edges." + format + " --gamma 1 --format tsv -o b && thetacut verify b")
		if a, b := s.result("a")["objective"].(float64), s.result("b")["objective"].(float64); a-b > 1e-6 ||
			b-a > 1e-6 {
			t.Errorf("refitting our own edges gives %v, want %v", b, a)
		}
	}
	if nodes := s.read("b/nodes.tsv"); !strings.Contains(nodes, "<b>x</b>\t") ||
		!strings.Contains(nodes, "β-actin\t") || strings.Contains(s.read("b/report.html"), "<b>x</b>") {
		t.Errorf("a name was altered, or became markup:\n%s", nodes)
	}
}

func TestConfigAndLogs(t *testing.T) {
	s := withCohort(t)
	s.write("run.json", `{"edges": [3], "gamma": 2, "free-diagonal": true, "splits": 5, "log-format": "json"}`)
	s.ok("thetacut fit d/expression.tsv --config run.json --edges 4 -o out 2> log")
	if r := s.result("out"); r["k"] != 4.0 || r["regularizer"].(map[string]any)["value"] != 2.0 ||
		r["regularizer"].(map[string]any)["free_diagonal"] != true {
		t.Errorf("the result is %v", r)
	}
	for line := range strings.Lines(s.read("log")) {
		if !json.Valid([]byte(line)) {
			t.Errorf("the log has the line %q", line)
		}
	}
	s.write("typo.json", `{"egdes": 3}`)
	s.exits(64, "thetacut fit d/expression.tsv --config typo.json -o out", "egdes")
	s.ok("test $(thetacut --version | wc -l) = 1 && thetacut version --verbose && thetacut completion bash",
		"kernels: ", "openblas: ", "complete ")
}

func TestRepeatedGeneNamesAreNotMatchedByLuck(t *testing.T) {
	s := withCohort(t)
	const train = " --samples d/samples.csv --gamma 1 --edges 2 --no-certificate -o "
	s.ok(`sed '1s/G02/G01/' d/expression.tsv > twice.tsv; sed '1s/G40/G01/' d/expression.tsv > late.tsv
		awk -v OFS='\t' '{ t = $2; $2 = $41; $41 = t; print }' twice.tsv > moved.tsv`)
	s.ok("thetacut train twice.tsv"+train+"m && thetacut predict m twice.tsv -o p", "matched by their order")
	s.exits(65, "thetacut predict m moved.tsv -o p", "share the name")
	s.exits(65, "thetacut train d/expression.tsv --genes 10"+train+"m && thetacut predict m late.tsv -o p",
		"share the name")
}

func TestNothingIsSilentlyIgnoredOrOverstated(t *testing.T) {
	s := withCohort(t)
	const fit = "thetacut fit d/expression.tsv --format tsv -o out "
	for _, line := range []string{fit + "--penalty 0.3", fit + "--estimator glasso --gamma 1",
		fit + "--estimator glasso --penalty 0.3 --edges 3", "thetacut convert d/expression.tsv d/expression.tsv",
		"mkdir parts; thetacut predict m parts --incremental -o parts/out"} {
		s.exits(64, line)
	}
	s.write("hubs.json", `{"hubs": {"count": 1}}`)
	s.exits(65, fit+"--constraints hubs.json", "three whole numbers")
	s.ok(fit+"--graph d/truth.tsv --gamma 1; thetacut verify out",
		"No other graph was considered", "holds for the given graph")
	s.ok(`awk -F, -v OFS=, '{ print $0, NR == 1 ? "site" : NR % 2 }' d/samples.csv > sites.csv
		thetacut evaluate d/expression.tsv --samples sites.csv --label class --group site --splits 6 \
			--estimator diagonal -o out`, "splits repeat", "n/a")
	if highs.Available {
		s.write("linked.json", `{"min_degree": {"G39": 1, "G40": 1}}`)
		s.ok(fit + "--genes 3 --constraints linked.json --edges 2 --gamma 1; grep -c G39 out/edges.tsv; " +
			"grep -c G40 out/edges.tsv")
	}
}
