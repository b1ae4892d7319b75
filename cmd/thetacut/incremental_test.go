package main

import (
	"fmt"
	"strings"
	"testing"
)

const scoreParts = "thetacut predict model new --incremental --format tsv -o out "

// withParts has scored two parts, of 50 and 25 samples.
func withParts(t *testing.T) shell {
	s := withModel(t)
	s.ok("mkdir new; thetacut convert d/expression.tsv new/a.parquet; " +
		"thetacut convert d/validation.tsv new/b.parquet; " + scoreParts)
	return s
}

func TestADamagedOutputOrListIsScoredAgain(t *testing.T) {
	s := withParts(t)
	whole := s.read("out/predictions/a.tsv")
	for _, damage := range []string{
		"truncate -s 100 out/predictions/a.tsv", "sed -i 's/S01/S99/' out/predictions/a.tsv",
		"rm out/predictions/a.tsv",
		"truncate -s 100 out/parts.json", "echo null > out/parts.json",
		"truncate -s 100 out/parts.gob",
		`echo '{"format_version": 1, "parts": {"a.parquet": null}}' > out/parts.json`,
		`sed -i -E 's/"samples": ?50/"samples": 5/' out/parts.json`,
	} {
		s.ok(damage+"; "+scoreParts, "new or changed", "75 samples")
		if s.read("out/predictions/a.tsv") != whole {
			t.Errorf("after %s, the output is not mended", damage)
		}
	}
	s.ok(scoreParts, "up to date")
}

func TestPartsWithLikeNamesKeepApart(t *testing.T) {
	s := withModel(t)
	s.ok("mkdir new; thetacut convert d/expression.tsv new/a.csv; " + scoreParts +
		"; cp -al out linked; cp -r out copied")
	s.ok("thetacut convert d/validation.tsv new/a.csv.parquet; "+scoreParts, "75 samples")
	s.ok("test $(cat out/predictions/* | wc -l) = 77; diff -r linked copied")
	s.ok("rm new/a.csv; "+scoreParts+"; test $(cat out/predictions/* | wc -l) = 26; diff -r linked copied",
		"25 samples")
}

func TestAnEmptyFolderKeepsTheScores(t *testing.T) {
	s := withParts(t)
	s.exits(65, "rm new/*; "+scoreParts, "--allow-empty")
	s.ok("test -s out/predictions/a.tsv; " + scoreParts + "--allow-empty; test ! -e out/predictions/a.tsv")
	s.ok(scoreParts)
	s.exits(65, strings.Replace(strings.Replace(scoreParts, "--incremental", "", 1), " new ", " d/test.tsv ", 1)+"; "+
		scoreParts, "--allow-empty")
	s.ok("test -s out/predictions.tsv")
}

func TestOneOddPartDoesNotStopTheOthers(t *testing.T) {
	s := withParts(t)
	s.ok("head -1 d/test.tsv > new/empty.tsv; "+scoreParts, "no rows", "75 samples")
	s.ok("grep -v '^V' d/samples.csv > early.csv; "+scoreParts+"--samples early.csv", "75 samples")
	if r := s.result("out"); r["labelled"] != 0.0 || r["in_training"] != 50.0 {
		t.Errorf("the result is %v, but the samples with labels all trained the model", r)
	}
	s.ok("head -c 300 new/a.parquet > new/cut.parquet; cp d/test.tsv new/later.tsv")
	for range 2 {
		s.exits(65, scoreParts, "cut.parquet", "the others were saved")
		if r := s.result("out"); r["samples"] != 325.0 || fmt.Sprint(r["failed_parts"]) != "[cut.parquet]" ||
			s.has("out/predictions/cut.tsv") {
			t.Errorf("the result is %v", r)
		}
	}
	s.ok("rm new/cut.parquet; " + scoreParts)
	if failed := s.result("out")["failed_parts"]; failed != nil {
		t.Errorf("%v still counts as failed", failed)
	}
}

func TestTheDriftOfAPartStaysInTheResult(t *testing.T) {
	s := withParts(t)
	s.exits(3, recoded("v + 2")+" > new/shifted.tsv; "+scoreParts+"--fail-on-drift", "the part shifted.tsv")
	s.ok(scoreParts+"--fail-on-drift", "up to date")
	s.ok("rm new/b.parquet; "+scoreParts+"--fail-on-drift --samples d/samples.csv", "drift")
	if s.result("out")["drifted"] != true {
		t.Error("the old finding is gone")
	}
}

func TestASheetWithTwoReadingsStaysUpToDate(t *testing.T) {
	s := withParts(t)
	s.ok(`awk -F, -v OFS=, '{ print "run" NR, $0 }' d/samples.csv > sheet.csv; ` + scoreParts + "--samples sheet.csv")
	s.ok(scoreParts+"--samples sheet.csv", "up to date")
}
