package main

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"
)

// editJSON rewrites a file that holds one object.
func (s shell) editJSON(name string, edit func(fields map[string]any)) {
	var fields map[string]any
	if err := json.Unmarshal([]byte(s.read(name)), &fields); err != nil {
		s.Fatal(err)
	}
	edit(fields)
	data, _ := json.Marshal(fields)
	s.write(name, string(data))
}

// forge replaces a file of a certificate, and its checksum.
func (s shell) forge(dir, name, content string) {
	s.write(dir+"/certificate/"+name, content)
	s.editJSON(dir+"/certificate/certificate.json", func(c map[string]any) {
		c["files"].(map[string]any)[name] = fmt.Sprintf("%x", sha256.Sum256([]byte(content)))
	})
}

func npy(rows, columns int, value func(i, j int) float64) string {
	header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }", rows, columns)
	data := fmt.Appendf([]byte("\x93NUMPY\x01\x00\x76\x00"), "%-117s\n", header)
	for cell := range rows * columns {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(value(cell/columns, cell%columns)))
	}
	return string(data)
}

func TestAutomaticBoundsThatCutOffBetterGraphsAreRefused(t *testing.T) {
	s := withCohort(t)
	s.ok("thetacut fit d/expression.tsv --genes 6 --edges 3 --big-m auto --no-report -o good")
	s.ok("thetacut verify good", "M were rechecked")
	kept := map[[2]int]bool{}
	s.editJSON("good/certificate/certificate.json", func(c map[string]any) {
		for _, e := range c["edges"].([]any) {
			kept[[2]int{int(e.([]any)[0].(float64)), int(e.([]any)[1].(float64))}] = true
		}
	})
	s.forge("good", "bounds.npy", npy(6, 6, func(i, j int) float64 {
		if i == j || kept[[2]int{min(i, j), max(i, j)}] {
			return 100
		}
		return 1e-12
	}))
	s.exits(3, "thetacut verify good", "may cut off a better graph")
}

func TestBoundsThatAreNotMarkedAutomaticAreTakenAsGiven(t *testing.T) {
	s := withCohort(t)
	s.ok("thetacut fit d/expression.tsv --genes 6 --edges 3 --big-m auto --no-report -o old")
	unmark := func(fields map[string]any) { delete(fields["regularizer"].(map[string]any), "auto") }
	s.editJSON("old/certificate/certificate.json", unmark)
	s.exits(3, "thetacut verify old", "another regularizer")
	s.editJSON("old/result.json", unmark)
	s.ok("thetacut verify old", "M is taken as given")
}

func TestClaimsThatOnlyAnotherReaderWouldSeeAreRefused(t *testing.T) {
	s := withCohort(t)
	s.ok("thetacut train" + cohort + "--edges 6 --gamma 2 --node-limit 1 --no-report -o good")
	for _, change := range []string{
		`sed -i 's/"proven_share":/"proven_share": 0.99, "PROVEN_SHARE":/' result.json`,
		`sed -i 's/"status":/"status": "optimal", "status":/' result.json`,
		`sed -i 's/"k":6/"k":4000,"K":6/' certificate/certificate.json`,
		`sed -i 's/"offsets":/"offsets": [7, 7], "Offsets":/' model.json`,
	} {
		s.ok("rm -rf bad && cp -r good bad && cd bad && " + change)
		s.exits(3, "thetacut verify bad", "the key")
	}
	s.forge("good", "tree.jsonl", strings.Replace(s.read("good/certificate/tree.jsonl"), `"point"`, `"Point"`, 1))
	s.exits(3, "thetacut verify good", "lower bound of -Inf")
}

