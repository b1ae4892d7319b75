package main

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/thetacut/thetacut/store"
	"github.com/thetacut/thetacut/table"
)

const (
	quickFit   = "thetacut fit" + cohort + "--edges 4 --gamma 1 --no-certificate --no-report "
	quickTrain = "thetacut train" + cohort + "--edges 4 --gamma 1 --no-certificate --no-report "
)

func (s shell) load(dir string) *store.Result {
	s.Helper()
	result, err := store.Load(filepath.Join(s.dir, dir))
	if err != nil {
		s.Fatal(err)
	}
	return result
}

func (s shell) series(dir, name, column string) table.Series {
	s.Helper()
	frame, err := s.load(dir).Table(name)
	series, found := frame.Series(column)
	if err != nil || !found {
		s.Fatalf("%s has no column %s in %s: %v", dir, column, name, err)
	}
	return series
}

func (s shell) genes(dir string) []string { return s.series(dir, "nodes", "name").Texts }

// describe writes the sheet wide.csv, with a batch and a side of the split for each sample.
func (s shell) describe() {
	s.ok(`awk -F, 'NR == 1 {print $0 ",batch,side"; next}
		{print $0 ",b" NR % 2 "," (NR % 5 ? "train" : "test")}' d/samples.csv > wide.csv`)
}

func TestPreparationFlags(t *testing.T) {
	s := withCohort(t)
	s.ok(quickFit + "-o plain")
	if s.has("plain/report.html") {
		t.Error("--no-report left a report")
	}

	dropped := "G01"
	for g := 2; slices.Contains(s.genes("plain"), dropped); g++ {
		dropped = fmt.Sprintf("G%02d", g)
	}
	s.write("keep.txt", dropped+"\n")
	s.write("map.csv", "probe,symbol\n"+dropped+",ESR1\n")
	s.ok(quickFit + "--keep-genes keep.txt --gene-map map.csv -o kept")
	if got := s.genes("kept"); len(got) != 13 || !slices.Contains(got, "ESR1") {
		t.Errorf("--keep-genes and --gene-map give %v", got)
	}

	s.ok(quickFit + "--ttest student -o student")
	if test := s.load("student").Network.Protocol.Test; test != "student" {
		t.Errorf("--ttest student gives %s", test)
	}

	s.describe()
	s.ok(quickTrain+"--samples wide.csv --adjust batch --transform rank -o model", `adjusting for "batch" as 2 batches`)
	model := s.load("model")
	if gene := model.Model.Recipe.Genes[0]; len(gene.Effects) != 2 || len(gene.Sorted) != 50 ||
		model.Network.Protocol.Test != "linear-model" {
		t.Errorf("--adjust and --transform give %+v and %+v", gene, model.Network.Protocol)
	}
}

func TestFlagsOnATableOfKnownValues(t *testing.T) {
	s := newShell(t)
	// About their means, a has the variance 4 and b 100. c reaches 5 in no sample.
	s.write("t.csv", "sample,a,b,c\ns1,8,10,1\ns2,12,10,2\ns3,8,30,2\ns4,12,30,1\n")
	s.ok("thetacut fit t.csv --edges 0 --regularizer none --no-standardize --min-count 5 --no-report -o out",
		"dropped 1 genes below --min-count")
	if got := s.series("out", "nodes", "precision").Floats; !slices.Equal(got, []float64{0.25, 0.01}) {
		t.Errorf("--no-standardize and --min-count give the precisions %v", got)
	}

	// Gene w differs more by Welch's test, and gene s by Student's.
	s.write("tests.csv",
		"sample,class,w,s\n1,A,0,-2\n2,A,0.1,6\n3,B,2,10\n4,B,4,10.1\n5,B,6,9.9\n6,B,3,10\n7,B,5,10.2\n8,B,1,9.8\n")
	for test, want := range map[string]string{"welch": "w", "student": "s"} {
		s.ok("thetacut fit tests.csv --label class --genes 1 --edges 0 --gamma 1 --no-report --ttest " + test + " -o " +
			test)
		if got := s.genes(test); got[0] != want {
			t.Errorf("--ttest %s keeps %v", test, got)
		}
	}

	book := excelize.NewFile()
	_, err := book.NewSheet("second")
	for name, gene := range map[string]string{"Sheet1": "first", "second": "other"} {
		for row, cells := range [][]any{{"sample", gene, "b"}, {"x", 1, 2}, {"y", 2, 1}, {"z", 4, 4}} {
			if err == nil {
				err = book.SetSheetRow(name, fmt.Sprint("A", row+1), &cells)
			}
		}
	}
	if err != nil || book.SaveAs(filepath.Join(s.dir, "book.xlsx")) != nil {
		t.Fatal("cannot write the workbook: ", err)
	}
	s.ok("thetacut convert book.xlsx first.csv && cat first.csv", "sample,first,b", "--sheet chooses another")
	s.ok("thetacut convert book.xlsx --sheet second second.csv && cat second.csv", "sample,other,b")
}

