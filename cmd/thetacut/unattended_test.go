package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/testcov"
)

// stop starts a line, sends the signal once `ready` holds, and returns the exit code and what was printed.
func (s shell) stop(line string, signal syscall.Signal, ready func() bool) (int, string) {
	var printed bytes.Buffer
	command := s.command("exec " + line)
	command.Stderr = &printed
	if err := command.Start(); err != nil {
		s.Fatal(err)
	}
	for waited := 0; !ready() && waited < 30_000; waited++ {
		time.Sleep(time.Millisecond)
	}
	_ = command.Process.Signal(signal) // it may have ended already
	_ = command.Wait()
	return command.ProcessState.ExitCode(), printed.String()
}

func (s shell) journalHas(units int) func() bool {
	return func() bool {
		data, _ := os.ReadFile(filepath.Join(s.dir, "out.partial", "progress.jsonl"))
		return bytes.Count(data, []byte("\n")) > units
	}
}

var divisible = map[string]string{
	"evaluate":     "thetacut evaluate" + cohort + "--splits 200 ",
	"permutations": "thetacut evaluate" + cohort + "--splits 2 --permutations 200 --estimator glasso --compare class ",
	"fit":          "thetacut fit d/expression.tsv --edges 20 --gamma 2 --node-limit 3 --stability 500 ",
}

func TestResumingGivesTheBytesOfAnUnbrokenRun(t *testing.T) {
	testcov.Slow(t)
	for name, job := range divisible {
		t.Run(name, func(t *testing.T) {
			s := withCohort(t)
			s.ok(job + "-o whole")
			if code, said := s.stop(job+"--threads 1 -o out", syscall.SIGTERM, s.journalHas(2)); code != 143 ||
				!strings.Contains(said, "out.partial") {
				t.Fatalf("SIGTERM gave exit code %d and\n%s", code, said)
			}
			if s.has("out") || s.has("out.partial/_SUCCESS") || !s.has("out.partial/result.json") {
				t.Error("the interrupted work is in the wrong place")
			}
			s.exits(65, job+"--seed 2 --resume -o out", "--resume")
			s.stop(job+"--threads 1 --resume -o out", syscall.SIGKILL, s.journalHas(25))
			s.ok(`printf '{"number": 7' >> out.partial/progress.jsonl`)
			s.ok(job+"--resume -o out", "resuming after")
			s.same("out", "whole")
			if s.has("out.partial") {
				t.Error("the partial folder was left behind")
			}
		})
	}
}

func TestMergedShardsGiveTheBytesOfOneRun(t *testing.T) {
	for name, job := range divisible {
		t.Run(name, func(t *testing.T) {
			s := withCohort(t)
			job = strings.NewReplacer("200", "7", "500", "2").Replace(job) + "--format tsv "
			s.ok(job + "-o whole; for i in 1 2 3; do " + job + "--shard $i/3 -o s$i; done; " + job +
				"--shard 3/3 --seed 2 -o other")
			s.ok("thetacut merge s3 s1 s2 -o merged")
			s.same("merged", "whole")
			s.exits(65, "thetacut merge s1 s2 -o merged", "3/3 is missing")
			s.exits(65, "thetacut merge s1 s2 s2 s3 -o merged", "both shard 2/3")
			s.exits(65, "thetacut merge s1 s2 other -o merged", "different runs")
			s.exits(65, "thetacut merge whole -o merged", "--shard")
		})
	}
}

func TestAnInterruptedProofKeepsItsGraphAndBound(t *testing.T) {
	for method, signal := range map[string]syscall.Signal{"branch": syscall.SIGINT, "cutting-plane": syscall.SIGTERM} {
		t.Run(method, func(t *testing.T) {
			if method != "branch" && !highs.Available {
				t.Skip("this build has no HiGHS")
			}
			s, start := withCohort(t), time.Time{}
			code, said := s.stop("thetacut fit d/expression.tsv --edges 40 --gamma 8 --time-limit 1h --threads 1 "+
				"--method "+method+" -o out", signal, func() bool {
				if !s.has(".out.thetacut-lock") {
					start = time.Now()
				}
				return time.Since(start) > 1500*time.Millisecond
			})
			if code != 128+int(signal) || s.has("out") {
				t.Fatalf("the exit code is %d:\n%s", code, said)
			}
			s.ok("thetacut verify out.partial", "status limit")
		})
	}
}

func TestKilledAndSimultaneousRunsLeaveOneWholeResult(t *testing.T) {
	s := withCohort(t)
	job := func(k int) string {
		return fmt.Sprintf("thetacut fit d/expression.tsv --gamma 0.1 --node-limit 1 --edges %d -o out", k)
	}
	s.ok(job(1))
	for round := range 12 {
		s.stop(job(2+round), syscall.SIGKILL, func() bool {
			staged, _ := filepath.Glob(filepath.Join(s.dir, ".out.thetacut-new-*",
				[]string{"*", "certificate", "_SUCCESS"}[round%3]))
			return staged != nil && round < 9 || s.result("out")["k"] == float64(2+round)
		})
		s.ok("test -e out/_SUCCESS && thetacut verify out")
	}
	s.ok(job(20) + " & first=$!; " + job(21) + "; wait $first; thetacut verify out; test $(ls -A | grep -c out) = 1")
}