func TestARaisedToleranceLeavesATrace(t *testing.T) {
	s := withCohort(t)
	s.ok("thetacut fit d/expression.tsv --edges 30 --gamma 2 --node-limit 1 --no-report -o bad")
	s.editJSON("bad/certificate/certificate.json", func(c map[string]any) {
		c["tolerance"], c["status"] = 0.9, "optimal"
	})
	s.exits(3, "thetacut verify bad", "the proven share")
	s.editJSON("bad/certificate/certificate.json", func(c map[string]any) { delete(c, "least_share") })
	s.exits(3, "thetacut verify bad", "has no least_share")
	s.editJSON("bad/certificate/certificate.json", func(c map[string]any) { c["least_share"] = 0 })
	s.editJSON("bad/result.json", func(r map[string]any) { r["status"], r["reason"] = "optimal", "" })
	s.exits(3, "thetacut verify bad", "gap_tolerance")
	s.editJSON("bad/result.json", func(r map[string]any) { delete(r, "gap_tolerance") })
	s.exits(3, "thetacut verify bad", "gap_tolerance")
	s.editJSON("bad/result.json", func(r map[string]any) { r["gap_tolerance"] = 0.9 })
	s.ok("thetacut verify bad", "0.9 counts as optimal", "goes by the gap alone")
}

func TestAFalseKindOfBoundIsRefused(t *testing.T) {
	s := withCohort(t)
	s.ok("thetacut fit d/expression.tsv --edges 30 --gamma 2 --node-limit 1 --no-report -o bad")
	for _, kind := range []string{"given graph", "full model", "block search", "cycle count", "low rank", "oracle"} {
		rename := func(fields map[string]any) { fields["bound_kind"] = kind }
		s.editJSON("bad/result.json", rename)
		s.exits(3, "thetacut verify bad", "bound_kind")
		s.editJSON("bad/certificate/certificate.json", rename)
		s.exits(3, "thetacut verify bad", "no such proof")
	}
}

func TestASmallFileThatStatesAHugeProblemIsRefused(t *testing.T) {
	s := withCohort(t)
	s.ok("thetacut fit d/expression.tsv --edges 3 --gamma 2 --node-limit 1 --no-report -o bad")
	const p = 1_000_000
	s.editJSON("bad/certificate/certificate.json", func(c map[string]any) {
		c["p"], c["n"] = p, 1
		delete(c["files"].(map[string]any), "covariance.npy")
	})
	s.forge("bad", "samples.npy", npy(p, 1, func(int, int) float64 { return 1 }))
	s.exits(3, "thetacut verify bad", "1000000 variables", "GB of memory")
}

func TestVerifyCatchesEveryAlteration(t *testing.T) {
	s := withCohort(t)
	s.ok("thetacut train" + cohort + "--edges 6 --gamma 2 --gap 1e-7 --format tsv -o good")
	s.ok("thetacut verify good", "status optimal")
	for _, change := range []string{
		`sed -i -E '2s/\t(-?)0\./\t\11./' edges.tsv`, "sed -i '$d' edges.tsv",
		`sed -i -E '2s/[0-9]+(\t[^\t]*)$/77\1/' nodes.tsv`,
		"rm nodes.tsv",
		`sed -i -E '2s/\t-?0\.[0-9]+/\tInf/' edges.tsv`, "sed -i 1s/strength/other/ nodes.tsv",
		`sed -i -E 's/"lower_bound": /&1/' result.json`, `sed -i -E 's/"k": 6/"k": 7/' result.json`,
		`sed -i 's/"optimal"/"limit"/' result.json`,
		"printf x | dd of=certificate/covariance.npy bs=1 seek=140 conv=notrunc", "sed -i '$d' certificate/tree.jsonl",
		"rm -r certificate",
		`sed -i 's/"rules":{}/"rules":{"max_mean_square_degree":99}/' certificate/certificate.json`,
		`sed -i -E '/"offsets"/{n;s/[0-9]\./7&/}' model.json`,
	} {
		s.ok("rm -rf bad && cp -r good bad && cd bad && " + change)
		s.exits(3, "thetacut verify bad", "does not verify")
	}
	s.ok("thetacut fit d/expression.tsv --edges 5 --no-certificate -o bare && thetacut verify bare", "uncertified")
	if r := s.result("bare"); r["lower_bound"] != nil || r["gap"] != nil || r["proven_share"] != nil {
		t.Errorf("an uncertified result has figures: %v", r)
	}
}

func TestAFreeDiagonalVerifiesAboveTheSizeAtWhichAFactorIsStored(t *testing.T) {
	newShell(t).ok("thetacut simulate --genes 2001 --n 30 --edges 50 --validation-size 0 --test-size 0 -o d; "+
		"thetacut fit d/expression.parquet --decorrelate on --free-diagonal --edges 50 -o out; "+
		"thetacut verify out", "Verified")
}
