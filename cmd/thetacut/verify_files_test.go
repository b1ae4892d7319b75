package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/store"
)

func (s shell) copyStored(stored, dir string) {
	s.ok("rm -rf " + dir)
	if err := os.CopyFS(filepath.Join(s.dir, dir), os.DirFS(filepath.Join("testdata", stored))); err != nil {
		s.Fatal(err)
	}
}

// shiftGenes adds 1 to some fields of each gene in a model's recipe.
func (s shell) shiftGenes(dir string, keys ...string) {
	s.editJSON(dir+"/model.json", func(m map[string]any) {
		for _, gene := range m["recipe"].(map[string]any)["genes"].([]any) {
			for _, key := range keys {
				gene.(map[string]any)[key] = gene.(map[string]any)[key].(float64) + 1
			}
		}
	})
}

func TestShiftedCentresAreRefused(t *testing.T) {
	s := newShell(t)
	for _, stored := range []string{"v1/model", "v2/model", "v2-release/model"} {
		s.copyStored(stored, "bad")
		s.shiftGenes("bad", "center")
		s.exits(3, "thetacut verify bad", "center")
	}
}

func TestAModelWithoutItsIDIsSaidToBeUntied(t *testing.T) {
	s := newShell(t)
	s.copyStored("v2-release/model", "bad")
	s.ok("thetacut verify bad", "has the ID")
	s.shiftGenes("bad", "center", "mean")
	s.exits(3, "thetacut verify bad", "model_id")
	s.editJSON("bad/result.json", func(r map[string]any) { delete(r, "model_id") })
	s.ok("thetacut verify bad", "nothing shows that the model is as it was trained")
	s.exits(3, "rm bad/model.json; thetacut verify bad", "has no model.json")
}

// The same huge mean in each class cancels in the log odds, and would leave room for any offset.
func TestHugeMeansDoNotWidenTheToleranceOfAModel(t *testing.T) {
	s := newShell(t)
	s.copyStored("v1/model", "bad")
	result := s.load("bad")
	estimate, _, err := result.Estimate()
	if err != nil {
		t.Fatal(err)
	}
	model := result.Model
	for _, mean := range model.Rule.Means {
		mean[0] += 1e6
	}
	rule := lda.NewRule(model.Rule.Means, model.Rule.Priors, estimate.Times)
	for _, shift := range []float64{0, 5} {
		rule.Offsets[0] += shift
		s.editJSON("bad/model.json", func(m map[string]any) { m["rule"] = rule })
		if _, err := store.Verify(t.Context(), filepath.Join(s.dir, "bad")); (err == nil) != (shift == 0) {
			t.Errorf("an offset that is off by %g gives %v", shift, err)
		}
	}
}

func TestTablesAreCheckedWhateverTheResultLacks(t *testing.T) {
	s := newShell(t)
	for column, change := range map[string]string{
		"correlation": `sed -i -E '2s/[^\t]+$/0.999/' bad/edges.tsv`,
		"strength":    `sed -i -E '2s/[^\t]+$/0.999/' bad/nodes.tsv`,
		"weight_B":    `sed -i -E '2s/[^\t]+$/0.999/' bad/genes.tsv`,
	} {
		s.copyStored("v2-release/model", "bad")
		s.editJSON("bad/result.json", func(r map[string]any) { delete(r, "gap_tolerance") })
		s.ok("thetacut verify bad")
		s.exits(3, change+"; thetacut verify bad", "gives "+column+" in row 1 as 0.999")
	}
}

func TestFactorsStruckFromTheCertificateAreMissed(t *testing.T) {
	s := newShell(t)
	s.copyStored("v2/factors", "bad")
	s.editJSON("bad/certificate/certificate.json", func(c map[string]any) {
		delete(c, "factors")
		delete(c["files"].(map[string]any), "loadings.npy")
	})
	s.editJSON("bad/result.json", func(r map[string]any) { r["factors"], r["certificate_scope"] = 0, "" })
	s.ok("cut -f 1-5 bad/edges.tsv > edges.tsv; mv edges.tsv bad") // without the correlations, which the factors change
	s.exits(3, "thetacut verify bad", "lists 2 hidden_factors")
	s.editJSON("bad/result.json", func(r map[string]any) { delete(r, "hidden_factors") })
	s.exits(3, "thetacut verify bad", "loadings.tsv has 2 factors")
	s.exits(3, "rm bad/loadings.tsv; thetacut verify bad", "factor_scores.tsv has 2 factors")
}

func TestTheBlendIsThatWhichTheFoldsChose(t *testing.T) {
	s := withCohort(t)
	s.ok("thetacut fit d/expression.tsv --genes 12 --edges 2 --gamma 64 --factors 1 --select cv --no-report -o out")
	if blend := s.result("out")["blend"]; blend == 0.0 {
		t.Fatal("the folds chose no blend")
	}
	s.ok("thetacut verify out")
	s.editJSON("out/result.json", func(r map[string]any) { delete(r, "blend") })
	s.exits(3, "thetacut verify out", "chooses the blend")
}

func TestOptimalNeedsTheProvenShare(t *testing.T) {
	s := newShell(t)
	s.copyStored("v2-release/small-gain", "old")
	s.ok("thetacut verify old", "status optimal", "The proven share is 83.7%", "goes by the gap alone")

	s.copyStored("v2", "v2")
	const fit = "thetacut fit v2/expression.tsv --edges 4 --gamma 0.01 --no-report "
	s.ok(fit+"--node-limit 1 -o open; thetacut verify open", "status limit")
	open := s.load("open").Network
	if open.RelativeGap > open.GapTolerance || open.ProvenShare >= 0.99 ||
		!strings.Contains(open.Reason, "node limit") {
		t.Errorf("the root alone gives %+v", open.Fitted)
	}

	printed := s.ok(fit+"-o closed; thetacut verify closed", "status optimal")
	if strings.Contains(printed, "gap alone") {
		t.Errorf("a new result is verified as\n%s", printed)
	}
	if share := s.load("closed").Network.ProvenShare; share < 0.99 {
		t.Errorf("an optimal result has the share %v", share)
	}
}
