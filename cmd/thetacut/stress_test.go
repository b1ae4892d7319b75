package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/thetacut/thetacut/internal/testcov"
)

const smallFit = "thetacut fit d/expression.tsv --gamma 1 --edges 3 "

func TestAnOutputThatIsNoFolderIsRefusedByName(t *testing.T) {
	s := withCohort(t)
	s.exits(64, smallFit+"-o -", "standard output")
	for _, scheme := range []string{"gs://", "https://", "S3://", "hdfs://"} {
		for _, line := range []string{smallFit + "-o ", "thetacut convert d/expression.tsv ",
			"thetacut fit -o out ", "thetacut verify "} {
			s.exits(64, line+scheme+"bucket/x.csv", scheme)
		}
	}
	s.ok(`test "$(ls -A)" = d`)
}

func TestARerunKeepsWhatTheUserAddedOrSet(t *testing.T) {
	s := withCohort(t)
	s.ok(smallFit + "-o out; chmod 2750 out")
	if os.Geteuid() == 0 {
		s.ok("chgrp 4321 out; chmod 2750 out")
	}
	before := s.ok("stat -c '%a %g' out")
	if after := s.ok(smallFit + "-o out >/dev/null 2>&1; stat -c '%a %g' out"); after != before {
		t.Errorf("the folder's mode and group went from %s to %s", before, after)
	}
	s.exits(64, "echo mine > out/certificate/notes.txt; "+smallFit+"-o out", "notes.txt")
	s.exits(64, "ln -s unmounted/share link; "+smallFit+"-o link", "link")
	s.ok("test -s out/certificate/notes.txt; test -L link")
}

func TestMergeRefusesADamagedCertificate(t *testing.T) {
	s := withCohort(t)
	s.ok("for i in 1 2; do " + smallFit + "--stability 4 --shard $i/2 -o s$i; done; thetacut merge s1 s2 -o out; " +
		"cp -r s1 kept1; cp -r s2 kept2")
	for name := range strings.FieldsSeq(s.ok("ls s1/certificate")) {
		s.exits(65,
			"cp -r kept1/. s1; cp -r kept2/. s2; truncate -s -9 s?/certificate/"+name+"; thetacut merge s1 s2 -o out",
			"certificate")
	}
	s.ok("thetacut verify out")
}

func TestAClosedLogLosesNothing(t *testing.T) {
	s := withCohort(t)
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	reader.Close()
	defer writer.Close()
	command := s.command("exec " + smallFit + "-o piped")
	command.Stdout, command.Stderr = writer, writer
	if err := command.Run(); err != nil {
		t.Errorf("without a reader of its log, the run ends with %v", err)
	}
	s.ok(smallFit + "-o closed >&- 2>&-; thetacut verify closed; thetacut verify piped")
}

func TestAnInterruptedDeepProofLeavesOneThatVerifies(t *testing.T) {
	testcov.Slow(t)
	s := newShell(t)
	// Half of the gain stays unproven, and the nodes are so slow that the tree takes minutes to reach its size limit.
	s.ok("thetacut simulate --genes 150 --edges 150 --class-sizes 20,30 -o d; touch log")
	isProving := func() bool { return strings.Contains(s.read("log"), "proving") }
	code, _ := s.stop("thetacut fit d/expression.parquet --gamma 4 --edges 30 --node-limit 10000000 -o out 2> log",
		syscall.SIGTERM, isProving)
	if said := s.read("log"); code != 143 || !isProving() || !strings.Contains(said, "out.partial") {
		t.Fatalf("SIGTERM gave exit code %d and\n%s", code, said)
	}
	s.ok("thetacut verify out.partial", "status limit", "Leaves")
}

func TestAnInterruptedConvertLeavesNothingForGood(t *testing.T) {
	s := newShell(t)
	s.ok("thetacut simulate --genes 2000 --edges 0 --n 500 --test-size 0 --validation-size 0 -o d; mkdir to")
	isWriting := func() bool {
		found, _ := filepath.Glob(filepath.Join(s.dir, "to/.thetacut-*"))
		if len(found) == 0 {
			return false
		}
		info, err := os.Stat(found[0])
		return err == nil && info.Size() > 0
	}
	const convert, nothingHidden = "thetacut convert d/expression.parquet to/e.csv.gz",
		`test -z "$(find to -name '.*')"`
	s.stop(convert, syscall.SIGTERM, isWriting)
	s.ok(nothingHidden)
	s.stop(convert, syscall.SIGKILL, isWriting)
	s.ok("thetacut convert d/expression.parquet to/e.parquet; " + nothingHidden)
}

func TestWhatCannotFitIsRefusedAndTheAdviceFits(t *testing.T) {
	testcov.Slow(t)
	s := newShell(t)
	const limited = "ulimit -v 3000000; export GOMAXPROCS=2; "
	s.exits(1, limited+"thetacut simulate --genes 20000 --edges 0 --n 4000 -o d", "memory", "--genes")
	s.ok(`(echo sample,gene,value; seq 30000 | sed 's/.*/s&,g&,1/') > long.csv`)
	s.exits(65, limited+"thetacut fit long.csv --missing impute -o out", "30000 samples")
	s.exits(65, "(seq -s, 2000002 | sed 's/[0-9]*/g&/g'; for i in 1 2 3; do seq -s, 2000002; done) > wide.csv; "+
		"thetacut fit wide.csv -o out", "columns, which is the limit")

	const fit = limited + "thetacut fit d/expression.parquet --estimator glasso --penalty 0.8 --no-report -o out "
	said := s.exits(1, "thetacut simulate --genes 15000 --edges 0 --n 40 --test-size 0 -o d; "+fit, "would fit")
	s.ok(fit + regexp.MustCompile(`--genes \d+`).FindString(said))
}

func TestARerunReplacesTheSubfoldersOfRelease1(t *testing.T) {
	s := withCohort(t)
	for _, job := range []string{smallFit, "thetacut evaluate d/expression.tsv --samples d/samples.csv --splits 2 "} {
		s.ok(job + "-o out")
		s.editJSON("out/run.json", func(fields map[string]any) {
			delete(fields, "format_version")
			delete(fields, "inner_files")
		})
		s.exits(64, "touch out/plots/mine.svg; "+job+"-o out", "mine.svg")
		s.ok("rm out/plots/mine.svg; " + job + "-o out")
	}
}