func TestSplittingFlags(t *testing.T) {
	s := withCohort(t)
	s.describe()
	evaluate := "thetacut evaluate" + cohort + "--estimator diagonal --no-report "
	s.ok(evaluate + "--splits 1 --test-fraction 0.4 -o fraction")
	if got := s.series("fraction", "predictions", "sample").Len(); got != 20 {
		t.Errorf("--test-fraction 0.4 tests %d of 50 samples", got)
	}
	s.ok(evaluate + "--samples wide.csv --split-column side -o fixed")
	want := strings.Fields(s.ok(`grep '^S.*,test$' wide.csv | cut -d, -f1`))
	if got := s.series("fixed", "predictions", "sample").Texts; !slices.Equal(got, want) {
		t.Errorf("--split-column tests %v, want %v", got, want)
	}
}

func TestTuningFlags(t *testing.T) {
	s := withCohort(t)
	tuned := "thetacut fit" + cohort + "--edges 2,6 --gamma 1 --no-certificate --no-report "
	scores := map[string]float64{}
	for dir, flags := range map[string]string{"bic": "--ebic-weight 0", "ebic": "--ebic-weight 2",
		"three": "--select cv --folds 3", "four": "--select cv --folds 4"} {
		s.ok(tuned + flags + " -o " + dir)
		scores[dir] = s.series(dir, "path", "score").Floats[slices.Index(s.series(dir, "path", "edges").Ints, 6)]
	}
	if want := 6 * 4 * 2 * math.Log(12); math.Abs(scores["ebic"]-scores["bic"]-want) > 1e-6 {
		t.Errorf("--ebic-weight 2 adds %g for 6 edges, want %g", scores["ebic"]-scores["bic"], want)
	}
	if got := s.series("three", "path", "criterion").Texts[0]; got != "cv" || scores["three"] == scores["four"] {
		t.Errorf("--select cv scores by %s, and --folds gives %v", got, scores)
	}
	s.exits(64, tuned+"--ebic-weight -1 -o x", "--ebic-weight")
	s.exits(64, tuned+"--folds 1 -o x", "--folds must lie between 2 and 100")
}

func TestSolverFlags(t *testing.T) {
	s := withCohort(t)
	s.ok(quickFit + "-o auto")
	s.ok(quickFit + "--fit-method lbfgs -o lbfgs")
	if a, b := s.load("auto").Network.Objective, s.load("lbfgs").Network.Objective; math.Abs(float64(a-b)) > 1e-8 ||
		s.read("auto/edges.parquet") == s.read("lbfgs/edges.parquet") {
		t.Errorf("--fit-method gives the objective %v for %v, or was not used", b, a)
	}

	s.ok("thetacut fit"+cohort+"--edges 4 --gamma 1 --matrices free --no-report -o free && thetacut verify free",
		"without dense matrices", "low rank")
	if free, auto := s.load("free").Record.Matrices, s.load("auto").Record.Matrices; free != "free" || auto != "dense" {
		t.Errorf("run.json has the paths %q and %q", free, auto)
	}
	s.exits(64, "thetacut fit"+cohort+"--big-m 1 --matrices free -o free", "other than the ridge")

	genes := s.genes("auto")
	s.write("start.tsv", "from\tto\n"+genes[0]+"\t"+genes[11]+"\n")
	s.ok(quickFit + "--start start.tsv -o given")
	if from, to := s.series("given", "edges", "from").Texts, s.series("given", "edges", "to").
		Texts; !slices.Equal(append(from, to...), []string{genes[0], genes[11]}) {
		t.Errorf("--start with a file gives the edges from %v to %v", from, to)
	}
	// Neither a baseline's name nor an empty value is a path, which would put the output inside an input.
	s.ok(quickFit + `--start glasso --gene-map "" --keep-genes "" -o net`)
	s.ok("thetacut fit" + cohort + "--estimator glasso --edges 4 --no-report -o glasso")
	for _, end := range []string{"from", "to"} {
		if got, want := s.series("net", "edges", end).Texts, s.series("glasso", "edges", end).Texts; !slices.Equal(got,
			want) {
			t.Errorf("--start glasso gives edges %s %v, want %v", end, got, want)
		}
	}
}

func TestGeneAnnotationsReachTheReport(t *testing.T) {
	s := withCohort(t)
	s.ok(`{ echo gene,pathway; for g in $(seq -w 1 40); do echo G$g,glycolysis$((10#$g % 2)); done; } > nodes.csv`)
	s.ok("thetacut fit" + cohort + "--edges 4 --gamma 1 --nodes nodes.csv -o out")
	if !strings.Contains(s.read("out/report.html"), "glycolysis1") {
		t.Error("the report does not name the pathways")
	}
}

func TestAUsersNameThatLooksLikeAnOptionStaysAsItIs(t *testing.T) {
	s := withCohort(t)
	s.exits(65, quickFit+"--positive Options.Genes -o out", `--positive is "Options.Genes"`)
}
