package main

import (
	"slices"
	"strings"
	"syscall"
	"testing"
)

// withSheet adds a column to the sheet, with awk's expression for the sample in line NR.
func (s shell) withSheet(name, column, cell string) {
	s.ok(`awk -F, -v OFS='\t' '{print $1, $2, NR == 1 ? "` + column + `" : ` + cell + `}' d/samples.csv > ` + name)
}

func TestAnUnclearCommaInANewSampleIsRefused(t *testing.T) {
	s := withCohort(t)
	s.withSheet("plain.tsv", "count", "900 + 10 * NR")
	s.withSheet("commas.tsv", "count", `NR % 9 + 1 "," 101 + NR % 800`)
	s.withSheet("unclear.tsv", "count", `"1,250"`)
	for _, flag := range []string{"--covariates", "--adjust"} {
		s.ok(quickTrain + "--samples plain.tsv " + flag + " count -o plain; " + quickTrain + "--samples commas.tsv " +
			flag + " count -o commas")
		s.exits(65, "thetacut predict plain d/validation.tsv --samples unclear.tsv -o out",
			`"1,250"`, "decimals or thousands")
		s.ok("thetacut predict commas d/validation.tsv --samples unclear.tsv -o out")
	}
}

func TestACopyOfAnAnnotationCountsTowardsNoLibrarySize(t *testing.T) {
	s := withCohort(t)
	s.withSheet("sheet.tsv", "depth", "1000 * NR")
	s.ok(`awk -v OFS='\t' 'NR > 1 {for (c = 2; c <= NF; c++) $c = int(exp($c + 4))}
		{print $0, NR == 1 ? "reads" : 1000 * NR}' d/expression.tsv > counts.tsv`)
	s.ok("thetacut train counts.tsv --samples sheet.tsv --label class --transform log-cpm --genes 5 --gamma 1 "+
		"--edges 2 -o model", `"reads"`)
	s.ok("thetacut predict model counts.tsv -o out")
	got := s.series("out", "predictions", "log_odds").Floats
	if want := s.series("model", "predictions", "log_odds").Floats; !slices.Equal(got, want) {
		t.Errorf("the training samples get %v, and in training got %v", got, want)
	}
}

func TestAModelFindsItsGenesByATablesGeneNames(t *testing.T) {
	s := withCohort(t)
	s.ok(quickTrain + "-o model")
	s.ok(`awk -F'\t' '{for (c = 1; c <= NF; c++)
			row[c] = (NR > 1 ? row[c] "," $c : c > 1 ? "id" c "," $c : "gene_id,gene_name")}
		END {for (c = 1; c <= NF; c++) print row[c]}' d/validation.tsv > by_id.csv`)
	s.ok("thetacut predict model by_id.csv -o by_id; thetacut predict model d/validation.tsv -o plain")
	got := s.series("by_id", "predictions", "log_odds").Floats
	if want := s.series("plain", "predictions", "log_odds").Floats; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestOneAndOnePointZeroAreOneValueEverywhere(t *testing.T) {
	s := withCohort(t)
	s.ok(`awk -F, 'NR == 1 {print "sample,class,batch,call"; next}
			{k = $2 == "A"; print $1 "," k "," NR % 2 "," k}' d/samples.csv > whole.csv
		sed -E 's/,([01])/,\1.0/g' whole.csv > decimal.csv`)
	s.ok(quickTrain + "--samples whole.csv --adjust batch -o model")
	const predict = "thetacut predict model d/validation.tsv --where batch=1 --compare call "
	s.ok(predict+"--samples whole.csv --positive 0 -o whole; "+predict+"--samples decimal.csv --positive 0.0 -o "+
		"decimal", "MCC of the model minus call")
	if s.read("whole/result.json") != s.read("decimal/result.json") {
		t.Error("the results differ")
	}
}

func TestFinishedPermutationsAreResumed(t *testing.T) {
	s := withCohort(t)
	const job = "thetacut evaluate" + cohort +
		"--gamma 1 --edges 2 --no-certificate --splits 2 --permutations 200 --threads 1 -o out"
	s.stop(job, syscall.SIGTERM, s.journalHas(10))
	if said := s.ok(job+" --resume", "resuming after"); strings.Contains(said, "resuming after 2 ") {
		t.Errorf("only the splits were kept: %s", said)
	}
}
