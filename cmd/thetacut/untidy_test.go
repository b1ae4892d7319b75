package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// noiseWith writes t.csv with 24 samples of noise, whose rows begin with the given columns, and s.csv with the sheet's.
func (s shell) noiseWith(header string, own func(sample int) string, sheetHeader string,
	described func(sample int) string) {
	rng := rand.New(rand.NewPCG(1, 1))
	table, sheet := "sample,"+header+"A,B,C,D,E,F\n", "sample,"+sheetHeader+"\n"
	for sample := range 24 {
		table += fmt.Sprintf("m%d,%s", sample, own(sample))
		for range 6 {
			table += fmt.Sprintf("%.3f,", rng.NormFloat64())
		}
		table = strings.TrimSuffix(table, ",") + "\n"
		sheet += fmt.Sprintf("m%d,%s\n", sample, described(sample))
	}
	s.write("t.csv", table)
	s.write("s.csv", sheet)
}

const quickly = " --samples s.csv --gamma 4 --edges 2 --no-report --format tsv -o out"

func TestCopiesOfTheSheetAreNoGenes(t *testing.T) {
	s := newShell(t)
	s.noiseWith("dx,stage,years,male,", func(i int) string {
		return fmt.Sprintf("%d,%d,%d,%d,", 7-i%2, i%2*(1+i%3), 30+i, i/12)
	},
		"class,age,sex", func(i int) string { return fmt.Sprintf("%c,%d,%c", "uv"[i%2], 30+i, "FM"[i/12]) })
	s.ok("thetacut train t.csv"+quickly, `"dx", "years", "male"`, `"class": "stage"`)
	if genes := s.series("out", "nodes", "name").Texts; strings.Join(genes, "") != "ABCDEF" {
		t.Errorf("the genes are %v", genes)
	}
}

func TestCellsOfASheetAreReadAsPeopleWriteThem(t *testing.T) {
	s := newShell(t)
	labels := []string{"b\u00e9nin", "be\u0301nin", "malin", "malin", "Not reported", "'--"}
	s.noiseWith("", func(int) string { return "" }, "class,rin,age,lot,site", func(i int) string {
		return fmt.Sprintf(`%s,"%d,%d",%s,%s,%s`, labels[i%6], 5+i%5, i%7,
			strings.Replace(fmt.Sprint(60+i), "61", ">89", 1), []string{"1", "1.0", "2", "2b"}[i/6],
			[]string{"north", "unknown"}[i/12])
	})
	s.ok("thetacut train t.csv --covariates rin --adjust lot,site"+quickly,
		"8 b\u00e9nin, 8 malin", `"rin" is a predictor, as a number`, `"lot" as 3 batches`, `"site" as 2 batches`)
	s.ok("thetacut predict out t.csv --samples s.csv --no-report -o scores", "16 of the samples trained")
	s.exits(65, "thetacut train t.csv --covariates age"+quickly, `"m1" has ">89"`)
}

func TestAColumnThatTheSheetDoesNotNameIsNoMisspeltSample(t *testing.T) {
	s := newShell(t)
	s.write("t.csv", "gene,m1,m2,m3,m4,weight\nx,1,2,3,5,9\ny,2,1,4,3,9\nz,4,1,1,3,9\n")
	s.write("s.csv", "sample,lot\nm1,a\nm2,a\nm3,b\nm4,b\nm5,b\n")
	s.ok("thetacut fit t.csv"+quickly, `not in the sheet: "weight"`)
	s.ok("sed -i s/weight/m6/ t.csv")
	s.exits(65, "thetacut fit t.csv"+quickly, "do not match")
}

