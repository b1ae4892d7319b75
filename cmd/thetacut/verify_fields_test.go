package main

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/certificate"
	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/store"
)

// harmless matches the places where an edit may pass. All others state the problem, the answer or a claim.
var harmless = regexp.MustCompile(`^(` + strings.Join([]string{
	// Other evidence may prove the same claim. The test then checks that it proves nothing false.
	`certificate\.json/(repairs|blocks|blocks_price|blocks_work|rivals|shift|low_rank)(/.*)?`, `tree\.jsonl/.*`, `(tree|repairs)\.npy`,
	// Other rules, or a wider M, state another problem of which the claim may hold too.
	`certificate\.json/rules/.*`, `bounds\.npy`,
	// These tell how the run went, and docs/certificates.md says that they are not checked.
	`result\.json/(protocol|hidden_factors|stability)(/.*)?`,
	`result\.json/(nodes|cuts|active_bounds|matrices|reason|penalty|degrees_of_freedom|likelihood_loss_is_exact|threshold|blend)`,
	// Release 1 lacked the first two, and no tolerance is the strictest. A later version may state the same.
	`(result\.json/gap_tolerance|certificate\.json/(bound_kind|tolerance)) deleted`, `.*/format_version`,
}, "|") + `)( deleted)?$`)

// eachEdit changes each value in turn, and deletes each key. Of a list it takes the first item and the last.
func eachEdit(value any, place string, put func(any), try func(place string)) {
	var others []any
	switch v := value.(type) {
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(v)) {
			inner := v[key]
			eachEdit(inner, place+"/"+key, func(other any) { v[key] = other }, try)
			if text, _ := json.Marshal(inner); !slices.Contains([]string{"null", "false", "0", "{}", "[]"}, string(text)) {
				delete(v, key)
				try(place + "/" + key + " deleted")
				v[key] = inner
			}
		}
	case []any:
		for _, at := range slices.Compact([]int{0, len(v) - 1})[:min(2, len(v))] {
			eachEdit(v[at], place+"/item", func(other any) { v[at] = other }, try)
		}
	case float64:
		others = []any{v + 1, -1 - v, 1e15, 1.7e308}
	case bool:
		others = []any{!v}
	case string:
		others = []any{v + "x"}
	case nil:
		others = []any{1.5}
	}
	for _, other := range others {
		put(other)
		try(place)
		put(value)
	}
}

// judge verifies an edited result.
func (s shell) judge(dir, place string) {
	_, err := store.Verify(s.Context(), filepath.Join(s.dir, dir))
	switch {
	case errors.Is(err, certificate.ErrFault), err != nil && strings.HasSuffix(place, "format_version"):
		return
	case err != nil:
		s.Errorf("%s, %s: %v is no fault of the result", dir, place, err)
	case !harmless.MatchString(place):
		s.Errorf("%s verifies with %s edited", dir, place)
	default:
		c, _ := proof.Load(filepath.Join(s.dir, dir, "certificate"), 1)
		if proven, _ := certificate.Proven(s.Context(), c); proven > c.Objective+1e-8 {
			s.Errorf("%s, %s: the evidence proves %.12g, and the answer has %.12g", dir, place, proven, c.Objective)
		}
	}
}

// editLine edits one line of JSON, which save puts back in its place.
func (s shell) editLine(dir, name, line string, save func(line string)) {
	var root any
	if err := json.Unmarshal([]byte(line), &root); err != nil {
		s.Fatal(err)
	}
	eachEdit(root, name, nil, func(place string) {
		data, _ := json.Marshal(root)
		save(string(data))
		s.judge(dir, place)
	})
	save(line)
}

func (s shell) editEveryField(dir string) {
	s.ok("thetacut verify " + dir)
	for _, name := range []string{"result.json", "certificate/certificate.json"} {
		s.editLine(dir, filepath.Base(name), s.read(dir+"/"+name), func(text string) { s.write(dir+"/"+name, text) })
	}
	if s.has(dir + "/certificate/tree.jsonl") {
		nodes := strings.Split(strings.TrimSpace(s.read(dir+"/certificate/tree.jsonl")), "\n")
		for _, at := range slices.Compact([]int{0, len(nodes) - 1}) {
			s.editLine(dir, "tree.jsonl", nodes[at], func(line string) {
				nodes[at] = line
				s.forge(dir, "tree.jsonl", strings.Join(nodes, "\n"))
			})
		}
	}
	arrays, _ := filepath.Glob(filepath.Join(s.dir, dir, "certificate", "*.npy"))
	for _, path := range arrays {
		name := filepath.Base(path)
		content := s.read(dir + "/certificate/" + name)
		for _, last := range []float64{0, 7.5, -1e300, math.Inf(1), math.NaN()} {
			s.forge(dir, name, string(binary.LittleEndian.AppendUint64([]byte(content[:len(content)-8]), math.Float64bits(last))))
			s.judge(dir, name)
		}
		s.forge(dir, name, content)
	}
	s.ok("thetacut verify " + dir)
}

func TestEveryFieldOfEveryStoredProofIsEdited(t *testing.T) {
	stored, _ := filepath.Glob("testdata/v*/*/certificate")
	for _, path := range stored {
		t.Run(filepath.Dir(path), func(t *testing.T) {
			if strings.Contains(path, "cuts") && os.Getenv("THETACUT_TRIALS") == "" {
				t.Skip("HiGHS takes a minute over these edits, so only a long run has them")
			}
			s := newShell(t)
			if err := os.CopyFS(filepath.Join(s.dir, "stored"), os.DirFS(filepath.Dir(path))); err != nil {
				t.Fatal(err)
			}
			s.editEveryField("stored")
		})
	}
}

func TestEveryFieldOfEveryNewProofIsEdited(t *testing.T) {
	for name, flags := range map[string]string{
		"branch and bound, automatic M":           "--genes 6 --edges 3 --big-m auto",
		"branch and bound, rules priced by HiGHS": "--genes 8 --edges 5 --gamma 1 --constraints rules.json --node-limit 9",
		"cutting planes, by HiGHS":                "--genes 6 --edges 3 --gamma 1 --method cutting-plane",
		"given graph":                             "--graph d/truth.tsv --gamma 2",
		"cycle count, mended":                     "--edges 45 --gamma 0.25",
	} {
		t.Run(name, func(t *testing.T) {
			if strings.HasSuffix(name, "HiGHS") && !highs.Available {
				t.Skip("this build has no HiGHS")
			}
			s := withCohort(t)
			s.write("rules.json", `{"max_degree": 2, "max_mean_square_degree": 2}`)
			s.ok("thetacut fit d/expression.tsv --no-report -o new " + flags)
			if kind := s.result("new")["bound_kind"].(string); !strings.HasPrefix(name, kind) {
				t.Fatalf("the bound is by %s", kind)
			}
			if strings.HasPrefix(name, "cutting") {
				s.ok("grep -q master new/certificate/tree.jsonl")
			}
			s.editEveryField("new")
		})
	}
}
