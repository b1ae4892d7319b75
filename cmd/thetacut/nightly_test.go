package main

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/internal/testcov"
)

// withNights has the rows of 250 new samples, and a sheet with their classes and another classifier's scores.
func withNights(t *testing.T) (s shell, header string, rows []string) {
	s = withModel(t)
	lines := strings.SplitAfter(s.read("d/test.tsv"), "\n")
	header, rows = lines[0], lines[1:251]
	sheet := "sample,class,rival\n"
	for at, row := range rows {
		name, _, _ := strings.Cut(row, "\t")
		sheet += fmt.Sprintf("%s,%c,%d\n", name, 'A'+at%2, at*37%101)
	}
	s.write("sheet.csv", sheet)
	s.ok("mkdir new")
	return s, header, rows
}

func TestAnyHistoryOfPartsGivesTheScoresOfOnePredict(t *testing.T) {
	const flags = " --samples sheet.csv --compare rival --no-report --format tsv "
	const night = "thetacut predict model new --incremental -o out" + flags
	for seed := range testcov.Count(3) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			s, header, rows := withNights(t)
			random := rand.New(rand.NewPCG(seed, 2))
			parts := map[string][]string{"a.tsv": rows[:20]}
			s.write("new/a.tsv", header+strings.Join(rows[:20], ""))
			parts["empty.tsv"] = nil
			s.write("new/empty.tsv", header)
			for range 25 {
				name, from := fmt.Sprintf("p%d.tsv", random.IntN(6)), 10*random.IntN(23)
				switch random.IntN(5) {
				case 0:
					delete(parts, name)
					s.ok("rm -f new/" + name)
				case 1:
					parts[name] = parts["a.tsv"]
				default:
					parts[name] = rows[from : from+random.IntN(30)]
				}
				if _, exists := parts[name]; exists {
					s.write("new/"+name, header+strings.Join(parts[name], ""))
				}
				s.ok(fmt.Sprintf("timeout -s KILL 0.%03d %s || test $? = 137", 1+random.IntN(150), night))
			}
			s.ok(night)

			var distinct []string
			for _, held := range parts {
				distinct = append(distinct, held...)
			}
			slices.Sort(distinct)
			s.write("all.tsv", header+strings.Join(slices.Compact(distinct), ""))
			s.ok("thetacut predict model all.tsv -o whole" + flags)
			s.ok("diff <(cut -f1-3 out/predictions/* | sort -u) <(cut -f1-3 whole/predictions.tsv | sort)")
			got, want := s.result("out"), s.result("whole")
			for _, field := range []string{"samples", "labelled", "predicted", "confusion", "mcc", "auc", "outliers"} {
				if want[field] == nil || !reflect.DeepEqual(got[field], want[field]) {
					t.Errorf("%s is %v, and of one predict %v", field, got[field], want[field])
				}
			}
			aucOf := func(result map[string]any) any {
				return result["comparison"].(map[string]any)["auc"].(map[string]any)["mean"]
			}
			if aucOf(got) != aucOf(want) || len(got["parts"].(map[string]any)) != len(parts) {
				t.Errorf("the result is %v, and of one predict %v", got, want)
			}
			for name, held := range parts {
				if lines := strings.Count(s.read("out/predictions/"+name+".tsv"), "\n"); lines != len(held)+1 {
					t.Errorf("%s has %d samples, and its output %d lines", name, len(held), lines)
				}
			}
		})
	}
}

// renamed gives a row another ID.
func renamed(row, name string) string { return name + row[strings.Index(row, "\t"):] }

