package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/thetacut/thetacut/internal/testcov"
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
		t := realTable{name: filepath.Base(filepath.Dir(path)) + "/" + filepath.Base(path),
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

// fitted is one run of fit under the ridge, on standardized genes.
type fitted struct {
	*store.NetworkResult
	took, megabytes float64
	gain, ebic      float64
}

func runFit(path string, flags string, values ...any) fitted {
	var f fitted
	f.took, f.megabytes = process(append([]string{"fit", path, "--transform", "none"},
		strings.Fields(fmt.Sprintf(flags, values...))...)...)
	result := must(store.Load(filepath.Join(*out, "result")))
	f.NetworkResult = result.Network
	estimate, _, err := result.Estimate()
	check(err)
	if f.Factors > 0 { // the figures below take each variance to be 1
		f.gain, f.ebic = math.NaN(), math.NaN()
		return f
	}
	p, n, gamma := float64(f.P), float64(f.N), float64(f.Regularizer.Value)
	isolated := 2 / (1 + math.Sqrt(1+4/gamma))
	f.gain = p*(isolated-math.Log(isolated)+isolated*isolated/2/gamma) - float64(f.Objective)
	loss := float64(f.Objective)
	for _, t := range estimate.Diagonal {
		loss -= t * t / 2 / gamma
	}
	for _, e := range estimate.Edges {
		loss -= e.Precision * e.Precision / gamma
	}
	f.ebic = n*loss + float64(f.EdgeCount)*(math.Log(n)+2*math.Log(p))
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

func measureRealTables() {
	tables := realTables()
	if tables == nil {
		fmt.Println("No real tables were given: make bench REAL='table.csv:log2 other.parquet'")
		return
	}
	r := newReport("real", "The genes of largest variance. The whole process, without a certificate.",
		"table", "genes", "work", "seconds", "edges", "γ", "gain", "EBIC")
	for _, t := range tables {
		for _, genes := range []int{500, 1000, 2000} {
			if genes > len(t.Genes) {
				break
			}
			line := func(work, flags string, values ...any) fitted {
				f := runFit(t.path, fmt.Sprintf("--genes %d --decorrelate off --no-certificate ", genes)+flags,
					values...)
				r.row("%s | %d | %s | %.2f | %d | %.4g | %.1f | %.0f",
					t.name, genes, work, f.took, f.EdgeCount, f.Regularizer.Value, f.gain, f.ebic)
				return f
			}
			tuned := line("tuned", "")
			const given = "--edges %d --gamma %v "
			switch k, gamma := tuned.K, tuned.Regularizer.Value; genes {
			case 500:
				line("given k and γ, --time-limit 20s", given+"--time-limit 20s", k, gamma)
			case 1000:
				line("--factors auto", "--factors auto")
				line("given k and γ, one thread", given+"--threads 1", k, gamma)
				line("the same, --time-limit 1s", given+"--threads 1 --time-limit 1s --no-report", k, gamma)
				if _, fitting, graph, err := runPeer("glassoFast", t.mostVarying(genes), genes, k, 5); err == nil {
					r.row("%s | %d | glassoFast, one fit | %.2f | %d | | |", t.name, genes, fitting, len(graph))
				}
			}
		}
	}
}

// measureLargeTables runs the matrix-free path on the first real table that is large enough, and on a simulated one.
func measureLargeTables() {
	const largeFrom, simulatedGenes, simulatedSamples, edgesPerGene = 10_000, 100_000, 100, 1.35
	r := newReport("large", "The whole process, with its certificate.",
		"table", "genes", "work", "seconds", "peak MB", "edges", "gain", "proven share")
	line := func(t realTable, work, flags string, values ...any) {
		f := runFit(t.path, flags, values...)
		r.row("%s | %d | %s | %.1f | %.0f | %d | %.1f | %.3f", t.name, f.P, work, f.took, f.megabytes, f.EdgeCount,
			f.gain, f.ProvenShare)
	}
	verify := func(t realTable) {
		took, megabytes := timed("verify", filepath.Join(*out, "result"))
		r.row("%s | | verify | %.1f | %.0f | | |", t.name, took, megabytes)
	}
	for _, t := range realTables() {
		if len(t.Genes) < largeFrom {
			continue
		}
		for _, genes := range []int{2000, 3000, 4000} {
			for _, path := range []string{"dense", "free"} {
				line(t, "γ = 256, no certificate, "+path, "--genes %d --edges %.0f --gamma 256 --no-certificate "+
					"--decorrelate off --matrices %s", genes, edgesPerGene*float64(genes), path)
			}
		}
		for _, threads := range []int{1, 2} {
			line(t, fmt.Sprint("γ = 4, threads: ", threads), "--edges %.0f --gamma 4 --decorrelate off --threads %d",
				edgesPerGene*float64(len(t.Genes)), threads)
		}
		verify(t)
		line(t, "all defaults", "")
		verify(t)
		line(t, "--decorrelate off", "--decorrelate off")
		break
	}
	simulated := realTable{name: "simulated with factors", path: filepath.Join(*out, "factors.parquet")}
	values := testcov.WithFactors(1, simulatedGenes, simulatedSamples).RawMatrix().Data
	check(store.WriteTable(simulated.path, &table.Table{Samples: numbered("S", simulatedSamples),
		Genes: numbered("G", simulatedGenes), Values: values}, nil))
	line(simulated, "γ = 4", "--edges %.0f --gamma 4 --decorrelate off", edgesPerGene*simulatedGenes)
	verify(simulated)
	check(os.Remove(simulated.path))
}

func numbered(prefix string, count int) (names []string) {
	for at := range count {
		names = append(names, fmt.Sprint(prefix, at+1))
	}
	return names
}
