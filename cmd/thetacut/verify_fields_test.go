package main

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/certificate"
	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/store"
)

// harmless matches the places where an edit may pass. All others state the problem, the answer or a claim.
var harmless = regexp.MustCompile(`^(` + strings.Join([]string{
	// Other evidence may prove the same claim. The test then checks that it proves nothing false.
	`certificate\.json/(repairs|blocks|blocks_price|blocks_work|rivals|shift|low_rank|candidate_blocks)(/.*)?`,
	`tree\.jsonl/.*`, `(tree|repairs|blocks)\.npy`,
	// Other rules, or a wider M, state another problem of which the claim may hold too.
	`certificate\.json/rules/.*`, `bounds\.npy`,
	// These tell how the run went, and docs/certificates.md says that they are not checked.
	`result\.json/(protocol|stability|hidden_factors/item/columns)(/.*)?`,
	`result\.json/(nodes|cuts|active_bounds|matrices|reason|penalty|likelihood_loss_is_exact)`,
}, "|") + `)( deleted)?$`)

// excused matches the further edits that may pass in a result of an earlier release, which did not write these keys.
// TestAModelWithoutItsIDIsSaidToBeUntied shows that verify says when the ID is absent.
var excused = regexp.MustCompile(
	`^(result\.json/(threshold|model_id|gap_tolerance) deleted|result\.json/degrees_of_freedom( deleted)?|` +
		`certificate\.json/(bound_kind|tolerance) deleted|.*/format_version)$`)

// recomputed matches the places of a model that verify works out again, so that a new ID cannot vouch for an edit.
var recomputed = regexp.MustCompile(`^model\.json/(` + strings.Join([]string{
	`transform|missing|genes(/item)?|aimed/.*`, `recipe/genes/item/(center|scale)`,
	`rule/(means|priors|weights|offsets)(/.*| deleted)`, `rule/mixture/scale`, `rule/decision/(priors/item|cut/.*)`,
}, "|") + `)$`)

