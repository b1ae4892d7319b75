package main

import (
	"encoding/json"
	"math"
	"path/filepath"
	"strings"
	"testing"
)

func TestCopyGivesTheSameBytesAndReplacesOnlyAResult(t *testing.T) {
	s := withCohort(t)
	s.ok(smallFit + "-o out; thetacut copy out -o copied; diff -r out copied; thetacut verify copied")
	s.ok("touch out/notes.txt out/plots/mine.svg; thetacut copy out -o copied; " +
		"test ! -e copied/notes.txt -a ! -e copied/plots/mine.svg")
	s.exits(64, "thetacut copy copied -o out", "left alone")
	s.exits(64, "thetacut copy copied -o tsv --format tsv", "keeps the format")
	s.exits(65, "thetacut copy nowhere -o x", "no finished result")
	s.exits(65, "rm copied/edges.parquet; thetacut copy copied -o x", "edges.parquet")
	if s.has("x") {
		t.Error("a failed copy left a folder")
	}
}

func TestEveryStoredResultIsCopiedAndExported(t *testing.T) {
	s := newShell(t)
	records, _ := filepath.Glob("testdata/v*/*/run.json")
	if len(records) < 8 {
		t.Fatalf("found only %v", records)
	}
	for _, record := range records {
		dir, _ := filepath.Abs(filepath.Dir(record))
		s.ok("thetacut copy '"+dir+"' -o out; diff -r '"+dir+"' out; thetacut export out", `"tables"`)
	}
}

func TestExportGivesTheSameTablesFromEveryFormat(t *testing.T) {
	s := withCohort(t)
	const train = "thetacut train d/expression.tsv --samples d/samples.csv --gamma 1 --edges 3 "
	var exports []string
	for _, format := range []string{"parquet", "tsv"} {
		s.ok(train + "--format " + format + " -o out; thetacut export out > out.json")
		exports = append(exports, s.read("out.json"))
	}
	if exports[0] != exports[1] {
		t.Errorf("Parquet gives\n%s\nand TSV\n%s", exports[0], exports[1])
	}
	var exported struct {
		Result struct{ Edges int }
		Tables map[string][]struct {
			Name, Type string
			Values     []any
		}
	}
	if err := json.Unmarshal([]byte(exports[0]), &exported); err != nil {
		t.Fatal(err)
	}
	from, precision := exported.Tables["edges"][0], exported.Tables["edges"][2]
	if exported.Result.Edges != 3 || from.Type != "text" || len(from.Values) != 3 ||
		precision.Values[1] != s.series("out", "edges", "precision").Floats[1] {
		t.Errorf("the edges are %v", exported.Tables["edges"])
	}
}

func TestVerifyPrintsWhatItConfirmedAsJSON(t *testing.T) {
	s := withCohort(t)
	s.ok(smallFit + "-o out; thetacut verify out --json > out.json; " + smallFit +
		"--no-certificate -o bare; thetacut verify bare --json > bare.json")
	var confirmed confirmation
	if err := json.Unmarshal([]byte(s.read("out.json")), &confirmed); err != nil {
		t.Fatal(err)
	}
	if want := s.load("out").Network; confirmed.Edges != 3 ||
		math.Abs(float64(confirmed.LowerBound-want.LowerBound)) > 1e-9 {
		t.Errorf("confirmed %+v, and the bound is %v", confirmed, want.LowerBound)
	}
	if bare := s.read("bare.json"); !strings.Contains(bare, `"lower_bound":null`) {
		t.Errorf("without a proof it printed %s", bare)
	}
}
