package main

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/internal/testcov"
	"github.com/thetacut/thetacut/store"
	"github.com/thetacut/thetacut/table"
)

// race times jobs beside their rivals, on one thread each.
type race struct{ *report }

// A job is run again until it has had so many seconds or so many runs, and its fastest run counts.
const racedSeconds, mostRaces = 6, 7

func fastest(run func() float64) float64 {
	least := math.Inf(1)
	for runs, spent := 0, 0.0; runs < mostRaces && spent < racedSeconds; runs++ {
		took := run()
		least, spent = min(least, took), spent+took
	}
	return least
}

// secondsOf runs a whole process on so many threads. The word RESULT stands for a new folder.
func secondsOf(program string, threads int, line string) float64 {
	result := filepath.Join(*out, "raced")
	return fastest(func() float64 {
		check(os.RemoveAll(result))
		args := append(strings.Fields(strings.ReplaceAll(line, "RESULT", result)), "--quiet", "--threads",
			strconv.Itoa(threads))
		return seconds(func() { check(exec.Command(program, args...).Run()) })
	})
}

// peerSeconds runs a script that prints the seconds of its fastest run.
func peerSeconds(interpreter string, args ...any) float64 {
	command := exec.Command(interpreter, strings.Fields(fmt.Sprintln(args...))...)
	command.Env, command.Stderr = append(os.Environ(), oneThread...), os.Stderr
	return must(strconv.ParseFloat(strings.TrimSpace(string(must(command.Output()))), 64))
}

func (r race) run(work, line, rival string, theirs float64) {
	ours := secondsOf(*program, 1, line)
	byTwo := ""
	if ours > 1 {
		byTwo = fmt.Sprintf("%.1f", ours/secondsOf(*program, 2, line))
	}
	r.row("%s | %.2f | %s | %.2f | %.2f | %s", work, ours, rival, theirs, ours/theirs, byTwo)
}

// againstEarlier runs the same line with the earlier release, less the flags that only this one has.
func (r race) againstEarlier(work, line, newFlags string) {
	if *earlier != "" {
		r.run(work, line+" "+newFlags, "release 2", secondsOf(*earlier, 1, line))
	}
}

func saved(t *table.Table) string {
	path := filepath.Join(*out, "raced.parquet")
	check(store.WriteTable(path, t, nil))
	return path
}

func savedValues(values []float64) string {
	path := filepath.Join(*out, "peer-input.bin")
	check(os.WriteFile(path, must(binary.Append(nil, binary.NativeEndian, values)), 0o666))
	return path
}

// simulatedTable has modules and shared factors.
func simulatedTable(genes, samples int) *table.Table {
	return &table.Table{Samples: numbered("S", samples), Genes: numbered("G", genes),
		Values: testcov.WithFactors(1, genes, samples).RawMatrix().Data}
}

// withClasses shifts some genes in every other one of the first samples, and returns the flags that name their classes.
func withClasses(t *table.Table, samples int) string {
	const shiftedGenes, shift = 20, 0.7
	sheet := "sample,class\n"
	for s, name := range t.Samples[:samples] {
		sheet += fmt.Sprintf("%s,%c\n", name, 'A'+s%2)
		for g := range shiftedGenes {
			t.Gene(g)[s] += shift * float64(s%2)
		}
	}
	path := filepath.Join(*out, "classes.csv")
	check(os.WriteFile(path, []byte(sheet), 0o666))
	return "--samples " + path + " --label class"
}

