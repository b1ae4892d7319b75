package main

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// withModel also trains the folder model.
func withModel(t *testing.T) shell {
	s := withCohort(t)
	s.ok("thetacut train" + cohort + "--gamma 1 --edges 3 --no-certificate --format tsv -o model")
	return s
}

// recoded is a command that prints d/test.tsv with an awk expression in the place of each value v of sample s.
func recoded(expression string) string {
	return `awk -v OFS='\t' 'NR > 1 { s = NR - 1; for (i = 2; i <= NF; i++) { v = $i; $i = ` + expression +
		` } } 1' d/test.tsv`
}

func TestAShiftedBatchIsFlaggedAndACleanOneIsNot(t *testing.T) {
	s := withModel(t)
	s.ok("thetacut predict model d/test.tsv --fail-on-drift -o clean")
	clean := s.result("clean")
	if clean["drifted"] != false || clean["outliers"].(float64) > 0.02*250 {
		t.Errorf("a clean batch gives %v", clean)
	}
	for _, change := range []string{"v + 2", "v * 6", "v / 20"} {
		s.ok(recoded(change)+" > changed.tsv; thetacut predict model changed.tsv -o out", "drifted")
		s.exits(3, "rm -r out; thetacut predict model changed.tsv --fail-on-drift -o out", "--fail-on-drift")
		if s.result("out")["drifted"] != true || !s.has("out/_SUCCESS") ||
			!strings.Contains(s.read("out/report.html"), "drifted") {
			t.Errorf("after %s, the result does not keep the drift", change)
		}
	}
	s.ok(recoded("v + 2")+" > changed.tsv; thetacut predict model changed.tsv --recenter -o out",
		"have drifted", "recentring")
}

func TestOneOddSampleIsAnOutlier(t *testing.T) {
	s := withModel(t)
	s.ok(recoded(`s == 7 ? -8 : s == 9 ? "NA" : v`)+" > odd.tsv; "+
		"thetacut predict model odd.tsv --missing impute -o out", "outliers")
	distances, missing := s.series("out", "predictions", "distance").Floats, s.series("out", "predictions", "missing").
		Floats
	if !s.series("out", "predictions", "outlier").Bools[6] || distances[6] != slices.Max(distances) ||
		missing[8] != 1 || missing[0] != 0 {
		t.Errorf("the odd samples have the distance %v and the missing share %v", distances[6], missing[8])
	}
}

func TestPredictionsNameTheirModel(t *testing.T) {
	s := withModel(t)
	s.ok("thetacut train" + cohort + "--gamma 2 --edges 3 --no-certificate -o other; cp -r model copy")
	ids := map[string]string{}
	for _, model := range []string{"model", "copy", "other"} {
		s.ok("thetacut predict " + model + " d/validation.tsv -o out")
		ids[model] = s.series("out", "predictions", "model_id").Texts[0]
		if s.result("out")["model_id"] != ids[model] {
			t.Errorf("the summary and the table name different models")
		}
	}
	if ids["model"] == "" || ids["model"] != ids["copy"] || ids["model"] == ids["other"] {
		t.Errorf("the IDs are %v", ids)
	}
}

func TestAbsentGenesCountAsTheirTrainingMean(t *testing.T) {
	s := withModel(t)
	s.ok(`cut -f1,3- d/validation.tsv > fewer.tsv
		awk -v OFS='\t' 'NR > 1 { $2 = "NA" } 1' d/validation.tsv > blank.tsv`)
	s.exits(65, "thetacut predict model fewer.tsv -o out", "G01", "--max-missing")
	s.exits(65, "thetacut predict model fewer.tsv --max-missing 0.0001 -o out", "of its weight")
	s.exits(64, "thetacut predict model fewer.tsv --max-missing 2 -o out")
	s.ok("thetacut predict model fewer.tsv --max-missing 0.5 -o out", "lacks 1 of the model's 12 genes")
	s.ok("thetacut predict model blank.tsv --missing impute -o imputed")
	if !slices.Equal(s.series("out", "predictions", "log_odds").Floats, s.series("imputed", "predictions", "log_odds").
		Floats) {
		t.Error("an absent gene and one without values give different scores")
	}
	lost := s.result("out")["weight_lost"].(float64)
	if share := s.series("out", "predictions", "missing").Floats[0]; !(lost > 0 && lost < 0.5) ||
		math.Abs(share-1.0/12) > 1e-12 {
		t.Errorf("the weight lost is %v, and the share missing %v", lost, share)
	}
}

func TestDriftOnTheHessValidationSet(t *testing.T) {
	hess, _ := filepath.Abs("../../../shared/data/hess-mda133")
	if _, err := os.Stat(hess); err != nil {
		t.Skip("the shared data is not there")
	}
	s := newShell(t)
	s.ok("ln -s " + hess + "/clinical.csv .; zcat " + hess + "/expression.csv.gz > e.csv")
	s.ok("thetacut train e.csv --samples clinical.csv --label class --where set=train --no-certificate -o model")
	s.exits(3, "thetacut predict model e.csv --samples clinical.csv --where set=validation --fail-on-drift -o out",
		"drifted: the batch batch=HA200506\n")
	s.ok("cut -d, -f1-3 clinical.csv > c.csv; thetacut predict model e.csv --samples c.csv --where set=validation " +
		"--fail-on-drift -o out")
	s.exits(3, `awk -F, -v OFS=, 'NR > 1 { for (i = 2; i <= NF; i++) $i += 1 } 1' e.csv > up.csv
		thetacut predict model up.csv --samples c.csv --where set=validation --fail-on-drift -o out`, "drifted")
}