func TestTMMScoresANewSampleByItself(t *testing.T) {
	s := newShell(t)
	rng := rand.New(rand.NewPCG(2, 2))
	table, sheet := "gene_id,gene_name", "sample,class,age\n"
	for sample := range 20 {
		table += fmt.Sprint(",m", sample)
		sheet += fmt.Sprintf("m%d,%c,%d\n", sample, "uv"[sample%2], 30+rng.IntN(40))
	}
	for gene := range 80 {
		table += fmt.Sprintf("\nENSG%06d,NAME%d", gene, gene)
		for sample := range 20 {
			table += fmt.Sprint(",", (1+sample)*rng.IntN(50+gene%4/3*(sample%2)*100))
		}
	}
	s.write("t.csv", table)
	s.write("s.csv", sheet)
	s.ok("thetacut train t.csv --label class --transform tmm --genes 8 --covariates age" + quickly +
		"; thetacut verify out; grep -q NAME out/edges.tsv")
	s.ok("cut -d, -f1,3 t.csv | (read -r header; echo $header; sort -r) > one.csv; " +
		"thetacut predict out one.csv --samples s.csv --no-report -o one")
	alone, trained := s.series("one", "predictions", "log_odds").Floats, s.series("out", "predictions", "log_odds").
		Floats
	if math.Abs(alone[0]-trained[0]) > 1e-9 {
		t.Errorf("by itself the sample scores %g, and in training %g", alone[0], trained[0])
	}
	s.exits(65, "head -20 one.csv > few.csv; thetacut predict out few.csv --samples s.csv -o few")
	s.ok("thetacut fit t.csv --label class --transform tmm --genes 8 --test t.csv" + quickly)
}

func TestNamesStayTextInASpreadsheet(t *testing.T) {
	s := newShell(t)
	s.write("t.csv", "gene,@a,b,c,d\n=1+1,1,2,3,5\n-2+x,2,1,4,3\nSEPT2,4,1,1,3\n007,1,5,2,2\n")
	const names = "[=1+1 -2+x SEPT2 007]"
	for _, format := range []string{"tsv", "xlsx", "parquet"} {
		s.ok(fmt.Sprintf("thetacut convert t.csv c.%[1]s; thetacut fit c.%[1]s --edges 2 --gamma 4 --format %[1]s -o "+
			"%[1]s; thetacut verify %[1]s", format))
		if got := fmt.Sprint(s.series(format, "nodes", "name").Texts); got != names {
			t.Errorf("%s gives the names %s", format, got)
		}
	}
	if text := s.read("c.tsv"); !strings.HasPrefix(text, "sample\t'=1+1\t'-2+x\tSEPT2\t007\n'@a\t") {
		t.Errorf("the TSV is %q", text)
	}
	s.ok("thetacut convert t.csv again.xlsx; cmp c.xlsx again.xlsx")
}

func TestAModelThatNeedsAllGenesStillShowsWhereTheyAre(t *testing.T) {
	s := newShell(t)
	s.ok(`awk 'BEGIN {srand(1); for (r = 0; r <= 30; r++) {
			line = r ? "g" r : ""
			for (c = 1; c <= 20; c++) line = line "," (r ? int(50 + 500 * rand()) : "s" c)
			print line}}' > counts.csv
		(echo sample,class; for c in {1..20}; do echo s$c,k$((c % 2)); done) > sheet.csv`)
	for _, transform := range []string{"tmm", "log-cpm"} {
		s.ok("thetacut train counts.csv --samples sheet.csv --genes 5 --gamma 1 --edges 1 -o model --transform " +
			transform)
		s.ok("thetacut predict model counts.csv -o scores", "Classified 20 samples")
	}
}

func TestAnOrientationAgainstTheSpellingIsWarnedOf(t *testing.T) {
	s := newShell(t)
	s.write("t.csv", "x,a,b,c\n1007_s_at,1,2,4\n1053_at,3,1,2\n117_at,5,9,1\n121_at,2,2,7\n")
	s.ok("thetacut convert t.csv out.tsv --genes-in columns", "the right way round")
}

func TestAMisspeltAlternativeIsWarnedOf(t *testing.T) {
	newShell(t).ok("thetacut simulate --genes 8 --class-sizes 20,20 -o d; thetacut fit d/expression.parquet "+
		"--samples d/samples.csv --where class=A --where class=b --quiet -o out", "no sample has class=b")
}

func TestAFloorOfZeroKeepsFaintGenes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	counts := "gene,a,b,c,d,e,f,g,h,i,j,k,l\n"
	for g := range 60 {
		counts += fmt.Sprint("g", g)
		for range 12 {
			counts += fmt.Sprint(",", 1+rng.IntN(int(math.Pow(1.15, float64(g)))+3))
		}
		counts += "\n"
	}
	s := newShell(t)
	s.ok("cat > counts.csv <<E\n"+counts+"E\nthetacut fit counts.csv -o floored", "--min-count 10", "genes below")
	s.ok("thetacut fit counts.csv --min-count 0 -o all", "--transform tmm")
	if genes := s.result("all")["p"]; genes != 60.0 {
		t.Errorf("the network has %v genes", genes)
	}
}