func raceThePeers() {
	r := race{newReport("speed", "The whole process with its defaults, against a peer's work alone. One thread each.",
		"work", "seconds", "against", "its seconds", "ratio", "two threads are faster by")}
	for at, t := range realTables() {
		r.networks(t, at == 0)
	}
	r.againstEarlier("`fit`, 1,000 samples × 5,000 genes",
		"fit -o RESULT "+saved(simulatedTable(5000, 1000)), "")
	for _, c := range realCohorts()[:min(1, len(strings.Fields(*cohortPaths)))] {
		rows, _, err := c.Sheet.Match(c.Table.Samples)
		check(err)
		classes := lists.Pick(must(c.Sheet.Column("class")), rows)
		theirs := peerSeconds(rscript(*classifiers), "experiments/raced.R sda", savedValues(c.Table.Values),
			len(classes), strings.Join(classes, ","))
		r.run("`evaluate`, 100 splits of "+c.name, fmt.Sprintf("evaluate -o RESULT %s --samples %s --label class",
			saved(c.Table), c.sheetPath), "`sda`", theirs)
	}
	r.counts()
	r.files()
	for _, name := range []string{"raced.parquet", "raced.csv", "peer-input.bin", "copy.parquet"} {
		check(os.RemoveAll(filepath.Join(*out, name)))
	}
}

// networks races the earlier release too, if it is asked to.
func (r race) networks(t realTable, withEarlier bool) {
	n := len(t.Samples)
	for _, genes := range slices.DeleteFunc([]int{200, 1000}, func(genes int) bool { return genes > len(t.Genes) }) {
		part := &table.Table{Samples: t.Samples, Genes: numbered("G", genes), Values: t.mostVarying(genes)}
		line, of := "fit -o RESULT "+saved(part), fmt.Sprintf(", %d genes of %s", genes, t.name)
		theirs := peerSeconds(rscript(*huge), "experiments/raced.R huge", savedValues(part.Values), n)
		r.run("`fit`"+of, line, "`huge`", theirs)
		if withEarlier {
			r.againstEarlier("`fit --decorrelate off`"+of, line, "--decorrelate off")
		}
		if withEarlier && genes == 1000 {
			r.againstEarlier("`fit --select cv`"+of, line+" --select cv", "--no-group")
		}
	}
	const wholeArray = 10_000
	if len(t.Genes) >= wholeArray {
		theirs := peerSeconds(rscript(*peers), "experiments/raced.R components", savedValues(t.Values), n)
		r.run(fmt.Sprintf("`fit`, %d genes of %s", len(t.Genes), t.name), "fit -o RESULT "+t.path, "glassoFast", theirs)
	}
}

func (r race) counts() {
	const genes, samples = 20_000, 1000
	t := simulatedTable(genes, samples)
	sheet := withClasses(t, samples)
	random := rand.New(rand.NewPCG(1, 1))
	for g := range genes {
		level := 3 + 2*random.NormFloat64()
		for s, v := range t.Gene(g) {
			t.Gene(g)[s] = distuv.Poisson{Lambda: math.Exp(level + v/2), Src: random}.Rand()
		}
	}
	line := "evaluate -o RESULT " + saved(t) + " " + sheet + " --transform "
	r.run("`evaluate` under TMM, 1,000 × 20,000 counts", line+"tmm", "under `log-cpm`",
		secondsOf(*program, 1, line+"log-cpm"))
}

func (r race) files() {
	python := filepath.Join(*peers, "bin", "python")
	const genes, rows, trained = 113, 1_000_000, 200
	t := simulatedTable(genes, rows)
	sheet, model := withClasses(t, trained), filepath.Join(*out, "model")
	timed(strings.Fields(fmt.Sprintf("train -o %s %s %s", model,
		saved(t.WithSamples(lists.UpTo(trained))), sheet))...)
	path := filepath.Join(*out, "raced.parquet")
	peerSeconds(python, "experiments/raced.py rewrite", saved(t), path)
	r.run("`predict`, a million rows", "predict -o RESULT "+model+" "+path, "pandas",
		peerSeconds(python, "experiments/raced.py score", path))

	t = simulatedTable(20_000, 1000)
	path, copied := filepath.Join(*out, "raced.csv"), filepath.Join(*out, "copy.parquet")
	peerSeconds(python, "experiments/raced.py text", saved(t), path)
	r.run(fmt.Sprintf("CSV to Parquet, %d MB", must(os.Stat(path)).Size()/1e6), "convert "+path+" "+copied, "pyarrow",
		peerSeconds(python, "experiments/raced.py convert", path, copied))
}