func TestIncrementalPrediction(t *testing.T) {
	s := withCohort(t)
	const predict = "thetacut predict model new --incremental --format tsv -o out"
	s.ok("thetacut train" + cohort + "--gamma 1 --edges 3 --format tsv -o model; mkdir -p new/day={1,2}")
	s.ok("thetacut convert d/expression.tsv new/day=1/a.parquet; thetacut convert d/validation.tsv new/day=2/a.parquet")
	s.ok(predict, "2 are new", "75 samples")
	s.ok("cut -f1,3- model/predictions.tsv | cmp - <(cut -f1-5 out/predictions/day=1/a.tsv)")
	s.ok(predict, "up to date")
	inode := s.ok("stat -c %i out/predictions/day=1/a.tsv")
	s.ok("thetacut convert d/test.tsv new/day=2/a.parquet; "+predict, "1 are new", "300 samples")
	s.ok("rm -r new/day=2; "+predict, "50 samples")
	if s.has("out/predictions/day=2") || s.ok("stat -c %i out/predictions/day=1/a.tsv") != inode {
		t.Error("a deleted part kept its output, or an unchanged one was scored again")
	}
	s.ok("thetacut train"+cohort+"--gamma 2 --edges 3 -o model; "+predict, "1 are new")
}

// testdata/v1 was written by the first release, and must never be written again.
func TestStoredVersionOneOpens(t *testing.T) {
	s := newShell(t)
	if err := os.CopyFS(s.dir, os.DirFS("testdata/v1")); err != nil {
		t.Fatal(err)
	}
	s.ok("for result in model blocks shifted forests repairs cycles repair-tree; do thetacut verify $result; done")
	if highs.Available {
		s.ok("thetacut verify cuts", "HiGHS")
	}
	s.ok("thetacut predict model expression.tsv --samples samples.csv --format tsv -o out", "MCC")
	s.ok(`paste model/predictions.tsv out/predictions.tsv |
		awk 'NR > 1 && ($3 != $8 || ($4 - $9)^2 > 1e-20) { exit 1 } END { if (NR != 31) exit 1 }'`)
	s.exits(65, "cut -f1-3 expression.tsv > few.tsv; thetacut predict model few.tsv --samples samples.csv -o out",
		"lacks", "G3")
	s.ok(`sed -i -E 's/"format_version": ?1/"format_version": 99/' model/model.json model/certificate/certificate.json`)
	s.exits(65, "thetacut predict model expression.tsv -o out", "format version 99")
	s.exits(65, "thetacut verify model", "format version 99")
}

// testdata/v2 must never be written again either.
func TestStoredVersionTwoOpens(t *testing.T) {
	s := newShell(t)
	if err := os.CopyFS(s.dir, os.DirFS("testdata/v2")); err != nil {
		t.Fatal(err)
	}
	s.ok("thetacut verify low-rank", "low rank")
	s.ok("thetacut verify factors", "given the loadings")
	if got := s.load("factors").Network; got.Factors != 2 || len(got.HiddenFactors) != 2 ||
		s.series("factors", "loadings", "factor_2").Len() != 9 {
		t.Errorf("the factor model opens as %+v", got)
	}
	s.wantStoredPredictions("expression.tsv")
}

// Nor must testdata/v3.
func TestStoredVersionThreeOpens(t *testing.T) {
	s := newShell(t)
	if err := os.CopyFS(s.dir, os.DirFS("testdata/v3")); err != nil {
		t.Fatal(err)
	}
	s.wantStoredPredictions("counts.tsv")
	if r := s.result("out"); r["model_id"] != "6bf2638add2562cf" || r["in_training"] != 30.0 {
		t.Errorf("the model no longer has its ID, or knows its training samples: %v", r)
	}
	s.ok("thetacut merge shard-1 shard-2 -o merged", "Splits: 2")
	s.ok("mkdir parts; cp counts.tsv parts; thetacut predict model parts --incremental -o scores", "Classified 30")
}

// wantStoredPredictions requires that the stored model verifies, and scores its training table as it once did.
func (s shell) wantStoredPredictions(table string) {
	s.Helper()
	s.ok("thetacut verify model && thetacut predict model " + table + " --samples samples.csv --format tsv -o out")
	stored, predicted := s.series("model", "predictions", "log_odds").Floats,
		s.series("out", "predictions", "log_odds").Floats
	if len(stored) != 30 || !floats.EqualApprox(stored, predicted, 1e-10) {
		s.Errorf("the model now gives the log odds %v, and stored %v", predicted, stored)
	}
	calls := s.series("model", "predictions", "predicted").Texts
	if !slices.Equal(calls, s.series("out", "predictions", "predicted").Texts) {
		s.Error("the model now makes other calls")
	}
}

func TestAMistypedCommandKeepsResumableWork(t *testing.T) {
	s := withCohort(t)
	job := divisible["evaluate"]
	s.stop(job+"--threads 1 -o out", syscall.SIGTERM, s.journalHas(2))
	journal := s.read("out.partial/progress.jsonl")
	s.ok("thetacut train" + cohort + "--edges 3 --gamma 1 --no-report -o model")
	for _, mistake := range []string{
		"predict nomodel d/test.tsv", "predict model absent.tsv", "predict model d/samples.csv",
		"predict model d/test.tsv --incremental",
		"train absent.tsv", "train" + cohort + "--positive Z", "fit absent.tsv",
		"evaluate" + cohort + "--where class=A", "merge absent", "simulate --condition 0.5",
	} {
		if s.command("thetacut "+mistake+" -o out").Run() == nil {
			t.Fatalf("%s succeeded", mistake)
		}
		if !s.has("out.partial/progress.jsonl") || s.read("out.partial/progress.jsonl") != journal {
			t.Fatalf("%s lost the journal", mistake)
		}
	}
}
