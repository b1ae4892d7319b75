package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/thetacut/thetacut/parquet"
	"github.com/thetacut/thetacut/screen"
	"github.com/thetacut/thetacut/store"
	"github.com/thetacut/thetacut/table"
)

// realTable is an expression table, transformed and saved as Parquet so that no run spends its time on reading.
type realTable struct {
	name, path string
	*table.Table
}

// realTables reads the flag's list of PATH or PATH:TRANSFORM.
func realTables() (tables []realTable) {
	for at, given := range strings.Fields(*realPaths) {
		path, transform, _ := strings.Cut(given, ":")
		t := realTable{name: filepath.Base(filepath.Dir(path)),
			path: filepath.Join(*out, fmt.Sprintf("real%d.parquet", at))}
		t.Table = must(store.ReadTable(path, table.ReadOptions{})).Table
		if transform != "" {
			t.Table = must(screen.Transform(transform).Apply(t.Table))
		}
		check(store.WriteTable(t.path, t.Table, nil))
		tables = append(tables, t)
	}
	return tables
}

// fitted is one run of fit.
type fitted struct {
	*store.NetworkResult
	took, megabytes float64
}

func runFit(path string, flags string, values ...any) fitted {
	var f fitted
	f.took, f.megabytes = process(append([]string{"fit", path, "--transform", "none"},
		strings.Fields(fmt.Sprintf(flags, values...))...)...)
	f.NetworkResult = must(store.Load(filepath.Join(*out, "result"))).Network
	return f
}

// mostVarying returns the values of the genes that fit --genes keeps.
func (t realTable) mostVarying(genes int) []float64 {
	samples := make([]int, len(t.Samples))
	for s := range samples {
		samples[s] = s
	}
	recipe, _, err := screen.Learn(screen.Data{Table: t.Table}, samples, screen.Options{Genes: genes})
	check(err)
	return recipe.Clean(t.Table, nil, samples).RawMatrix().Data
}

// measureLargeTables runs the defaults on each real table that is large enough, and on simulated ones.
func measureLargeTables() {
	const largeFrom, simulatedSamples = 10_000, 100
	r := newReport("large", "The whole process, with its certificate.",
		"table", "genes", "work", "seconds", "peak MB", "edges", "proven share", "seconds to verify")
	line := func(name, path, flags string) {
		f := runFit(path, "%s", flags)
		verifying, _ := timed("verify", filepath.Join(*out, "result"))
		r.row("%s | %d | %s | %.1f | %.0f | %d | %.3f | %.1f", name, f.P, cmp.Or(flags, "defaults"), f.took,
			f.megabytes, f.EdgeCount, f.ProvenShare, verifying)
	}
	for _, t := range realTables() {
		if len(t.Genes) >= largeFrom {
			line(t.name, t.path, "")
			line(t.name, t.path, "--decorrelate off")
		}
	}
	for _, size := range strings.Fields(*largeSizes) {
		t := simulatedTable(must(strconv.Atoi(size)), simulatedSamples)
		// Tables of so many variables have them in rows.
		frame := table.Frame{table.TextSeries("gene", t.Genes)}
		for s, sample := range t.Samples {
			frame = append(frame, table.FloatSeries(sample, t.WithSamples([]int{s}).Values))
		}
		path := filepath.Join(*out, "large.parquet")
		file := must(os.Create(path))
		add, finish := parquet.Write(file, frame, nil)
		check(errors.Join(add(frame), finish(), file.Close()))
		line("simulated", path, "")
		check(os.Remove(path))
	}
}

// compareMatrices times the dense path and the matrix-free one near the size at which the default changes.
func compareMatrices() {
	// EBIC chooses about so many edges a gene on real tables.
	const edgesPerGene = 1.35
	sizes := []int{2000, 3000, 4000}
	r := newReport("matrices", "The two paths under --decorrelate off, with γ = 256 and no certificate.",
		"table", "genes", "--matrices", "seconds", "peak MB", "objective")
	for _, t := range realTables() {
		if len(t.Genes) < slices.Max(sizes) {
			continue
		}
		for _, genes := range sizes {
			for _, path := range []string{"dense", "free"} {
				f := runFit(t.path, "--genes %d --edges %.0f --matrices %s --gamma 256 --no-certificate "+
					"--decorrelate off", genes, edgesPerGene*float64(genes), path)
				r.row("%s | %d | %s | %.1f | %.0f | %.1f", t.name, genes, path, f.took, f.megabytes, f.Objective)
			}
		}
	}
}

func numbered(prefix string, count int) (names []string) {
	for at := range count {
		names = append(names, fmt.Sprint(prefix, at+1))
	}
	return names
}