func TestNoSampleTakesTheRowOfAnother(t *testing.T) {
	s, header, rows := withNights(t)
	const night = scoreParts + "--samples sheet.csv"
	s.write("sheet.csv", "sample,class,control\nS1,A,S5\nS2,B,S4\n")
	s.write("new/a.tsv", header+renamed(rows[0], "S4"))
	s.ok(night + "; grep -P '^S4\t\t' out/predictions/a.tsv.tsv")
	s.write("new/a.tsv", header+renamed(rows[0], "S1_rerun"))
	s.ok(night + "; grep -P '^S1_rerun\tA\t' out/predictions/a.tsv.tsv")
	s.write("new/b.tsv", header+renamed(rows[1], "S1"))
	s.ok(night + "; grep -P '^S1_rerun\t\t' out/predictions/a.tsv.tsv; grep -P '^S1\tA\t' out/predictions/b.tsv.tsv")
	s.write("sheet.csv", "sample,class\n1,A\n2,B\n")
	s.exits(65, "rm new/*; head -3 d/test.tsv | cut -f2- > new/unnamed.tsv; "+night, "column named sample")
	s.ok("tail -2 d/test.tsv | cut -f2- | cat <(head -1 new/unnamed.tsv) - > new/other.tsv; "+scoreParts, "4 samples")
}

func TestALongTableIsJoinedAndCheckedAsAWhole(t *testing.T) {
	s, header, rows := withNights(t)
	var long, sheet strings.Builder
	for at := range 8192 {
		long.WriteString(renamed(rows[at%len(rows)], fmt.Sprint("S", at)))
		fmt.Fprintf(&sheet, "S%d,A\n", at)
	}
	s.write("sheet.csv", "sample,class\n"+sheet.String())
	s.write("long.tsv", header+long.String()+renamed(rows[0], "S1_rerun"))
	s.ok("thetacut predict model long.tsv --samples sheet.csv --no-report --format tsv -o out; " +
		"grep -P '^S1_rerun\t\t' out/predictions.tsv")
	s.write("long.tsv", header+long.String()+renamed(rows[0], "S1"))
	s.exits(65, "thetacut predict model long.tsv -o out", `"S1" twice`)
}

func TestAPartOutOfReachKeepsItsScores(t *testing.T) {
	s := withParts(t)
	s.ok("mkdir share; cp d/test.tsv share/$'caf\\351.tsv'; ln -s ../share new/linked; "+scoreParts, "325 samples")
	s.ok(scoreParts, "up to date")
	s.exits(65, "mv share away; mkfifo new/pipe; "+scoreParts, "kept the earlier scores", "325 samples", "regular")
	s.ok("test -s out/predictions/linked/caf%E9.tsv.tsv; mv away share; rm new/pipe; "+scoreParts, "0 are new")
}

func TestASecondModelIsJudgedOnTheSameSamples(t *testing.T) {
	s, _, _ := withNights(t)
	const flags = " --samples sheet.csv --format tsv "
	s.ok("thetacut train d/expression.tsv --samples d/samples.csv --genes 30 --estimator diagonal -o second; " +
		"cp d/test.tsv new; thetacut predict second d/test.tsv -o alone" + flags)
	alone := s.result("alone")
	for _, samples := range []string{"d/test.tsv", "new --incremental"} {
		s.ok("thetacut predict model "+samples+" --against second -o out"+flags, "calls", "minus the model")
		result := s.result("out")
		figure := func(of map[string]any) float64 { return of["auc"].(map[string]any)["mean"].(float64) }
		compared := result["comparison"].(map[string]any)
		if figure(compared) != alone["auc"] ||
			figure(compared["difference"].(map[string]any)) != result["auc"].(float64)-figure(compared) {
			t.Errorf("the comparison is %v, and the second model's AUC %v", compared, alone["auc"])
		}
	}
	s.ok("thetacut train d/test.tsv --samples sheet.csv --genes 5 --estimator diagonal -o second; "+
		"thetacut predict model d/test.tsv --against second -o out"+flags, "250 labelled samples trained")
	if s.result("out")["comparison"] != nil {
		t.Error("a model was judged on its own training samples")
	}
}

func TestTheCurvesShowTheSamplesOfTheMetrics(t *testing.T) {
	s := withParts(t)
	s.ok("cp new/b.parquet new/again.parquet; " + scoreParts + "--samples d/samples.csv")
	if s.result("out")["labelled"] != 25.0 || !strings.Contains(s.read("out/report.html"), "on 25 labelled samples") {
		t.Error("the curves count repeated samples, or those of training")
	}
}
