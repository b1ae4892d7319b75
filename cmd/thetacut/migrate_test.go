package main

import (
	"encoding/json"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/store"
)

// wantVersion3 requires that each of these files states the current format version.
func (s shell) wantVersion3(dir string, names ...string) {
	s.Helper()
	for _, name := range append(names, "result.json", "run.json") {
		var header struct {
			Version int `json:"format_version"`
		}
		if err := json.Unmarshal([]byte(s.read(dir+"/"+name)), &header); err != nil || header.Version != 3 {
			s.Errorf("%s/%s has the version %d: %v", dir, name, header.Version, err)
		}
	}
}

func TestEveryStoredFileStatesVersion3(t *testing.T) {
	s := withCohort(t)
	const quick = cohort + "--edges 2 --gamma 1 --no-report "
	s.ok("thetacut train" + quick + "-o model; thetacut evaluate" + quick + "--splits 2 --shard 1/2 -o shard")
	s.ok("mkdir parts; cp d/validation.tsv parts; thetacut predict model parts --incremental -o scores")
	s.wantVersion3("model", "model.json", "certificate/certificate.json")
	s.wantVersion3("shard", "shard.json")
	s.wantVersion3("scores", "parts.json")
}

// The IDs are those that the program of release 2 gives.
func TestOldModelsKeepTheirIDs(t *testing.T) {
	for stored, want := range map[string]string{
		"v1":         "9c1978d9c317661f",
		"v2":         "1a08eb5936ecb25f",
		"v2-release": "37c570d808f401d8",
	} {
		model, err := store.LoadModel(filepath.Join("testdata", stored, "model"))
		if err != nil {
			t.Fatal(err)
		}
		if model.ID() != want {
			t.Errorf("the model of %s has the ID %s, want %s", stored, model.ID(), want)
		}
		model.Rule.Offsets[0]++
		if model.ID() == want {
			t.Errorf("the model of %s keeps its ID after a change", stored)
		}
	}
}

func TestShardsOfRelease1MergeIntoANewResult(t *testing.T) {
	s := newShell(t)
	s.copyStored("v1-shards", "old")
	s.ok("thetacut merge old/fit-{1,2} -o out; thetacut verify out", "Verified")
	s.wantVersion3("out", "certificate/certificate.json")
	modules, degrees := s.series("out", "nodes", "module").Ints, s.series("out", "nodes", "degree").Ints
	if !slices.EqualFunc(modules, degrees, func(module, degree int) bool { return (module > 0) == (degree > 0) }) {
		t.Errorf("genes of the degrees %v are in the modules %v", degrees, modules)
	}
	s.copyStored("v1/model/certificate", "old/fit-1/certificate")
	s.exits(65, "thetacut merge old/fit-{1,2} -o out", "another network")
}

func TestANewResultCannotPassForAnOldOne(t *testing.T) {
	s := withCohort(t)
	s.ok("thetacut train" + cohort + "--edges 2 --gamma 1 --format tsv --no-report -o good")
	files := []string{"result.json", "certificate/certificate.json", "model.json"}
	for _, names := range [][]string{files[:1], files[1:2], files[2:], files[:2]} {
		s.ok("rm -rf bad; cp -r good bad")
		for _, name := range names {
			s.editJSON("bad/"+name, func(fields map[string]any) { fields["format_version"] = 2 })
		}
		s.exits(3, "thetacut verify bad", "format_version")
	}
	s.ok("rm -rf bad; cp -r good bad")
	s.editJSON("bad/result.json", func(r map[string]any) { delete(r["protocol"].(map[string]any), "classifier") })
	s.exits(3, "thetacut verify bad", "another threshold")
}

func TestAnOldFolderIsReplacedUnlessItHoldsAUsersFile(t *testing.T) {
	s := withCohort(t)
	for _, stored := range []string{"v1/model", "v2-release/model"} {
		s.copyStored(stored, "out")
		s.exits(64, "touch out/certificate/notes.txt; "+smallFit+"-o out", "notes.txt")
		s.ok("thetacut copy out -o copied; rm out/certificate/notes.txt; diff -r out copied")
		if said := s.ok(smallFit + "-o out"); s.has("out/model.json") || !strings.Contains(said, "wrote out") {
			t.Errorf("%s was not replaced:\n%s", stored, said)
		}
	}
}