// eachEdit changes each value in turn, and deletes each key. Of a list it takes the first item and the last.
func eachEdit(value any, place string, put func(any), try func(place string)) {
	var others []any
	switch v := value.(type) {
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(v)) {
			inner := v[key]
			eachEdit(inner, place+"/"+key, func(other any) { v[key] = other }, try)
			if text, _ := json.Marshal(inner); !slices.Contains([]string{"null", "false", "0", "{}", "[]"},
				string(text)) {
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
	case !harmless.MatchString(place) && (dir != "old" || !excused.MatchString(place)):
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
	s.eachEditOf(name, line, save, func(place string) { s.judge(dir, place) })
}

func (s shell) eachEditOf(name, line string, save func(line string), judge func(place string)) {
	var root any
	if err := json.Unmarshal([]byte(line), &root); err != nil {
		s.Fatal(err)
	}
	eachEdit(root, name, nil, func(place string) {
		data, _ := json.Marshal(root)
		save(string(data))
		judge(place)
	})
	save(line)
}

// editModel edits each field of a model, first alone and then with its new ID in result.json.
func (s shell) editModel(dir string) {
	path, result := filepath.Join(s.dir, dir), s.read(dir+"/result.json")
	trained, err := store.LoadModel(path)
	if err != nil {
		s.Fatal(err)
	}
	save := func(text string) { s.write(dir+"/model.json", text) }
	s.eachEditOf("model.json", s.read(dir+"/model.json"), save, func(place string) {
		edited, err := store.LoadModel(path)
		if err == nil && reflect.DeepEqual(edited, trained) {
			return // the key that was deleted held its default
		}
		if strings.Contains(result, "model_id") && !s.refuses(dir, place) {
			s.Errorf("%s verifies with %s edited", dir, place)
		}
		if err != nil {
			return
		}
		s.editJSON(dir+"/result.json", func(r map[string]any) { r["model_id"] = edited.ID() })
		if !s.refuses(dir, place) && recomputed.MatchString(place) {
			s.Errorf("%s verifies with %s edited, and a new ID", dir, place)
		}
		s.write(dir+"/result.json", result)
	})
}

func (s shell) refuses(dir, place string) bool {
	_, err := store.Verify(s.Context(), filepath.Join(s.dir, dir))
	if err != nil && !errors.Is(err, certificate.ErrFault) {
		s.Errorf("%s, %s: %v is no fault of the result", dir, place, err)
	}
	return err != nil
}

// retell makes the status, and every figure of result.json, follow from the edited claims of a certificate.
func (s shell) retell(dir string) {
	c, err := proof.Load(filepath.Join(s.dir, dir, "certificate"), 1)
	if err != nil {
		s.Fatal(err)
	}
	figures := certificate.FiguresOf(c)
	s.editJSON(dir+"/certificate/certificate.json", func(fields map[string]any) { fields["status"] = figures.Status })
	s.editJSON(dir+"/result.json", func(r map[string]any) {
		r["objective"], r["lower_bound"], r["gap_tolerance"], r["k"] = c.Objective, c.LowerBound, c.Tolerance, c.K
		r["gap"], r["relative_gap"] = pipeline.Number(figures.Gap), pipeline.Number(figures.RelativeGap)
		r["proven_share"], r["status"], r["reason"] = pipeline.Number(figures.ProvenShare), figures.Status, "unknown"
		if figures.Status == proof.Optimal {
			delete(r, "reason")
		}
	})
}

// editClaims edits each claim of the certificate, with result.json in agreement. Only a weaker claim may pass.
func (s shell) editClaims(dir string) {
	path, name := filepath.Join(s.dir, dir), dir+"/certificate/certificate.json"
	honest, err := store.Verify(s.Context(), path)
	if err != nil {
		s.Fatal(err)
	}
	stated, result := s.read(name), s.read(dir+"/result.json")
	restore := func() {
		s.write(name, stated)
		s.write(dir+"/result.json", result)
	}
	between := (honest.LowerBound + honest.Objective) / 2
	for key, values := range map[string][]float64{
		"objective":   {honest.LowerBound - 1, honest.Objective - 1e-6, honest.Objective + 1e-6, 1e15},
		"lower_bound": {honest.LowerBound - 1, between, honest.Objective, honest.Objective + 1e-6, 1e15},
		"tolerance":   {0, 0.9, 1e15},
		"least_share": {-1, 0, 0.5, 1e15},
	} {
		for _, value := range values {
			s.editJSON(name, func(c map[string]any) { c[key] = value })
			s.retell(dir)
			report, err := store.Verify(s.Context(), path)
			c, _ := proof.Load(filepath.Join(path, "certificate"), 1)
			restore()
			if err != nil && !errors.Is(err, certificate.ErrFault) {
				s.Errorf("%s with %s at %g: %v is no fault of the result", dir, key, value, err)
			}
			if err != nil {
				continue
			}
			proven, _ := certificate.Proven(s.Context(), c)
			isUnsaid := report.Status == proof.Optimal && report.ProvenShare < 0.99 &&
				!strings.Contains(report.String(), "by the gap alone")
			if math.Abs(c.Objective-honest.Objective) > 1e-7 || report.LowerBound > proven+1e-7 || isUnsaid {
				s.Errorf("%s verifies with %s at %.12g in both files:\n%s", dir, key, value, report)
			}
		}
	}
}

func (s shell) editEveryField(dir string) {
	s.ok("thetacut verify " + dir)
	s.editClaims(dir)
	if s.has(dir + "/model.json") {
		s.editModel(dir)
	}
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
			edited := string(binary.LittleEndian.AppendUint64([]byte(content[:len(content)-8]), math.Float64bits(last)))
			if edited != content {
				s.forge(dir, name, edited)
				s.judge(dir, name)
			}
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
			dir := "old"
			if strings.HasPrefix(path, "testdata/v3/") {
				dir = "new"
			}
			s.copyStored(strings.TrimPrefix(filepath.Dir(path), "testdata/"), dir)
			s.editEveryField(dir)
		})
	}
}

func TestEveryFieldOfEveryNewProofIsEdited(t *testing.T) {
	for name, flags := range map[string]string{
		"branch and bound, automatic M": "--genes 6 --edges 3 --big-m auto",
		"branch and bound, rules priced by HiGHS": "--genes 8 --edges 5 --gamma 1 --constraints rules.json " +
			"--node-limit 9",
		"cutting planes, by HiGHS": "--genes 6 --edges 3 --gamma 1 --method cutting-plane",
		"candidate blocks":         "--genes 12 --edges 5 --decorrelate on --node-limit 3",
		"given graph":              "--graph d/truth.tsv --gamma 2",
		"cycle count, dense":       "--edges 45 --gamma 0.25",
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

func TestEveryFieldOfEveryNewModelIsEdited(t *testing.T) {
	for name, flags := range map[string]string{
		"mixture":    "--threshold sensitivity=0.8",
		"plain rule": "--gamma 1 --calibration off --transform rank",
	} {
		t.Run(name, func(t *testing.T) {
			s := withCohort(t)
			s.ok("thetacut train" + cohort + "--edges 2 --node-limit 1 --no-report -o new " + flags)
			s.ok("thetacut verify new", "has the ID")
			s.editModel("new")
			save := func(text string) { s.write("new/result.json", text) }
			s.editLine("new", "result.json", s.read("new/result.json"), save)
		})
	}
}
